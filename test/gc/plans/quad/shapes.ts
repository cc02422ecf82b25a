/**
 * A seeded generator of programs that differ in shape: phases, each with its own object sizes, its own way of holding
 * them, mutation and weak references. A shape can be run at any scale, which multiplies its live heap.
 */
import { SILENT } from '../../../../collector/gc/heap/events';
import { Heap } from '../../../../collector/gc/heap/heap';
import { HEADER_BYTES, NULL, type Ref, slotCountOf } from '../../../../collector/gc/heap/layout';
import { ObservedHeap } from '../../../../collector/gc/heap/observed-heap';
import { findPlan } from '../../../../collector/gc/plans/registry';
import { Verifier } from '../../../../collector/gc/verifier/verifier';
import type { OptionValues } from '../../../../collector/run/options';
import { KB, MB } from '../../../../collector/run/units';

/** Holds a fixed number of objects. `set` allocates nothing. */
interface Holder {
  get(index: number): Ref;
  set(index: number, ref: Ref): void;
}

/** Arrays of this many slots, in the root table. */
const inArrays = (slots: number) => (heap: Heap, count: number) => {
  const length = Math.min(slots, count);
  const arrays = Array.from({ length: Math.ceil(count / length) }, () => heap.addRoot(heap.allocate(0, length, 0)));
  const arrayOf = (index: number) => heap.getRoot(arrays[Math.floor(index / length)]);
  return {
    get: (index: number) => heap.load(arrayOf(index), index % length),
    set: (index: number, ref: Ref) => heap.store(arrayOf(index), index % length, ref, 0),
  };
};

const HOLDERS: Record<string, (heap: Heap, count: number) => Holder> = {
  stack(heap, count) {
    const base = heap.stackDepth;
    for (let index = 0; index < count; index++) heap.push(NULL);
    return { get: (index) => heap.getStack(base + index), set: (index, ref) => heap.setStack(base + index, ref) };
  },
  roots(heap, count) {
    const entries = Array.from({ length: count }, () => heap.addRoot(NULL));
    return { get: (index) => heap.getRoot(entries[index]), set: (index, ref) => heap.setRoot(entries[index], ref) };
  },
  records: inArrays(12),
  'small arrays': inArrays(200),
  'medium arrays': inArrays(4000),
  'one table': inArrays(Infinity),
};

function randomFrom(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const below = (bound: number) => {
    state = (Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) + 0x6d2b79f5) | 0;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
  return { below, pick: <T>(...choices: T[]) => choices[below(choices.length)] };
}

export function shapeOf(seed: number) {
  const { below, pick } = randomFrom(seed);
  const sizes = () => {
    const least = pick(32, 48, 64, 96, 128, 400, 3 * KB, 20 * KB, 32 * KB);
    return { least, spread: pick(0, least), slotShare: pick(0, 0.1, 1) };
  };
  const phases = Array.from({ length: 1 + below(3) }, () => ({
    holder: pick(...Object.keys(HOLDERS)),
    kept: sizes(),
    garbage: sizes(),
    /** Of a hundred objects. */
    weakPercent: pick(0, 0, 10, 100),
    replacePercent: pick(0, 2, 30, 100),
    /** For each allocation. */
    swaps: pick(0, 0, 1, 4),
    /** Frames that are pushed and popped again, over and over. */
    recursion: pick(0, 0, 50, 5000),
    /** One object in so many outlives the phase. */
    keepEvery: pick(1, 4, 100, Infinity),
  }));
  return { seed, phases };
}

const LIVE_BYTES_PER_PHASE = 1.5 * MB;
/** Enough for two collections at the smallest scale. */
const LEAST_GARBAGE_BYTES = 18 * MB;

type Shape = ReturnType<typeof shapeOf>;

function runPhases(heap: Heap, { seed, phases }: Shape, scale: number, garbageBytes = LEAST_GARBAGE_BYTES) {
  const { below } = randomFrom(seed);
  for (const { kept, garbage, weakPercent, replacePercent, swaps, recursion, keepEvery, ...phase } of phases) {
    const make = ({ least, spread, slotShare }: typeof kept) => {
      const sizeBytes = least + below(spread);
      return heap.allocate(sizeBytes, Math.ceil((slotShare * (sizeBytes - HEADER_BYTES)) / 4), 0);
    };
    const count = Math.ceil((scale * LIVE_BYTES_PER_PHASE) / (kept.least + kept.spread / 2));
    const holder = HOLDERS[phase.holder](heap, count);
    const weaks = new Map<number, number>();
    const fill = (index: number) => {
      const object = make(kept);
      holder.set(index, object);
      if (index % 100 >= weakPercent) return;
      const old = weaks.get(index);
      if (old !== undefined) heap.removeWeak(old);
      weaks.set(index, heap.addWeak(object));
    };
    for (let index = 0; index < count; index++) fill(index);

    const depth = heap.stackDepth;
    const until = heap.requestedBytes + garbageBytes / phases.length + scale * LIVE_BYTES_PER_PHASE;
    while (heap.requestedBytes < until) {
      const temporary = make(garbage);
      if (garbage.least < KB && heap.stackDepth < depth + recursion * scale) heap.push(temporary);
      else while (heap.stackDepth > depth) heap.pop();
      if (below(100) < replacePercent) fill(below(count));
      for (let swap = 0; swap < swaps; swap++) {
        const [from, to] = [below(count), below(count)];
        const [moved, displaced] = [holder.get(from), holder.get(to)];
        holder.set(to, moved);
        holder.set(from, displaced);
        if (slotCountOf(heap.words, moved) > 0) heap.store(moved, 0, moved, 0);
      }
    }
    for (let index = 0; index < count; index++) if ((index + 1) % keepEvery !== 0) holder.set(index, NULL);
  }
}

/** Pauses with no allocation between them count as one, which is stricter than no step of the program. */
export function measureShape(shape: Shape, scale: number, plan: string, options?: OptionValues) {
  const figures = { longestPause: 0, peakReservedBytes: 0 };
  let pause = { serial: -1, work: 0 };
  const noteReserved = () => {
    const reservedBytes = heap.collector.spaces.reduce((sum, space) => sum + space.reservedBytes(), 0);
    figures.peakReservedBytes = Math.max(figures.peakReservedBytes, reservedBytes);
  };
  const heap: Heap = new Heap(findPlan(plan), options, {
    ...SILENT,
    pauseStarted() {
      if (pause.serial !== heap.lastSerial) pause = { serial: heap.lastSerial, work: 0 };
      noteReserved();
    },
    phaseEnded(_phase, work) {
      figures.longestPause = Math.max(figures.longestPause, (pause.work += work));
    },
  });
  runPhases(heap, shape, scale);
  noteReserved();
  return figures;
}

/** Runs a shape in miniature, under the verifier. Gives the number of pauses. */
export function verifyShape(shape: Shape, options: OptionValues) {
  let pauses = 0;
  const small = { arenaSize: 64 * KB, youngBytes: 32 * KB, stepWork: 400, heapLimit: 16 * MB, ...options };
  const pauseEnded = () => (pauses++, verifier.afterPause());
  const heap = new ObservedHeap(findPlan('quad-tuned'), small, { ...SILENT, pauseEnded });
  const verifier = new Verifier(heap);
  heap.observers.push(verifier);
  runPhases(heap, shape, 0.03, 200 * KB);
  heap.collect();
  verifier.check();
  return pauses;
}
