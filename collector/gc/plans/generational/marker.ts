/**
 * Tri-colour marking of the old generation, which can stop and go on.
 * Invariant: the tracing stack holds exactly the gray objects, and neither a black object nor a root table entry
 * that has been scanned refers to a white one.
 */
import type { CollectorContext } from '../../heap/collector';
import { IntStack } from '../../heap/int-stack';
import * as layout from '../../heap/layout';
import type { Address, Ref } from '../../heap/layout';
import { scanWork } from '../../heap/work';
import { BLACK, GRAY, WHITE } from '../../spaces/first-fit-space';

const { HEAP_START, WORD_BYTES } = layout;

/** The collector byte of a young object. It is no colour, so marking passes it by. */
export const YOUNG = 0;

/** The root table is scanned in pieces, so that a large one makes no long pause. */
const ROOTS_PER_STEP = 16;

export class Marker {
  readonly stack = new IntStack();
  /** The objects that this cycle has traced: its measure of live data. */
  tracedBytes = 0;
  /** Root table entries below this one have been scanned in this cycle. */
  scannedRoots = 0;
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;

  constructor(private readonly context: CollectorContext) {
    this.words = context.memory.words;
    this.bytes = context.memory.bytes;
  }

  /** Nothing is left to trace, but for what the shadow stack and the young generation may have gained. */
  get isDrained(): boolean {
    return this.stack.length === 0 && this.scannedRoots === this.context.roots.table.entries.length;
  }

  /** Returns whether the object was white. */
  shade(ref: Ref): boolean {
    if (ref < HEAP_START || this.bytes[ref] !== WHITE) return false;
    this.bytes[ref] = GRAY;
    this.stack.push(ref);
    return true;
  }

  /** Shades from the roots that have no barrier. Returns the work done. */
  scanRoots(): number {
    const { roots } = this.context;
    return roots.visitStack(this.shadeRoot) + roots.visitPrebuilt(this.shadeRoot);
  }

  /** Shades what the young objects in this range refer to, dead or not. Returns the work done. */
  scanYoung(start: Address, end: Address): number {
    const { words } = this;
    let work = 0;
    for (let object = start; object < end; object += layout.blockBytesOf(words, object)) {
      work += scanWork(layout.isForwarded(words, object) ? 0 : this.shadeSlots(object));
    }
    return work;
  }

  /** Traces until drained, or until the budget is spent. Returns the work done. */
  trace(budgetBytes: number): number {
    const { stack, words, bytes } = this;
    const { roots, sites } = this.context;
    let work = 0;
    let tracedBytes = 0;
    let rootBytes = 0;
    while (tracedBytes + rootBytes < budgetBytes) {
      if (stack.length > 0) {
        const object = stack.pop();
        bytes[object] = BLACK;
        const objectWork = scanWork(this.shadeSlots(object));
        sites.charge(layout.siteOf(words, object), objectWork);
        work += objectWork;
        tracedBytes += layout.blockBytesOf(words, object);
      } else {
        const count = Math.min(ROOTS_PER_STEP, roots.table.entries.length - this.scannedRoots);
        if (count === 0) break;
        work += roots.visitTable(this.shadeRoot, this.scannedRoots, this.scannedRoots + count);
        this.scannedRoots += count;
        rootBytes += count * WORD_BYTES;
      }
    }
    this.tracedBytes += tracedBytes;
    return work;
  }

  /** Visits all that is reachable, and leaves it white again. Returns the work of the visit. No cycle may be under way. */
  walk(): number {
    const { stack, bytes } = this;
    let work = this.context.roots.visitAll(this.shadeRoot);
    for (let next = 0; next < stack.length; next++) work += scanWork(this.shadeSlots(stack.items[next]));
    while (stack.length > 0) bytes[stack.pop()] = WHITE;
    return work;
  }

  /** Starts a cycle. Every old object must be white. */
  restart(): void {
    this.stack.length = 0;
    this.tracedBytes = 0;
    this.scannedRoots = 0;
  }

  private readonly shadeRoot = (ref: Ref): Ref => {
    this.shade(ref);
    return ref;
  };

  private shadeSlots(object: Ref): number {
    const { words } = this;
    const first = layout.firstSlotWord(object);
    const slotCount = layout.slotCountOf(words, object);
    for (let word = first; word < first + slotCount; word++) this.shade(words[word]);
    return slotCount;
  }
}
