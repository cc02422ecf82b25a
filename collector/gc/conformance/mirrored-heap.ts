/** A verified heap and the model side by side: every operation is noted and done on both, and every read is compared. */
import { KB, MB } from '../../run/units';
import { type HeapListener, SILENT } from '../heap/events';
import * as layout from '../heap/layout';
import type { Ref } from '../heap/layout';
import { ObservedHeap } from '../heap/observed-heap';
import { type Plan, resolvePlanOptions } from '../heap/plan';
import { Verifier } from '../verifier/verifier';
import type { OptionValues } from '../../run/options';
import { demand } from './demand';
import { Model, type Node } from './model';
import type { Operation } from './operation';
import { ProtocolChecker } from './protocol';

/** An object on both sides, or none. Valid until the next allocation. */
export interface Pair {
  readonly node: Node | null;
  readonly ref: Ref;
}

export const NONE: Pair = { node: null, ref: layout.NULL };

const SITE_COUNT = 5;
export const SITE_FILE = 'program';

export const intCountOf = ({ sizeBytes, slots }: Node): number =>
  Math.max(0, (sizeBytes - layout.dataOffsetFor(slots.length)) >> layout.WORD_SHIFT);

/** Where the blocks that the spaces list are, by serial number. */
export function listObjects({ collector, memory }: Pick<ObservedHeap, 'collector' | 'memory'>): Map<number, Ref> {
  // A view of its own, which the cache clock does not meter.
  const words = new Int32Array(memory.buffer);
  const listed = new Map<number, Ref>();
  for (const space of collector.spaces) {
    space.forEachArena(({ address }) =>
      space.forEachObject(address, (ref) => listed.set(layout.serialOf(words, ref), ref)),
    );
  }
  return listed;
}

export interface Setup {
  /** They win over those that `heapBytes` implies. */
  readonly options?: OptionValues;
  /** The size that the heap starts at. */
  readonly heapBytes?: number;
  readonly listener?: HeapListener;
}

/** What the suite's heaps are asked for with. They are tiny, so that a short program sees many collections. */
export function sizingOf({ options, heapBytes = 16 * KB }: Setup): { options: OptionValues; heapBytes: number } {
  // Reserving much address space for each of many heaps sends the host into collections of its own.
  return { options: { heapLimit: Math.max(6 * MB, 16 * heapBytes), ...options }, heapBytes };
}

/** Its user disposes of its heap. */
export class MirroredHeap {
  readonly model = new Model();
  readonly heap: ObservedHeap;
  readonly verifier: Verifier;
  readonly protocol: ProtocolChecker;
  /** Of every allocation, in order. */
  readonly addresses: Ref[] = [];
  /** The last one may have failed. */
  readonly operations: Operation[] = [];

  constructor(plan: Plan, setup: Setup = {}) {
    const { options, heapBytes } = sizingOf(setup);
    this.protocol = new ProtocolChecker(setup.listener ?? SILENT, () => this.verifier.afterPause());
    this.heap = new ObservedHeap(plan, resolvePlanOptions(plan, options, heapBytes), this.protocol);
    this.protocol.heap = this.heap;
    this.verifier = new Verifier(this.heap);
    this.heap.observers.push(this.verifier);
    for (let line = 1; line <= SITE_COUNT; line++) this.heap.sites.declare({ file: SITE_FILE, line, function: null });
  }

  allocate(sizeBytes: number, slotCount: number, prebuilt = false): Pair {
    const { heap, model } = this;
    const site = 1 + (sizeBytes % SITE_COUNT);
    const object = prebuilt ? -model.prebuilt.length - 1 : heap.lastSerial + 1;
    this.operations.push({ kind: 'allocate', object, sizeBytes, slotCount });
    const ref = prebuilt
      ? heap.allocatePrebuilt(sizeBytes, slotCount, site)
      : heap.allocate(sizeBytes, slotCount, site);
    const serial = layout.serialOf(heap.words, ref);
    const node = { serial, sizeBytes, slots: new Array(slotCount).fill(null), data: new Map() };
    (prebuilt ? model.prebuilt : model.nodes).push(node);
    this.addresses.push(ref);
    return { node, ref };
  }

  /** Checks that the reference leads to the object that the model expects. */
  pair(node: Node | null, ref: Ref): Pair {
    const serial = ref === layout.NULL ? undefined : layout.serialOf(this.heap.words, ref);
    if (serial !== node?.serial) demand(false, `The program read object ${serial} where it had put ${node?.serial}.`);
    return { node, ref };
  }

  /** Slots wrap round; an object without any gives none. */
  load({ node, ref }: Pair, slot: number): Pair {
    if (!node?.slots.length) return NONE;
    return this.pair(node.slots[slot % node.slots.length], this.heap.load(ref, slot % node.slots.length));
  }

  /** Slots wrap round; an object without any is left alone. */
  store({ node, ref }: Pair, slot: number, value: Pair): void {
    if (!node?.slots.length) return;
    this.operations.push({ kind: 'store', object: node.serial, slot, value: value.node?.serial ?? 0 });
    node.slots[slot % node.slots.length] = value.node;
    this.heap.store(ref, slot % node.slots.length, value.ref, 1 + (slot % SITE_COUNT));
  }

  write({ node, ref }: Pair, index: number, value: number): void {
    if (!node || intCountOf(node) === 0) return;
    this.operations.push({ kind: 'write', object: node.serial, index, data: value });
    node.data.set(index % intCountOf(node), value);
    this.heap.writeInt(ref, index % intCountOf(node), value);
  }

  push({ node, ref }: Pair): void {
    this.operations.push({ kind: 'push', value: node?.serial ?? 0 });
    this.model.stack.push(node);
    this.heap.push(ref);
  }

  pop(): Pair {
    this.operations.push({ kind: 'pop' });
    return this.pair(this.model.stack.pop() ?? null, this.heap.pop());
  }

  getStack(index: number): Pair {
    return this.pair(this.model.stack[index], this.heap.getStack(index));
  }

  setStack(index: number, { node, ref }: Pair): void {
    this.operations.push({ kind: 'setStack', entry: index, value: node?.serial ?? 0 });
    this.model.stack[index] = node;
    this.heap.setStack(index, ref);
  }

  addRoot({ node, ref }: Pair): number {
    const index = this.heap.addRoot(ref);
    this.operations.push({ kind: 'setRoot', entry: index, value: node?.serial ?? 0 });
    this.model.roots.set(index, node);
    return index;
  }

  getRoot(index: number): Pair {
    return this.pair(this.model.roots.get(index) ?? null, this.heap.getRoot(index));
  }

  setRoot(index: number, { node, ref }: Pair): void {
    this.operations.push({ kind: 'setRoot', entry: index, value: node?.serial ?? 0 });
    this.model.roots.set(index, node);
    this.heap.setRoot(index, ref);
  }

  removeRoot(index: number): void {
    this.operations.push({ kind: 'removeRoot', entry: index });
    this.model.roots.delete(index);
    this.heap.removeRoot(index);
  }

  addWeak({ node, ref }: Pair): number | undefined {
    if (!node) return undefined;
    const index = this.heap.addWeak(ref);
    this.operations.push({ kind: 'addWeak', entry: index, value: node.serial });
    this.model.weaks.set(index, node);
    return index;
  }

  getWeak(index: number): Pair {
    this.operations.push({ kind: 'getWeak', entry: index });
    const ref = this.heap.getWeak(index);
    const node = this.model.weaks.get(index) ?? null;
    if (ref !== layout.NULL) return this.pair(node, ref);
    demand(
      node && !this.model.reachable().has(node),
      `The weak reference to object ${node?.serial} was cleared early.`,
    );
    this.removeWeak(index);
    return NONE;
  }

  removeWeak(index: number): void {
    this.operations.push({ kind: 'removeWeak', entry: index });
    this.model.weaks.delete(index);
    this.heap.removeWeak(index);
  }

  switchThread(thread: number): void {
    this.operations.push({ kind: 'switchThread', thread });
    this.heap.switchThread(thread);
  }

  /** A full collection must leave exactly the reachable objects, plus what garbage cycles hold if it cannot free those. */
  collect(): void {
    const { heap, model } = this;
    const { pauses } = this.protocol;
    const pausesBefore = pauses.length;
    this.operations.push({ kind: 'collect' });
    heap.collect();
    demand(
      pauses.length === pausesBefore + 1,
      `A full collection must be one pause, but was ${pauses.length - pausesBefore}.`,
    );
    const kept = heap.plan.collectsCycles || heap.options.partialTracing ? model.reachable() : model.counted();
    model.nodes = model.nodes.filter((node) => kept.has(node));
    const listed = listObjects(heap);
    const collection = `the full collection of pause ${pauses.length}`;
    const lost = model.nodes.find(({ serial }) => !listed.delete(serial));
    demand(
      !lost,
      `Object ${lost?.serial} was freed by ${collection}, though a collector that keeps cycles would keep it.`,
    );
    demand(listed.size === 0, `Object ${[...listed.keys()][0]} was unreachable, but ${collection} did not free it.`);
    for (const [index, node] of model.weaks) this.pair(kept.has(node) ? node : null, heap.weaks.get(index));
  }

  /** Compares all that is reachable with the model, and describes it as the heap has it, an object a line. */
  readGraph(): string[] {
    const { heap, model } = this;
    const refs = new Map<Node, Ref>();
    const reach = ({ node, ref }: Pair): unknown => node && refs.set(node, ref);
    model.prebuilt.forEach((node, index) => reach(this.pair(node, this.verifier.prebuilt[index])));
    model.stack.forEach((_, index) => reach(this.getStack(index)));
    model.roots.forEach((_, index) => reach(this.getRoot(index)));
    const lines: string[] = [];
    for (const [node, ref] of refs) {
      const targets = node.slots.map((_, slot) => this.load({ node, ref }, slot));
      targets.forEach(reach);
      const data = [...node.data.keys()].map((index) => heap.readInt(ref, index));
      demand(`${data}` === `${[...node.data.values()]}`, `Object ${node.serial} has lost its data.`);
      const sizeBytes = layout.sizeOf(heap.words, ref);
      lines.push(`${node.serial} of ${sizeBytes} -> ${targets.map((target) => target.node?.serial)} : ${data}`);
    }
    return lines;
  }
}
