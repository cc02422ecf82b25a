/**
 * The block and mark bitmaps that fill the first 1/64 of every arena, one bit a cell in each.
 *
 *     block  mark
 *       0     0    the cell continues the block before it
 *       0     1    a free block starts here
 *       1     0    an unmarked object starts here
 *       1     1    a marked object starts here
 *
 * Invariant: arenas are aligned to their size, so an address alone leads to its bits. Nothing here reads an object.
 */
import { type Address, CELL_BYTES, CELL_SHIFT, NULL, type Ref, WORD_SHIFT } from '../../heap/layout';
import { PRICE } from '../../heap/work';

const CELLS_PER_WORD = 32;
const LAST_BIT = CELLS_PER_WORD - 1;
/** One bitmap word describes 32 cells of 16 bytes. */
export const SPAN_SHIFT = 9;
const METADATA_SHIFT = 6;

/** The cell's bit within its bitmap word. A shift takes its count modulo 32. */
function cellBit(address: Address): number {
  return 1 << (address >> CELL_SHIFT);
}

const lowestBitIndex = (bits: number): number => LAST_BIT - Math.clz32(bits & -bits);

function countBits(bits: number): number {
  const pairs = (bits - ((bits >>> 1) & 0x55555555)) | 0;
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** What a sweep leaves free in an arena. */
export interface FreeSpace {
  freeBytes: number;
  holeCount: number;
}

export class ArenaBitmaps {
  readonly arenaShift: number;
  readonly offsetMask: number;
  /** Also the offset of the first usable cell. */
  readonly metadataBytes: number;
  readonly usableBytes: number;
  /** The length of one bitmap, and so the distance from a block word to its mark word. */
  readonly bitmapWords: number;

  constructor(
    private readonly words: Int32Array,
    readonly arenaBytes: number,
  ) {
    this.arenaShift = LAST_BIT - Math.clz32(arenaBytes);
    this.offsetMask = (arenaBytes - 1) | 0;
    this.metadataBytes = arenaBytes >> METADATA_SHIFT;
    this.usableBytes = (arenaBytes - this.metadataBytes) | 0;
    this.bitmapWords = arenaBytes >> SPAN_SHIFT;
  }

  /** The index in memory of the block bitmap's word for this cell. */
  blockWord(address: Address): number {
    const offset = address & this.offsetMask;
    return ((address ^ offset) >> WORD_SHIFT) + (offset >> SPAN_SHIFT);
  }

  startsObject(address: Address): boolean {
    return (this.words[this.blockWord(address)] & cellBit(address)) !== 0;
  }

  isMarked(ref: Ref): boolean {
    return (this.words[this.blockWord(ref) + this.bitmapWords] & cellBit(ref)) !== 0;
  }

  /** Returns whether the object was unmarked until now. */
  mark(ref: Ref): boolean {
    const word = this.blockWord(ref) + this.bitmapWords;
    const before = this.words[word];
    const after = before | cellBit(ref);
    this.words[word] = after;
    return after !== before;
  }

  /** The cell's pair must be 00. */
  startObject(address: Address): void {
    this.words[this.blockWord(address)] |= cellBit(address);
  }

  /** Does that for a run of blocks of one size, a word at a time. There is at least one, of at most 32 cells. */
  startObjects(start: Address, end: Address, blockBytes: number): void {
    const { words } = this;
    const stride = blockBytes >> CELL_SHIFT;
    let pattern = 0;
    for (let bit = 0; bit < CELLS_PER_WORD; bit += stride) pattern |= 1 << bit;
    const lastWord = this.blockWord(end - blockBytes);
    let starts = pattern << (start >> CELL_SHIFT);
    for (let word = this.blockWord(start); word < lastWord; word++) {
      words[word] |= starts;
      starts = pattern << (stride - 1 - Math.clz32(starts));
    }
    words[lastWord] |= starts & ~(-2 << ((end - blockBytes) >> CELL_SHIFT));
  }

  /** The cell's pair must be 00. */
  startHole(address: Address): void {
    this.mark(address);
  }

  /** Takes the free marker off, or an object placed here would be born marked. */
  claimHole(address: Address): void {
    this.words[this.blockWord(address) + this.bitmapWords] &= ~cellBit(address);
  }

  /** Where the block that starts at this address ends. */
  blockEnd(address: Address): Address {
    const { words, bitmapWords } = this;
    const arenaEnd = (address | this.offsetMask) + 1;
    let span = (address >> SPAN_SHIFT) << SPAN_SHIFT;
    let word = this.blockWord(address);
    let starts = (words[word] | words[word + bitmapWords]) & (-2 << (address >> CELL_SHIFT));
    while (starts === 0) {
      span += 1 << SPAN_SHIFT;
      if (span === arenaEnd) return arenaEnd;
      word++;
      starts = words[word] | words[word + bitmapWords];
    }
    return span + (lowestBitIndex(starts) << CELL_SHIFT);
  }

  /** In address order. An object that the bitmaps show as ending at `openEnd` does so at `cursor`. */
  forEachObject(
    arena: Address,
    cursor: Address,
    openEnd: Address,
    visit: (ref: Ref, blockBytes: number) => void,
  ): void {
    const { words, bitmapWords } = this;
    const arenaEnd = arena + this.arenaBytes;
    let object: Ref = NULL;
    let word = this.blockWord(arena + this.metadataBytes);
    for (
      let span = ((arena + this.metadataBytes) >> SPAN_SHIFT) << SPAN_SHIFT;
      span < arenaEnd;
      span += 1 << SPAN_SHIFT
    ) {
      const objects = words[word];
      for (let starts = objects | words[word++ + bitmapWords]; starts !== 0; starts &= starts - 1) {
        const start = span + (lowestBitIndex(starts) << CELL_SHIFT);
        if (object !== NULL) visit(object, (start === openEnd ? cursor : start) - object);
        object = objects & starts & -starts ? start : NULL;
      }
    }
    if (object !== NULL) visit(object, (arenaEnd === openEnd ? cursor : arenaEnd) - object);
  }

  /** The first free block that starts in this range of one arena, else `end`, which is at the edge of a word. */
  nextHole(start: Address, end: Address): Address {
    const { words, bitmapWords } = this;
    let wanted = -1 << (start >> CELL_SHIFT);
    let word = this.blockWord(start);
    for (let span = (start >> SPAN_SHIFT) << SPAN_SHIFT; span < end; span += 1 << SPAN_SHIFT, word++) {
      const holes = words[word + bitmapWords] & ~words[word] & wanted;
      if (holes !== 0) return span + (lowestBitIndex(holes) << CELL_SHIFT);
      wanted = -1;
    }
    return end;
  }

  /**
   * Frees the unmarked objects, unmarks the rest unless told to keep them, and joins neighbouring free blocks, all
   * 32 cells a step. Returns the work done.
   */
  sweep(arena: Address, keepMarks: boolean, result: FreeSpace): number {
    const { words, bitmapWords } = this;
    const first = this.blockWord(arena + this.metadataBytes);
    const end = (arena >> WORD_SHIFT) + bitmapWords;
    const kept = keepMarks ? -1 : 0;
    let freeCells = 0;
    let holeCount = 0;
    /** 1 if the cell before this word is free. */
    let carry = 0;
    for (let word = first; word < end; word++) {
      const block = words[word];
      const mark = words[word + bitmapWords];
      const survivors = block & mark;
      words[word] = survivors;
      if (survivors === 0 && carry === 1) {
        words[word + bitmapWords] = 0;
        freeCells += CELLS_PER_WORD;
        continue;
      }
      const freeStarts = block ^ mark;
      const extents = ~(block | mark);
      // Adding a bit at the foot of a run of extents ripples through the run, which flips exactly its cells.
      const feet = ((freeStarts << 1) | carry) & extents;
      const free = freeStarts | (((extents + feet) ^ extents) & extents);
      const holes = free & ~((free << 1) | carry);
      words[word + bitmapWords] = holes | (survivors & kept);
      carry = free >>> LAST_BIT;
      if (free === 0) continue;
      freeCells += countBits(free);
      holeCount += countBits(holes);
    }
    result.freeBytes = freeCells * CELL_BYTES;
    result.holeCount = holeCount;
    return (end - first) * PRICE.bitmapWord;
  }
}
