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
import { isMarked, mark, markFurtherLines, markLine } from './block';
import type { BlockSpace } from './block-space';
import { LINE_BYTES, MAX_SMALL_BYTES, OLD } from './geometry';

export class Tracer {
  /** Over the whole run. */
  evacuatedBytes = 0;
  /** Whether any block is evacuating. */
  isDefragmenting = false;
  /** The copies may take free blocks until the space has reserved this much. */
  maxReservedBytes = 0;
  private copyingWork = 0;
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
    if (this.isDefragmenting) ref = this.evacuated(ref);
    this.shade(ref);
    return ref;
  }

  /** Scans these marked objects again. Returns the work done. */
  rescan(objects: IntStack): number {
    let work = 0;
    while (objects.length > 0) {
      const ref = objects.pop();
      const cost = this.scan(ref);
      this.context.sites.charge(siteOf(this.words, ref), cost);
      work += cost;
    }
    return work;
  }

  /** Scans all that has been reached. Returns the work done, copying included. */
  drain(): number {
    const { gray, words, bytes, space, exactLines } = this;
    const { sites } = this.context;
    let work = 0;
    // Neighbours mostly come from one site, so work is charged a run at a time.
    let runSite = 0;
    let runStart = 0;
    while (gray.length > 0) {
      const ref = gray.pop();
      const site = siteOf(words, ref);
      if (site !== runSite) {
        if (work > runStart) sites.charge(runSite, work - runStart);
        runSite = site;
        runStart = work;
      }
      const blockBytes = blockBytesOf(words, ref);
      if (blockBytes <= MAX_SMALL_BYTES) {
        markLine(bytes, ref);
        if (exactLines || blockBytes > LINE_BYTES) markFurtherLines(bytes, ref, blockBytes);
        space.blockOf(ref).markedBytes += blockBytes;
      }
      work += this.scan(ref);
    }
    if (work > runStart) sites.charge(runSite, work - runStart);
    work += this.copyingWork;
    this.copyingWork = 0;
    return work;
  }

  /** Where the object is once the pass is over, or `NULL` if it is dead. */
  relocate(ref: Ref): Ref {
    const { words, huge } = this;
    return (huge.holds(ref) ? huge.isMarked(ref) : isMarked(words, ref)) ? ref : survivorOf(words, ref);
  }

  private shade(ref: Ref): void {
    const { huge } = this;
    if (huge.holds(ref) ? huge.mark(ref) : mark(this.words, ref)) this.gray.push(ref);
  }

  private scan(ref: Ref): number {
    const { words } = this;
    const first = firstSlotWord(ref);
    const slotCount = slotCountOf(words, ref);
    this.bytes[ref] = OLD;
    for (let word = first; word < first + slotCount; word++) {
      let target = words[word];
      if (target < HEAP_START) continue;
      if (this.isDefragmenting) target = words[word] = this.evacuated(target);
      this.shade(target);
    }
    return scanWork(slotCount);
  }

  /** The copy of an object of an evacuating block. Any other stays where it is, and so does one that finds no room. */
  private evacuated(ref: Ref): Ref {
    const { words, space } = this;
    if (this.huge.holds(ref) || !space.blockOf(ref).isEvacuating || isMarked(words, ref)) return ref;
    const earlier = survivorOf(words, ref);
    if (earlier !== NULL) return earlier;
    const blockBytes = blockBytesOf(words, ref);
    const mayGrow = space.reservedBytes() < this.maxReservedBytes;
    const copy = space.allocate(blockBytes) || space.allocateFurther(blockBytes, mayGrow);
    if (copy === NULL) return ref;
    moveObject(words, ref, copy, blockBytes);
    this.evacuatedBytes += blockBytes;
    this.copyingWork += copyWork(blockBytes);
    this.context.sites.charge(siteOf(words, copy), copyWork(blockBytes));
    return copy;
  }
}
