/**
 * Random programs. A program is a seed, a length and a weight for each kind of step, so that each one stresses a
 * different mix.
 */
import { dataOffsetFor } from '../heap/layout';
import { KB } from '../../run/units';
import { type MirroredHeap, NONE, type Pair } from './mirrored-heap';

/** The most that each kind of step may weigh. Allocation weighs `ALLOCATE_WEIGHT` in every program. */
const MAX_WEIGHTS = {
  allocateHuge: 2,
  allocatePrebuilt: 2,
  archive: 60,
  unearth: 60,
  store: 100,
  move: 200,
  write: 40,
  stack: 60,
  root: 60,
  weak: 40,
  revive: 30,
  switchThread: 10,
  collect: 1,
};
const ALLOCATE_WEIGHT = 300;
const MAX_TABLE_ENTRIES = 24;
const MAX_THREADS = 3;
const MAX_HOPS = 12;
const MEAN_ARCHIVE_LENGTH = 150;
/** The slots of an entry of the archive. */
const NEXT = 0;
const ITEM = 1;
/** Above every collector's threshold for huge objects, on the small heaps that the tests use. */
const HUGE_BYTES = 17 * KB;

type Step = keyof typeof MAX_WEIGHTS;

export interface Program {
  readonly seed: number;
  readonly steps: number;
  readonly weights: Readonly<Record<Step, number>>;
}

/** Gives whole numbers below a bound, the same ones for the same seed. */
function randomNumbers(seed: number): (bound: number) => number {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

/** A program with a mix of its own. */
export function randomProgram(seed: number, steps: number): Program {
  // Neighbouring seeds would start alike.
  const below = randomNumbers(Math.imul(seed, 0x9e3779b1));
  const weights = Object.entries(MAX_WEIGHTS).map(([step, max]) => [step, below(max + 1)]);
  return { seed, steps, weights: Object.fromEntries(weights) };
}

/** One program that takes every kind of step, but for the weights given. */
export function mixedProgram(seed: number, steps: number, weights: Partial<Program['weights']> = {}): Program {
  return { seed, steps, weights: { ...MAX_WEIGHTS, ...weights } };
}

export class Interpreter {
  private readonly below: (bound: number) => number;
  /** Each kind as many times as it weighs. */
  private readonly steps: (Step | 'allocate')[];
  private threadCount = 1;
  private readonly prebuilt: Pair[] = [];
  /** Holds the head of a list that no other step can cut, so that the live heap grows and marking takes many steps. */
  private readonly archiveHead: Pair;

  constructor(
    private readonly mirror: MirroredHeap,
    program: Program,
  ) {
    this.below = randomNumbers(program.seed);
    const weights = Object.entries({ allocate: ALLOCATE_WEIGHT, ...program.weights });
    this.steps = weights.flatMap(([step, weight]) => new Array<Step>(weight).fill(step as Step));
    this.archiveHead = mirror.allocate(dataOffsetFor(1), 1, true);
  }

  step(): void {
    this[this.oneOf(this.steps)]();
    this.mirror.protocol.assertIdle();
  }

  allocate(): void {
    const isLarge = this.below(24) === 0;
    const slotCount = this.below(isLarge ? 120 : 5);
    // Traces may ask for fewer bytes than the header and the slots take.
    const sizeBytes =
      this.below(16) === 0 ? this.below(16) : dataOffsetFor(slotCount) + this.below(isLarge ? 2500 : 48);
    this.keep(this.mirror.allocate(sizeBytes, slotCount));
  }

  allocateHuge(): void {
    const slotCount = this.oneOf([0, 3, 4500]);
    this.keep(this.mirror.allocate(Math.max(HUGE_BYTES, dataOffsetFor(slotCount)) + this.below(60 * KB), slotCount));
  }

  allocatePrebuilt(): void {
    this.prebuilt.push(this.mirror.allocate(40, this.below(4), true));
  }

  archive(): void {
    const { mirror, archiveHead } = this;
    const entry = mirror.allocate(dataOffsetFor(2), 2);
    if (this.below(MEAN_ARCHIVE_LENGTH) > 0) mirror.store(entry, NEXT, mirror.load(archiveHead, NEXT));
    mirror.store(entry, ITEM, this.pick());
    mirror.store(archiveHead, NEXT, entry);
  }

  /** Swaps an item from deep in the archive, where a marker comes late, for another. */
  unearth(): void {
    const { mirror } = this;
    let entry = mirror.load(this.archiveHead, NEXT);
    for (let hops = this.below(MEAN_ARCHIVE_LENGTH); hops > 0 && entry.node?.slots[NEXT]; hops--) {
      entry = mirror.load(entry, NEXT);
    }
    const item = mirror.load(entry, ITEM);
    mirror.store(entry, ITEM, this.pick());
    this.place(item);
  }

  store(): void {
    this.mirror.store(this.pick(), this.slot(), this.below(5) === 0 ? NONE : this.pick());
  }

  /** Takes a pointer out of an object and puts it elsewhere: how a mutator hides an object from a marker. */
  move(): void {
    const from = this.pick();
    const slot = this.slot();
    const value = this.mirror.load(from, slot);
    if (!value.node) return;
    this.mirror.store(from, slot, NONE);
    this.place(value);
  }

  write(): void {
    this.mirror.write(this.pick(), this.below(1 << 16), this.below(1 << 30) + 1);
  }

  stack(): void {
    const depth = this.mirror.model.stack.length;
    if (this.below(MAX_TABLE_ENTRIES) >= depth) this.mirror.push(this.pick());
    else if (this.below(2) === 0) this.mirror.pop();
    else this.place(this.mirror.pop());
  }

  root(): void {
    const { mirror } = this;
    if (this.below(MAX_TABLE_ENTRIES) >= mirror.model.roots.size) return void mirror.addRoot(this.pick());
    const index = this.oneOf([...mirror.model.roots.keys()]);
    const value = mirror.getRoot(index);
    mirror.removeRoot(index);
    if (this.below(2) === 0) this.place(value);
  }

  weak(): void {
    const { mirror } = this;
    if (this.below(MAX_TABLE_ENTRIES) >= mirror.model.weaks.size) mirror.addWeak(this.pick());
    else mirror.removeWeak(this.oneOf([...mirror.model.weaks.keys()]));
  }

  /** Makes a weakly held object strong again. The only step whose effect depends on the collector. */
  revive(): void {
    const { mirror } = this;
    if (mirror.model.weaks.size > 0) this.place(mirror.getWeak(this.oneOf([...mirror.model.weaks.keys()])));
  }

  switchThread(): void {
    const thread = this.below(Math.min(this.threadCount + 1, MAX_THREADS));
    this.threadCount = Math.max(this.threadCount, thread + 1);
    this.mirror.switchThread(thread);
  }

  collect(): void {
    this.mirror.collect();
  }

  /** Fills a new object, and lets two in three survive for now. */
  private keep(fresh: Pair): void {
    this.mirror.write(fresh, this.below(1 << 16), this.below(1 << 30));
    if (this.below(2) === 0) this.mirror.store(fresh, this.slot(), this.pick());
    if (this.below(3) > 0) this.place(fresh);
  }

  /** Puts the reference in a slot or a root. What it replaces often becomes its child, which builds long chains. */
  private place(value: Pair): void {
    const { mirror } = this;
    const { stack, roots } = mirror.model;
    const where = this.below(12);
    let replaced = NONE;
    if (stack.length < 2) {
      mirror.push(value);
    } else if (where === 0) {
      const index = this.below(stack.length);
      replaced = mirror.getStack(index);
      mirror.setStack(index, value);
    } else if (where === 1 && roots.size > 0) {
      const index = this.oneOf([...roots.keys()]);
      replaced = mirror.getRoot(index);
      mirror.setRoot(index, value);
    } else {
      const [object, slot] = [this.pick(), this.slot()];
      replaced = mirror.load(object, slot);
      mirror.store(object, slot, value);
    }
    if (replaced.node && this.below(4) > 0) mirror.store(value, this.slot(), replaced);
  }

  /** A reachable object, at the end of a random path from a random root. */
  private pick(): Pair {
    const { mirror } = this;
    const { stack, roots } = mirror.model;
    const start = this.below(stack.length + roots.size + Math.min(2, this.prebuilt.length));
    let at = NONE;
    if (start < stack.length) at = mirror.getStack(start);
    else if (start < stack.length + roots.size) at = mirror.getRoot([...roots.keys()][start - stack.length]);
    else if (this.prebuilt.length > 0) at = this.oneOf(this.prebuilt);
    for (let hops = this.below(MAX_HOPS); hops > 0; hops--) {
      const next = mirror.load(at, this.slot());
      if (next.node) at = next;
    }
    return at;
  }

  /** Mostly one of the first few, so that a wide object's filled slots are found again. */
  private slot(): number {
    return this.oneOf([0, 1, 2, 3, 0, 1, 67, 4499]);
  }

  private oneOf<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }
}
