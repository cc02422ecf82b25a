/** A verified heap and the model side by side: every operation is done on both, and every read is compared. */
import assert from 'node:assert/strict';
import { type HeapListener, SILENT } from '../../../collector/gc/heap/events';
import * as layout from '../../../collector/gc/heap/layout';
import type { Ref } from '../../../collector/gc/heap/layout';
import { ObservedHeap } from '../../../collector/gc/heap/observed-heap';
import type { Plan } from '../../../collector/gc/heap/plan';
import { Verifier } from '../../../collector/gc/verifier/verifier';
import type { OptionValues } from '../../../collector/run/options';
import { Model, type Node } from './model';
import { ProtocolChecker } from './protocol';

/** An object on both sides, or none. Valid until the next allocation. */
export interface Pair {
  readonly node: Node | null;
  readonly ref: Ref;
}

export const NONE: Pair = { node: null, ref: layout.NULL };

const SITE_COUNT = 5;

const intCountOf = ({ sizeBytes, slots }: Node) =>
  Math.max(0, (sizeBytes - layout.dataOffsetFor(slots.length)) >> layout.WORD_SHIFT);

/** The serial numbers of the blocks that the spaces list, in ascending order. */
export function heldSerials({ collector, words }: Pick<ObservedHeap, 'collector' | 'words'>) {
  const serials: number[] = [];
  for (const space of collector.spaces) {
    space.forEachArena(({ address }) =>
      space.forEachObject(address, (ref) => serials.push(layout.serialOf(words, ref))),
    );
  }
  return serials.sort((a, b) => a - b);
}

export class MirroredHeap {
  readonly model = new Model();
  readonly heap: ObservedHeap;
  readonly verifier: Verifier;
  readonly protocol: ProtocolChecker;
  /** Of every allocation, in order. */
  readonly addresses: Ref[] = [];

  constructor(plan: Plan, options: OptionValues, listener: HeapListener = SILENT) {
    this.protocol = new ProtocolChecker(listener, () => this.verifier.afterPause());
    this.heap = new ObservedHeap(plan, options, this.protocol);
    this.protocol.heap = this.heap;
    this.verifier = new Verifier(this.heap);
    this.heap.observers.push(this.verifier);
    for (let line = 1; line <= SITE_COUNT; line++) this.heap.sites.declare({ file: 'program', line, function: null });
  }

  allocate(sizeBytes: number, slotCount: number, prebuilt = false): Pair {
    const { heap, model } = this;
    const site = 1 + (sizeBytes % SITE_COUNT);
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
    if (serial !== node?.serial) assert.fail(`Read object ${serial} where the model has ${node?.serial}.`);
    return { node, ref };
  }

  /** Slots wrap round; an object without any gives none. */
  load({ node, ref }: Pair, slot: number): Pair {
    if (!node?.slots.length) return NONE;
    return this.pair(node.slots[slot % node.slots.length], this.heap.load(ref, slot % node.slots.length));
  }

  /** Slots wrap round; an object without any is left alone. */
  store({ node, ref }: Pair, slot: number, value: Pair) {
    if (!node?.slots.length) return;
    node.slots[slot % node.slots.length] = value.node;
    this.heap.store(ref, slot % node.slots.length, value.ref, 1 + (slot % SITE_COUNT));
  }

  write({ node, ref }: Pair, index: number, value: number) {
    if (!node || intCountOf(node) === 0) return;
    node.data.set(index % intCountOf(node), value);
    this.heap.writeInt(ref, index % intCountOf(node), value);
  }

  push({ node, ref }: Pair) {
    this.model.stack.push(node);
    this.heap.push(ref);
  }

  pop(): Pair {
    return this.pair(this.model.stack.pop() ?? null, this.heap.pop());
  }

  getStack(index: number): Pair {
    return this.pair(this.model.stack[index], this.heap.getStack(index));
  }

  setStack(index: number, { node, ref }: Pair) {
    this.model.stack[index] = node;
    this.heap.setStack(index, ref);
  }

  addRoot({ node, ref }: Pair) {
    this.model.roots.set(this.heap.addRoot(ref), node);
  }

  getRoot(index: number): Pair {
    return this.pair(this.model.roots.get(index) ?? null, this.heap.getRoot(index));
  }

  setRoot(index: number, { node, ref }: Pair) {
    this.model.roots.set(index, node);
    this.heap.setRoot(index, ref);
  }

  removeRoot(index: number) {
    this.model.roots.delete(index);
    this.heap.removeRoot(index);
  }

  addWeak({ node, ref }: Pair) {
    if (node) this.model.weaks.set(this.heap.addWeak(ref), node);
  }

  getWeak(index: number): Pair {
    const ref = this.heap.getWeak(index);
    const node = this.model.weaks.get(index) ?? null;
    if (ref !== layout.NULL) return this.pair(node, ref);
    assert(
      node && !this.model.reachable().has(node),
      `The weak reference to object ${node?.serial} was cleared early.`,
    );
    this.removeWeak(index);
    return NONE;
  }

  removeWeak(index: number) {
    this.model.weaks.delete(index);
    this.heap.removeWeak(index);
  }

  /** A full collection must leave exactly the reachable objects, plus what garbage cycles hold if it cannot free those. */
  collect() {
    const { heap, model } = this;
    const pausesBefore = this.protocol.pauses.length;
    heap.collect();
    assert.equal(this.protocol.pauses.length, pausesBefore + 1, 'A full collection is one pause.');
    const kept = heap.plan.collectsCycles || heap.options.partialTracing ? model.reachable() : model.counted();
    model.nodes = model.nodes.filter((node) => kept.has(node));
    assert.deepEqual(
      heldSerials(heap),
      model.nodes.map((node) => node.serial),
      'A full collection leaves exactly the objects of the model.',
    );
    for (const [index, node] of model.weaks) this.pair(kept.has(node) ? node : null, heap.weaks.get(index));
  }

  /** Compares all that is reachable with the model, and describes it as the heap has it, an object a line. */
  readGraph() {
    const { heap, model } = this;
    const refs = new Map<Node, Ref>();
    const reach = ({ node, ref }: Pair) => node && refs.set(node, ref);
    model.prebuilt.forEach((node, index) => reach(this.pair(node, this.verifier.prebuilt[index])));
    model.stack.forEach((_, index) => reach(this.getStack(index)));
    model.roots.forEach((_, index) => reach(this.getRoot(index)));
    const lines: string[] = [];
    for (const [node, ref] of refs) {
      const targets = node.slots.map((_, slot) => this.load({ node, ref }, slot));
      targets.forEach(reach);
      const data = [...node.data.keys()].map((index) => heap.readInt(ref, index));
      assert.deepEqual(data, [...node.data.values()], `Object ${node.serial} keeps its data.`);
      const sizeBytes = layout.sizeOf(heap.words, ref);
      lines.push(`${node.serial} of ${sizeBytes} -> ${targets.map((target) => target.node?.serial)} : ${data}`);
    }
    return lines;
  }
}
