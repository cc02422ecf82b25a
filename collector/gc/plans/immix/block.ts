/**
 * A block of 32 KB, in lines of 128 bytes. Its first four lines hold its marks: a byte a line, then a bit a cell.
 * Invariant: its objects are those whose cell is marked, and those of the runs bumped through since the last sweep.
 */
import {
  type Address,
  type ArenaUsage,
  blockBytesOf,
  CELL_BYTES,
  CELL_SHIFT,
  type Memory,
  type ObjectVisitor,
  type Ref,
  WORD_SHIFT,
} from 'gclens/collector';
import {
  BLOCK_BYTES,
  FIRST_LINE,
  LINE_BYTES,
  LINE_SHIFT,
  LINES,
  MARK_BYTES,
  MARK_WORD_SHIFT,
  OFFSET_MASK,
  USABLE_BYTES,
} from './geometry';

const markWordOf = (ref: Ref): number =>
  (((ref & ~OFFSET_MASK) + LINES) >> WORD_SHIFT) + ((ref & OFFSET_MASK) >> MARK_WORD_SHIFT);
/** A shift takes only the low five bits of its count. */
const markBitOf = (ref: Ref): number => 1 << (ref >> CELL_SHIFT);

export const isMarked = (words: Int32Array, ref: Ref): boolean => (words[markWordOf(ref)] & markBitOf(ref)) !== 0;

/** Returns whether the object was unmarked until now. */
export function mark(words: Int32Array, ref: Ref): boolean {
  const word = markWordOf(ref);
  const bits = words[word];
  return bits !== (words[word] = bits | markBitOf(ref));
}

export function markLine(bytes: Uint8Array, address: Address): void {
  bytes[(address & ~OFFSET_MASK) + ((address & OFFSET_MASK) >> LINE_SHIFT)] = 1;
}

/** Those after the line in which the object starts. */
export function markFurtherLines(bytes: Uint8Array, ref: Ref, blockBytes: number): void {
  for (let address = ref + blockBytes - 1; address > ref; address -= LINE_BYTES) markLine(bytes, address);
}

export class Block {
  /** What the last sweep found. */
  holeCount = 0;
  markedLineBytes = 0;
  survivorBytes = 0;
  /** The objects that have been marked since the marks were last cleared. */
  markedBytes = 0;
  /** Whether the collection under way is moving its objects out. */
  isEvacuating = false;
  /** The starts and ends of the holes that the allocators have not yet passed, in address order. */
  holes: Address[];
  /** The starts and ends of the runs of objects allocated since the last sweep, in address order. */
  runs: Address[] = [];

  constructor(readonly start: Address) {
    this.holes = [start + MARK_BYTES, start + BLOCK_BYTES];
  }

  usage(): ArenaUsage {
    const { start: address, holes } = this;
    let largestFreeBytes = 0;
    for (let at = 0; at < holes.length; at += 2)
      largestFreeBytes = Math.max(largestFreeBytes, holes[at + 1] - holes[at]);
    const allocatedBytes = this.survivorBytes + totalOf(this.runs);
    return { address, sizeBytes: BLOCK_BYTES, allocatedBytes, freeBytes: totalOf(holes), largestFreeBytes };
  }

  clearMarks(memory: Memory): void {
    memory.zero(this.start, MARK_BYTES);
    this.markedBytes = 0;
  }

  /**
   * Finds the holes. It reads only line marks. Unless those are exact, a small object may run on from a marked line into
   * the next, which then counts as taken.
   */
  sweep(bytes: Uint8Array, exactLines: boolean): void {
    const { start } = this;
    const holes: Address[] = [];
    for (let line = FIRST_LINE; line < LINES; line++) {
      if (bytes[start + line] !== 0) continue;
      const first = exactLines || line === FIRST_LINE ? line : line + 1;
      while (line < LINES && bytes[start + line] === 0) line++;
      if (first < line) holes.push(start + (first << LINE_SHIFT), start + (line << LINE_SHIFT));
    }
    this.holes = holes;
    this.runs = [];
    this.holeCount = holes.length / 2;
    this.markedLineBytes = USABLE_BYTES - totalOf(holes);
    this.survivorBytes = this.markedBytes;
    this.isEvacuating = false;
  }

  forEachObject(words: Int32Array, visit: ObjectVisitor): void {
    const { runs, start } = this;
    for (let ref = start + MARK_BYTES, run = 0; ref < start + BLOCK_BYTES;) {
      while (ref >= runs[run + 1]) run += 2;
      const isObject = ref >= runs[run] || isMarked(words, ref);
      const blockBytes = isObject ? blockBytesOf(words, ref) : CELL_BYTES;
      if (isObject) visit(ref, blockBytes);
      ref += blockBytes;
    }
  }
}

/** The size of some extents, given as starts and ends. */
export function totalOf(extents: readonly Address[]): number {
  let total = 0;
  for (let index = 0; index < extents.length; index += 2) total += extents[index + 1] - extents[index];
  return total;
}
