/**
 * Follows every reference of the model through the heap, and says what happened to the first object that is not where
 * it should be. The verifier finds the same faults from checksums; the model can also say how the object was reached.
 */
import { VerificationError } from '../../run/errors';
import { formatAddress } from '../../run/format';
import * as layout from '../heap/layout';
import type { Ref } from '../heap/layout';
import { listObjects, type MirroredHeap } from './mirrored-heap';
import type { Node } from './model';

const { NULL, WORD_BYTES, WORD_SHIFT } = layout;

/** A fault that the audit has explained. */
export class AuditError extends VerificationError {
  constructor(
    readonly kind: 'block' | 'freed' | 'moved' | 'changed' | 'weak',
    explanation: string,
  ) {
    super(explanation);
  }
}

function fail(kind: AuditError['kind'], explanation: string): never {
  throw new AuditError(kind, explanation);
}

/** Where a reference is kept. */
export type Holder =
  | { readonly table: 'shadow stack' | 'root table' | 'weak table'; readonly entry: number }
  | { readonly object: Sighting; readonly slot: number };

export interface Sighting {
  readonly node: Node;
  readonly ref: Ref;
  /** Absent for a prebuilt object, and for the one just allocated. */
  readonly holder?: Holder;
}

const nameOf = ({ serial }: Node): string => (serial < 0 ? `prebuilt object ${-serial}` : `object ${serial}`);

const placeOf = (holder: Holder): string =>
  'table' in holder
    ? `entry ${holder.entry} of the ${holder.table}`
    : `slot ${holder.slot} of ${nameOf(holder.object.node)}`;

export class Audit {
  /** How many pauses had ended when each object was allocated, and when each of its slots was last stored into. */
  private readonly history = new Map<Node, { readonly bornAfter: number; readonly storedAfter: number[] }>();
  /** Where each object was at the last audit, or when it was allocated. */
  private readonly addresses = new Map<Node, Ref>();
  /** What the spaces listed at the end of each pause since the last audit, by the pause's number. */
  private readonly listings = new Map<number, ReadonlyMap<number, Ref>>();
  private listed: ReadonlyMap<number, Ref> | undefined;

  constructor(private readonly mirror: MirroredHeap) {}

  private get pauseCount(): number {
    return this.mirror.protocol.pauses.length;
  }

  pauseEnded(): void {
    this.listings.set(this.pauseCount, listObjects(this.mirror.heap));
  }

  allocated(node: Node, ref: Ref): void {
    this.addresses.set(node, ref);
    this.history.set(node, { bornAfter: this.pauseCount, storedAfter: [] });
  }

  stored(node: Node, slot: number): void {
    const history = this.history.get(node);
    if (history) history.storedAfter[slot] = this.pauseCount;
  }

  /**
   * Gives all that is reachable, or throws. `fresh` is the block just allocated. After a failure `isThorough` asks the
   * spaces for their objects even though there has been no pause.
   */
  run(fresh: Ref | undefined, isThorough: boolean): Map<Node, Sighting> {
    const { heap, model, verifier } = this.mirror;
    this.listed = isThorough || this.listings.size > 0 ? listObjects(heap) : undefined;
    if (fresh !== undefined) this.checkFresh(fresh);
    const found = new Map<Node, Sighting>(
      model.prebuilt.map((node, at) => [node, { node, ref: verifier.prebuilt[at] }]),
    );
    model.stack.forEach((node, entry) =>
      this.follow(found, { table: 'shadow stack', entry }, node, heap.getStack(entry)),
    );
    model.roots.forEach((node, entry) => this.follow(found, { table: 'root table', entry }, node, heap.getRoot(entry)));
    this.followSlots(found);
    for (const [entry, node] of model.weaks) this.checkWeak(entry, node, found.has(node));
    for (const { node, ref } of found.values()) this.addresses.set(node, ref);
    this.listings.clear();
    return found;
  }

  /** All that the program can reach through a weak reference that it has just read. */
  revive(node: Node, ref: Ref, entry: number): Map<Node, Sighting> {
    const found = new Map<Node, Sighting>();
    this.listed = listObjects(this.mirror.heap);
    this.follow(found, { table: 'weak table', entry }, node, ref);
    this.followSlots(found);
    for (const each of found.values()) this.addresses.set(each.node, each.ref);
    return found;
  }

  private addressOf(node: Node): Ref | undefined {
    return this.listed && node.serial > 0 ? this.listed.get(node.serial) : this.addresses.get(node);
  }

  private checkFresh(ref: Ref): void {
    const { heap, model } = this.mirror;
    const end = ref + layout.blockBytesOf(heap.words, ref);
    const given = `Object ${heap.lastSerial} was given the block from ${formatAddress(ref)} to ${formatAddress(end)}`;
    if (ref % layout.CELL_BYTES !== 0)
      fail('block', `${given}, which does not start on a cell of ${layout.CELL_BYTES} bytes.`);
    const lastListing = this.listings.get(this.pauseCount);
    for (const node of model.reachable()) {
      const start = lastListing ? lastListing.get(node.serial) : this.addresses.get(node);
      if (start === undefined || start >= end || start + layout.blockBytesFor(node.sizeBytes, node.slots.length) <= ref)
        continue;
      fail(
        'block',
        `${given}, which overlaps ${nameOf(node)} at ${formatAddress(start)}, and that is still reachable.`,
      );
    }
    for (let word = ref + layout.HEADER_BYTES; word < end; word += WORD_BYTES) {
      if (heap.words[word >> WORD_SHIFT] !== 0) fail('block', `${given}, which was not zeroed behind its header.`);
    }
  }

  private followSlots(found: Map<Node, Sighting>): void {
    for (const object of found.values()) {
      object.node.slots.forEach((node, slot) =>
        this.follow(found, { object, slot }, node, this.mirror.heap.load(object.ref, slot)),
      );
    }
  }

  private follow(found: Map<Node, Sighting>, holder: Holder, node: Node | null, ref: Ref): void {
    const address = node ? this.addressOf(node) : NULL;
    if (address !== ref) this.explain(holder, node, ref);
    if (!node || found.has(node)) return;
    if (!this.mirror.heap.plan.moving && ref !== this.addresses.get(node)) {
      fail(
        'moved',
        `Object ${node.serial} was moved ${this.when(node)}, but the collector does not declare moving: true.`,
      );
    }
    found.set(node, { node, ref, holder });
  }

  private checkWeak(entry: number, node: Node, isReachable: boolean): void {
    const ref = this.mirror.heap.weaks.get(entry);
    const weak = `weak reference ${entry}`;
    if (ref === NULL && isReachable) fail('weak', `Object ${node.serial} is reachable, but ${weak} to it was cleared.`);
    const address = this.addressOf(node);
    if (ref === NULL || !this.listed || address === ref) return;
    const fault =
      address === undefined
        ? `freed ${this.when(node)}, but ${weak} to it was not cleared`
        : `moved ${this.when(node)}, but ${weak} to it was not forwarded`;
    fail('weak', `Object ${node.serial} was ${fault}. Every collection must call updateWeak.`);
  }

  private explain(holder: Holder, node: Node | null, ref: Ref): never {
    const place = placeOf(holder);
    const address = node ? this.addressOf(node) : NULL;
    if (node && address === undefined) {
      fail(
        'freed',
        `Object ${node.serial} was reachable through ${place}, and was freed ${this.when(node)}.${this.hint(holder)}`,
      );
    }
    if (node && address !== undefined && ref === this.addresses.get(node)) {
      fail(
        'moved',
        `Object ${node.serial} was moved ${this.when(node)}, but ${place} was not forwarded: it still holds ` +
          `${formatAddress(ref)}, and the object is at ${formatAddress(address)}.${this.hint(holder)}`,
      );
    }
    const actual = address ? `, and the object is at ${formatAddress(address)}` : '';
    const held = ref === NULL ? 'null' : formatAddress(ref);
    fail('changed', `The program put ${node ? nameOf(node) : 'null'} in ${place}, but that holds ${held}${actual}.`);
  }

  /** The first pause that did not leave the object where it was. */
  private when(node: Node): string {
    const changed = [...this.listings].filter(([, listed]) => listed.get(node.serial) !== this.addresses.get(node));
    const [pause] = changed.find(([, listed]) => !listed.has(node.serial)) ?? changed[0] ?? [];
    if (pause !== undefined) return `in pause ${pause}`;
    return this.pauseCount === 0 ? 'before any pause' : `after pause ${this.pauseCount}`;
  }

  /** A pause that does not start from nothing knows of a store only through the barrier. */
  private hint(holder: Holder): string {
    if (this.listings.size === 0) return ' Its space no longer lists it: has its header been written over?';
    if ('table' in holder) return ` Does every collection visit the ${holder.table}?`;
    const { node } = holder.object;
    if (node.serial < 0) return ' Does every collection visit the prebuilt objects?';
    const { bornAfter = 0, storedAfter = [] } = this.history.get(node) ?? {};
    const pause = storedAfter[holder.slot];
    if (!(pause > bornAfter) || this.mirror.operations.at(-1)?.kind === 'collect') return '';
    return ` It was stored there after pause ${pause}, which object ${node.serial} had survived: is a write barrier missing?`;
  }
}
