/**
 * A page of equal blocks, with a free list of runs of adjacent free blocks in address order.
 * Invariant: a block is free exactly if its serial number is 0, and then lies in the open run or in one on the list.
 */
import * as layout from '../heap/layout';
import type { Address, Ref } from '../heap/layout';
import type { Memory } from '../heap/memory';

const { NULL, WORD_SHIFT, SERIAL_WORD } = layout;

/** A run is described in the header of its first block. */
const RUN_END_WORD = layout.SIZE_WORD;
const NEXT_RUN_WORD = layout.SLOT_COUNT_WORD;

/** The collector's part in a sweep. */
export interface Sweeper {
  /** Asked once of each object of the page. */
  survives(ref: Ref): boolean;
}

export class Page {
  /** The open run: zeroed, off the list, and handed out a block at a time. */
  cursor: Address;
  limit: Address;
  /** The allocator has used the page up, and need not look at it until another collection ends. */
  isFull = false;
  /** The collections that have ended since the page was last swept. */
  unsweptCycles = 0;
  /** Past the last whole block. */
  readonly end: Address;
  private firstRun: Address = NULL;

  /** The memory must be zero. */
  constructor(
    readonly address: Address,
    readonly sizeBytes: number,
    readonly blockBytes: number,
  ) {
    this.end = address + sizeBytes - (sizeBytes % blockBytes);
    this.cursor = address;
    this.limit = this.end;
  }

  get blockCount(): number {
    return (this.end - this.address) / this.blockBytes;
  }

  hasRoom(): boolean {
    return this.cursor < this.limit || this.firstRun !== NULL;
  }

  isEmpty(words: Int32Array): boolean {
    return this.firstRun === this.address && words[(this.address >> WORD_SHIFT) + RUN_END_WORD] === this.end;
  }

  /** Takes the first run off the list, if there is one. Zeroing it now brings it into the cache just before its use. */
  openRun(memory: Memory): boolean {
    const run = this.firstRun;
    if (run === NULL) return false;
    this.cursor = run;
    this.limit = memory.words[(run >> WORD_SHIFT) + RUN_END_WORD];
    this.firstRun = memory.words[(run >> WORD_SHIFT) + NEXT_RUN_WORD];
    memory.zero(run, this.limit - run);
    return true;
  }

  /** Frees the objects that do not survive, builds the free list anew, and returns the bytes freed. */
  sweep(words: Int32Array, sweeper: Sweeper): number {
    const { address, blockBytes } = this;
    let freedBytes = 0;
    let runEnd = this.end;
    this.firstRun = this.cursor = this.limit = NULL;
    // From the top down, so that pushing each run leaves the list in address order.
    for (let block = runEnd - blockBytes; block >= address; block -= blockBytes) {
      const serialWord = (block >> WORD_SHIFT) + SERIAL_WORD;
      if (words[serialWord] === 0) continue;
      if (sweeper.survives(block)) {
        if (block + blockBytes < runEnd) this.pushRun(words, block + blockBytes, runEnd);
        runEnd = block;
      } else {
        words[serialWord] = 0;
        freedBytes += blockBytes;
      }
    }
    if (address < runEnd) this.pushRun(words, address, runEnd);
    return freedBytes;
  }

  /** In address order, the open run first. */
  forEachRun(words: Int32Array, visit: (start: Address, end: Address) => void): void {
    if (this.cursor < this.limit) visit(this.cursor, this.limit);
    for (let run = this.firstRun; run !== NULL; run = words[(run >> WORD_SHIFT) + NEXT_RUN_WORD]) {
      visit(run, words[(run >> WORD_SHIFT) + RUN_END_WORD]);
    }
  }

  forEachObject(words: Int32Array, visit: (ref: Ref, blockBytes: number) => void): void {
    for (let block = this.address; block < this.end; block += this.blockBytes) {
      if (layout.serialOf(words, block) !== 0) visit(block, this.blockBytes);
    }
  }

  private pushRun(words: Int32Array, start: Address, end: Address): void {
    words[(start >> WORD_SHIFT) + RUN_END_WORD] = end;
    words[(start >> WORD_SHIFT) + NEXT_RUN_WORD] = this.firstRun;
    this.firstRun = start;
  }
}
