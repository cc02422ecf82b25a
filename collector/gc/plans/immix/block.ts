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

export const BLOCK_SHIFT = 15;
export const BLOCK_BYTES = 1 << BLOCK_SHIFT;
const OFFSET_MASK = BLOCK_BYTES - 1;
const LINE_SHIFT = 7;
export const LINE_BYTES = 1 << LINE_SHIFT;
export const LINES = BLOCK_BYTES >> LINE_SHIFT;

const BITS_SHIFT = 5;
const BYTE_SHIFT = 3;
const MARK_BYTES = LINES + (BLOCK_BYTES >> (CELL_SHIFT + BYTE_SHIFT));
const FIRST_LINE = MARK_BYTES >> LINE_SHIFT;
const USABLE_BYTES = BLOCK_BYTES - MARK_BYTES;

const markWordOf = (ref: Ref): number =>
  (((ref & ~OFFSET_MASK) + LINES) >> WORD_SHIFT) + ((ref & OFFSET_MASK) >> (CELL_SHIFT + BITS_SHIFT));
/** A shift takes only the low five bits of its count. */
const markBitOf = (ref: Ref): number => 1 << (ref >> CELL_SHIFT);

export const isMarked = (words: Int32Array, ref: Ref): boolean => (words[markWordOf(ref)] & markBitOf(ref)) !== 0;

export function mark(words: Int32Array, ref: Ref): void {
  words[markWordOf(ref)] |= markBitOf(ref);
}

/** Marks the lines from an object's first to the one that holds `last`. */
export function markLines(bytes: Uint8Array, ref: Ref, last: Address): void {
  const start = ref & ~OFFSET_MASK;
  const lastLine = (last - start) >> LINE_SHIFT;
  for (let line = (ref - start) >> LINE_SHIFT; line <= lastLine; line++) bytes[start + line] = 1;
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
