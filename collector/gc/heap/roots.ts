/** Where references live outside the collected heap: the shadow stack, the root table and prebuilt objects. */
import { InputError } from '../../run/errors';
import { formatBytes } from '../../run/units';
import { IntStack } from './int-stack';
import { CELL_BYTES, firstSlotWord, HEAP_START, NULL, type Ref, slotCountOf } from './layout';
import { ShadowStack } from './shadow-stack';

/** A table of references with constant-time add and remove. A free entry holds `NULL`, so scans need no other test. */
export class RefTable {
  readonly entries = new IntStack();
  private readonly vacant = new IntStack();

  add(ref: Ref): number {
    if (this.vacant.length === 0) {
      this.entries.push(ref);
      return this.entries.length - 1;
    }
    const index = this.vacant.pop();
    this.entries.items[index] = ref;
    return index;
  }

  get(index: number): Ref {
    return this.entries.items[index];
  }

  set(index: number, ref: Ref): void {
    this.entries.items[index] = ref;
  }

  remove(index: number): void {
    this.entries.items[index] = NULL;
    this.vacant.push(index);
  }
}

/**
 * Immortal objects below `HEAP_START`. They are never marked or moved.
 * Invariant: one that has ever been stored into is registered, and its slots are roots.
 */
class PrebuiltObjects {
  readonly registered = new IntStack(64);
  count = 0;
  private readonly known = new Set<Ref>();
  private next: Ref = CELL_BYTES;

  allocate(blockBytes: number): Ref {
    if (this.next + blockBytes > HEAP_START) {
      throw new InputError(`Prebuilt objects may take at most ${formatBytes(HEAP_START)} in all.`);
    }
    this.count++;
    this.next += blockBytes;
    return this.next - blockBytes;
  }

  /** The collector's barrier calls this for a store into a prebuilt object. Calling it again does nothing. */
  register(ref: Ref): void {
    if (this.known.has(ref)) return;
    this.known.add(ref);
    this.registered.push(ref);
  }
}

/** Visits one root, which is in the collected heap, and gives its address from now on. */
export type RootVisitor = (ref: Ref) => Ref;

function visitRange(refs: Int32Array, start: number, end: number, visit: RootVisitor): number {
  for (let index = start; index < end; index++) {
    const ref = refs[index];
    if (ref >= HEAP_START) refs[index] = visit(ref);
  }
  return end - start;
}

/** Each `visit` method returns its work: the number of entries that it looked at. */
export class Roots {
  readonly stack = new ShadowStack();
  readonly table = new RefTable();
  readonly prebuilt = new PrebuiltObjects();

  constructor(private readonly words: Int32Array) {}

  visitStack(visit: RootVisitor, start = 0, end = this.stack.length): number {
    return visitRange(this.stack.items, start, end, visit);
  }

  visitTable(visit: RootVisitor, start = 0, end = this.table.entries.length): number {
    return visitRange(this.table.entries.items, start, end, visit);
  }

  visitPrebuilt(visit: RootVisitor): number {
    let work = 0;
    for (const ref of this.prebuilt.registered.view()) {
      const first = firstSlotWord(ref);
      work += visitRange(this.words, first, first + slotCountOf(this.words, ref), visit);
    }
    return work;
  }

  /** Every root, `NULL` and prebuilt ones too. A tool that visited them would make the collector's visits polymorphic. */
  views(): Int32Array[] {
    const slotsOf = (ref: Ref): Int32Array =>
      this.words.subarray(firstSlotWord(ref), firstSlotWord(ref) + slotCountOf(this.words, ref));
    return [this.stack.view(), this.table.entries.view(), ...Array.from(this.prebuilt.registered.view(), slotsOf)];
  }

  visitAll(visit: RootVisitor): number {
    return this.visitStack(visit) + this.visitTable(visit) + this.visitPrebuilt(visit);
  }
}
