/**
 * Performs operations one by one, with an audit after each that may free or move anything. It is slower than a program on
 * the verifier alone, but stops at the very operation that goes wrong.
 */
import { OutOfMemoryError, VerificationError } from '../../run/errors';
import type { HeapPoint } from '../../run/inspection';
import { formatBytes } from '../../run/units';
import { sum } from '../../run/columns/sum';
import { SILENT } from '../heap/events';
import { dataOffsetFor, type Ref } from '../heap/layout';
import type { Plan } from '../heap/plan';
import { Audit, type Sighting } from './audit';
import { demand } from './demand';
import { type Line, Listing } from './listing';
import { intCountOf, MirroredHeap, NONE, type Pair, type Setup } from './mirrored-heap';
import type { Node } from './model';
import type { ObjectId, Operation } from './operation';

const GARBAGE_BYTES = 64;

export interface Trial extends Setup {
  /** With this much reachable, the collector may run out of memory, and must then carry on. */
  readonly mayBeFullAtBytes?: number;
}

type Operand = Pair & { readonly text: string };

const NOTHING: Operand = { ...NONE, text: 'NULL' };

const argumentsOf = (sizeBytes: number, slotCount: number): string => {
  const dataBytes = sizeBytes - dataOffsetFor(slotCount);
  return dataBytes > 0 ? `${slotCount}, ${dataBytes}` : `${slotCount}`;
};

export class Replayer {
  readonly mirror: MirroredHeap;
  readonly listing = new Listing();
  point: HeapPoint | undefined;
  private readonly audit: Audit;
  private readonly nodes = new Map<ObjectId, Node>();
  /** The tables' real indexes, by the entries that operations name. */
  private readonly roots = new Map<number, number>();
  private readonly weaks = new Map<number, number>();
  /** The objects whose address the program may know, and the line after which it could have read it. */
  private held = new Map<Node, { readonly sighting: Sighting; readonly line: Line }>();
  private fresh: Ref | undefined;
  private threadCount = 1;

  constructor(
    plan: Plan,
    private readonly trial: Trial,
  ) {
    this.mirror = new MirroredHeap(plan, { ...trial, listener: { ...SILENT, pauseEnded: () => this.pauseEnded() } });
    this.audit = new Audit(this.mirror);
    this.mirror.heap.observers.unshift({ allocated: (ref, prebuilt) => (this.fresh = prebuilt ? undefined : ref) });
  }

  /** Returns whether the operation made sense, and so was done. */
  perform(operation: Operation): boolean {
    const { mirror, listing } = this;
    const object = 'object' in operation && operation.kind !== 'allocate' ? this.operand(operation.object) : NOTHING;
    const value = 'value' in operation ? this.operand(operation.value) : NOTHING;
    if (!object || !value) return false;
    const call = (code: string, task: () => unknown): boolean => {
      listing.add(`heap.${code};`);
      task();
      return true;
    };
    const { stack } = mirror.model;

    switch (operation.kind) {
      case 'allocate':
        this.allocate(operation);
        return true;
      case 'churn':
        this.churn();
        return true;
      case 'collect':
        return call('collect()', () => this.audited(() => this.collect()));
      case 'store': {
        if (!object.node?.slots.length) return false;
        const slot = operation.slot % object.node.slots.length;
        this.audit.stored(object.node, slot);
        return call(`store(${object.text}, ${slot}, ${value.text})`, () => mirror.store(object, slot, value));
      }
      case 'write': {
        const count = object.node ? intCountOf(object.node) : 0;
        const [index, data] = [operation.index % count, operation.data];
        return (
          count > 0 && call(`writeInt(${object.text}, ${index}, ${data})`, () => mirror.write(object, index, data))
        );
      }
      case 'pop':
        return stack.length > 0 && call('pop()', () => mirror.pop());
      case 'push':
      case 'setStack':
        if (operation.kind === 'push' || operation.entry >= stack.length)
          return call(`push(${value.text})`, () => mirror.push(value));
        return call(`setStack(${operation.entry}, ${value.text})`, () => mirror.setStack(operation.entry, value));
      case 'setRoot': {
        const index = this.roots.get(operation.entry);
        if (index !== undefined) return call(`setRoot(${index}, ${value.text})`, () => mirror.setRoot(index, value));
        return call(`addRoot(${value.text})`, () => this.roots.set(operation.entry, mirror.addRoot(value)));
      }
      case 'removeRoot': {
        const index = this.roots.get(operation.entry) ?? -1;
        return this.roots.delete(operation.entry) && call(`removeRoot(${index})`, () => mirror.removeRoot(index));
      }
      case 'addWeak':
        return (
          !!value.node &&
          call(`addWeak(${value.text})`, () => this.weaks.set(operation.entry, mirror.addWeak(value) ?? -1))
        );
      case 'getWeak': {
        const index = this.weaks.get(operation.entry) ?? -1;
        return index >= 0 && call(`getWeak(${index})`, () => this.revive(operation.entry, index));
      }
      case 'removeWeak': {
        const index = this.weaks.get(operation.entry) ?? -1;
        return this.weaks.delete(operation.entry) && call(`removeWeak(${index})`, () => mirror.removeWeak(index));
      }
      case 'switchThread': {
        const thread = Math.min(operation.thread, this.threadCount);
        this.threadCount = Math.max(this.threadCount, thread + 1);
        listing.add(`// Thread ${thread} goes on from here, which only a trace can say.`);
        mirror.switchThread(thread);
        return true;
      }
    }
  }

  /** Whatever was done since the last audit must have left the heap sound too. */
  finish(): void {
    this.audited(() => this.mirror.verifier.check());
  }

  private operand(id: ObjectId): Operand | undefined {
    if (id === 0) return NOTHING;
    const node = this.nodes.get(id);
    const held = node && this.held.get(node);
    return held && { node, ref: held.sighting.ref, text: this.listing.name(held.sighting, held.line) };
  }

  private allocate({ object, sizeBytes, slotCount }: Extract<Operation, { kind: 'allocate' }>): void {
    const method = object < 0 ? 'allocatePrebuilt' : 'allocate';
    const line = this.listing.add(`heap.${method}(${argumentsOf(sizeBytes, slotCount)});`);
    const allocate = (): Pair => this.mirror.allocate(sizeBytes, slotCount, object < 0);
    const { node, ref } = object < 0 ? allocate() : this.audited(() => this.unlessFull(allocate, sizeBytes));
    if (!node) return;
    this.nodes.set(object, (line.allocates = node));
    this.audit.allocated(node, ref);
    this.held.set(node, { sighting: { node, ref }, line });
    if (object > 0 && !line.comment) this.point = { allocation: node.serial };
  }

  private churn(): void {
    const { mirror } = this;
    const line = this.listing.add('');
    const pausesBefore = mirror.protocol.pauses.length;
    this.audited(() => {
      for (let count = 1; mirror.protocol.pauses.length === pausesBefore; count++) {
        line.code = `for (let i = 0; i < ${count}; i++) heap.allocate(${argumentsOf(GARBAGE_BYTES, 0)});`;
        this.fresh = undefined;
        this.unlessFull(() => mirror.allocate(GARBAGE_BYTES, 0), GARBAGE_BYTES);
      }
    });
  }

  private collect(): void {
    const { protocol } = this.mirror;
    const finishedBefore = protocol.sweepsFinished;
    this.mirror.collect();
    const isReported = protocol.sweepsFinished > finishedBefore && protocol.sweepsFinished === protocol.sweepsStarted;
    demand(
      isReported,
      'A full collection must report sweepStarting and then sweepFinished, which the charts are drawn from.',
    );
  }

  private revive(entry: number, index: number): void {
    const { node, ref } = this.mirror.getWeak(index);
    if (!node) {
      this.weaks.delete(entry);
      return void this.listing.add(`heap.removeWeak(${index});`);
    }
    for (const sighting of this.audit.revive(node, ref, index).values()) this.hold(sighting);
  }

  private unlessFull(allocate: () => Pair, sizeBytes: number): Pair {
    const { mirror, listing } = this;
    try {
      return allocate();
    } catch (error) {
      if (!(error instanceof OutOfMemoryError) || !mirror.protocol.isIdle) throw error;
      const liveBytes = sum([...mirror.model.reachable()].map((node) => node.sizeBytes));
      demand(
        liveBytes > (this.trial.mayBeFullAtBytes ?? Infinity),
        `The collector found no room for ${formatBytes(sizeBytes)}, with ${formatBytes(liveBytes)} reachable and a heap ` +
          `limit of ${formatBytes(mirror.heap.memory.limitBytes)}. It must collect, and grow, before it gives up.`,
      );
      listing.last.code = `try { ${listing.last.code} } catch { /* The heap is full. */ }`;
      mirror.verifier.check();
      return NONE;
    }
  }

  /** The audit's account of a fault is the more telling, so it comes before the verifier's. */
  private audited<Result>(task: () => Result): Result {
    this.fresh = undefined;
    let result: Result;
    try {
      result = task();
    } catch (error) {
      const { isIdle, pauses } = this.mirror.protocol;
      if (error instanceof VerificationError && isIdle) this.audit.run(this.fresh, true);
      demand(
        isIdle || !(error instanceof OutOfMemoryError),
        `The collector ran out of memory in the middle of pause ${pauses.length}, which leaves the heap half collected. ` +
          'Secure the room that a collection needs before it starts, and throw only between pauses.',
      );
      throw error;
    }
    this.mirror.protocol.assertIdle();
    this.held = new Map();
    for (const sighting of this.audit.run(this.fresh, false).values()) this.hold(sighting);
    return result;
  }

  private hold(sighting: Sighting): void {
    if (!this.held.has(sighting.node)) this.held.set(sighting.node, { sighting, line: this.listing.last });
  }

  private pauseEnded(): void {
    const { pauses } = this.mirror.protocol;
    const line = this.listing.last;
    line.comment = `${line.comment ? `${line.comment}, ` : ''}pause ${pauses.length} (${pauses.at(-1)?.kind})`;
    this.point = { pause: pauses.length - 1 };
    this.audit.pauseEnded();
  }
}
