/**
 * The one marking pass: marks objects and their lines, and moves those of evacuating blocks while there is room.
 * Invariant: only an object's final copy is marked, so a marked object is never forwarded.
 */
import {
  blockBytesOf,
  type Context,
  copyWork,
  firstSlotWord,
  HEAP_START,
  type HugeBlocks,
  IntStack,
  moveObject,
  NULL,
  type Ref,
  scanWork,
  siteOf,
  slotCountOf,
  survivorOf,
} from 'gclens/collector';
import { isMarked, LINE_BYTES, mark, markLines } from './block';
import type { BlockSpace } from './block-space';

/** Larger objects are huge. */
export const MAX_SMALL_BYTES = 8192;

/** The collector's byte. A prebuilt object's is 0 too, which keeps it out of the barrier. */
export const YOUNG = 0;
export const OLD = 1;
export const REMEMBERED = 2;

export class Tracer {
  /** Over the whole run. */
  evacuatedBytes = 0;
  /** Whether any block is evacuating. */
  isDefragmenting = false;
  /** The copies may take free blocks until the space has reserved this much. */
  maxReservedBytes = 0;
  private work = 0;
  private readonly gray = new IntStack();
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;

  constructor(
    private readonly context: Context,
    private readonly space: BlockSpace,
    private readonly huge: HugeBlocks,
    private readonly exactLines: boolean,
  ) {
    this.words = context.memory.words;
    this.bytes = context.memory.bytes;
  }

  /** Gives the object's address from now on. */
  reach(ref: Ref): Ref {
    const { words, huge } = this;
    if (huge.holds(ref)) {
      if (huge.mark(ref)) this.gray.push(ref);
      return ref;
    }
    if (isMarked(words, ref)) return ref;
    if (this.isDefragmenting && this.space.blockOf(ref).isEvacuating)
      return survivorOf(words, ref) || this.evacuate(ref);
    return this.shade(ref);
  }

  /** Scans all that has been reached, and these marked objects again. Returns the work done, copying included. */
  drain(rescanned: IntStack): number {
    const { gray, words } = this;
    while (rescanned.length > 0) this.scan(rescanned.pop());
    while (gray.length > 0) {
      const ref = gray.pop();
      const blockBytes = blockBytesOf(words, ref);
      if (blockBytes <= MAX_SMALL_BYTES) {
        markLines(this.bytes, ref, this.exactLines || blockBytes > LINE_BYTES ? ref + blockBytes - 1 : ref);
        this.space.blockOf(ref).markedBytes += blockBytes;
      }
      this.scan(ref);
    }
    const { work } = this;
    this.work = 0;
    return work;
  }

  /** Where the object is once the pass is over, or `NULL` if it is dead. */
  relocate(ref: Ref): Ref {
    const { words, huge } = this;
    return (huge.holds(ref) ? huge.isMarked(ref) : isMarked(words, ref)) ? ref : survivorOf(words, ref);
  }

  private shade(ref: Ref): Ref {
    mark(this.words, ref);
    this.gray.push(ref);
    return ref;
  }

  /** With no room left, the object stays where it is. */
  private evacuate(ref: Ref): Ref {
    const { words, space } = this;
    const blockBytes = blockBytesOf(words, ref);
    const copy =
      space.allocate(blockBytes) || space.allocateFurther(blockBytes, space.reservedBytes() < this.maxReservedBytes);
    if (copy === NULL) return this.shade(ref);
    moveObject(words, ref, copy, blockBytes);
    this.evacuatedBytes += blockBytes;
    this.charge(copy, copyWork(blockBytes));
    return this.shade(copy);
  }

  private scan(ref: Ref): void {
    const { words } = this;
    const first = firstSlotWord(ref);
    const slotCount = slotCountOf(words, ref);
    this.bytes[ref] = OLD;
    for (let word = first; word < first + slotCount; word++) {
      const target = words[word];
      if (target >= HEAP_START) words[word] = this.reach(target);
    }
    this.charge(ref, scanWork(slotCount));
  }

  private charge(ref: Ref, work: number): void {
    this.context.sites.charge(siteOf(this.words, ref), work);
    this.work += work;
  }
}
