/**
 * A non-moving mark-sweep space: a first-fit free list, rebuilt by a sweep that coalesces in one pass.
 * An object's colour is its collector byte. A hole has a header like an object's, so an arena can be walked.
 *
 * Invariant: the list holds exactly the holes, in the order of the walk. Between sweeps holes only shrink, so the
 * search for a size can resume where the last one ended and still find the first fit.
 */
import type { ArenaUsage, Space } from '../heap/collector';
import { VerificationError } from '../heap/errors';
import { IntStack } from '../heap/int-stack';
import * as layout from '../heap/layout';
import type { Address, Ref } from '../heap/layout';
import type { Memory } from '../heap/memory';

const { NULL, CELL_SHIFT, WORD_SHIFT, SIZE_WORD, SLOT_COUNT_WORD, blockBytesOf } = layout;

/** None is 0, the byte of a prebuilt object. */
export const WHITE = 1;
export const GRAY = 2;
export const BLACK = 3;
const FREE = 4;

/** Larger requests share the resume point of this size. */
const MAX_RESUMED_CELLS = 64;

interface Arena {
  readonly start: Address;
  readonly end: Address;
  allocatedBytes: number;
}

export class FirstFitSpace implements Space {
  sizeBytes = 0;
  /** Free-list entries looked at by allocation, ever. */
  holesExamined = 0;
  private usedBytes = 0;
  private survivorBytes = 0;
  private arenas: Arena[] = [];
  /** The free list, as three columns. A hole that is used up stays in it, empty, until the next sweep. */
  private readonly holeStarts = new IntStack();
  private readonly holeEnds = new IntStack();
  private readonly holeArenas = new IntStack();
  /** By size in cells: no hole before this one is large enough. */
  private readonly resumeAt = new Int32Array(MAX_RESUMED_CELLS + 1);

  constructor(
    readonly name: string,
    private readonly memory: Memory,
  ) {}

  get freeBytes(): number {
    return this.sizeBytes - this.usedBytes;
  }

  /** The front of the first hole that is large enough, not zeroed, or `NULL`. */
  allocate(blockBytes: number): Ref {
    const { items: starts, length } = this.holeStarts;
    const ends = this.holeEnds.items;
    const cells = blockBytes >> CELL_SHIFT;
    const first = this.resumeAt[Math.min(cells, MAX_RESUMED_CELLS)];
    let hole = first;
    while (hole < length && ends[hole] - starts[hole] < blockBytes) hole++;
    if (cells <= MAX_RESUMED_CELLS) this.resumeAt[cells] = hole;
    this.holesExamined += hole - first;
    if (hole === length) return NULL;

    this.holesExamined++;
    const ref = starts[hole];
    starts[hole] = ref + blockBytes;
    if (ref + blockBytes < ends[hole]) this.writeHole(ref + blockBytes, ends[hole]);
    this.arenas[this.holeArenas.items[hole]].allocatedBytes += blockBytes;
    this.usedBytes += blockBytes;
    return ref;
  }

  /** Adds an arena of whole cells at the end of the list. Returns whether memory had one. */
  grow(sizeBytes: number): boolean {
    const start = this.memory.take(sizeBytes);
    if (start === NULL) return false;
    const end = (start + sizeBytes) | 0;
    this.arenas.push({ start, end, allocatedBytes: 0 });
    this.sizeBytes += end - start;
    this.addHole(start, end, this.arenas.length - 1);
    return true;
  }

  /**
   * Frees white objects, whitens the rest and joins neighbouring holes. Returns the number of blocks visited.
   * Arenas left empty can be given back to memory, which lets a large object have their room in one piece.
   */
  sweep(releaseEmpty: boolean): number {
    const swept = this.arenas;
    this.arenas = [];
    this.holeStarts.length = this.holeEnds.length = this.holeArenas.length = 0;
    this.resumeAt.fill(0);
    this.usedBytes = 0;
    let blocks = 0;
    for (const arena of swept) {
      blocks += this.sweepArena(arena, this.arenas.length);
      this.usedBytes += arena.allocatedBytes;
      if (releaseEmpty && arena.allocatedBytes === 0) this.releaseLast(arena);
      else this.arenas.push(arena);
    }
    this.survivorBytes = this.usedBytes;
    return blocks;
  }

  holds(ref: Ref): boolean {
    const color = this.memory.bytes[ref];
    return color >= WHITE && color <= BLACK && this.arenas.some(({ start, end }) => ref >= start && ref < end);
  }

  reservedBytes(): number {
    return this.arenas.reduce((sum, arena) => sum + (arena.allocatedBytes > 0 ? arena.end - arena.start : 0), 0);
  }

  allocatedBytes(): number {
    return this.usedBytes;
  }

  liveBytes(): number {
    return this.survivorBytes;
  }

  forEachArena(visit: (arena: ArenaUsage) => void): void {
    const { holeStarts, holeEnds, holeArenas } = this;
    let hole = 0;
    this.arenas.forEach(({ start, end, allocatedBytes }, index) => {
      let largestFreeBytes = 0;
      for (; hole < holeArenas.length && holeArenas.items[hole] === index; hole++) {
        largestFreeBytes = Math.max(largestFreeBytes, holeEnds.items[hole] - holeStarts.items[hole]);
      }
      if (allocatedBytes === 0) return;
      const sizeBytes = end - start;
      visit({ address: start, sizeBytes, allocatedBytes, freeBytes: sizeBytes - allocatedBytes, largestFreeBytes });
    });
  }

  forEachObject(arena: Address, visit: (ref: Ref, blockBytes: number) => void): void {
    const { words, bytes } = this.memory;
    const end = this.arenas.find(({ start }) => start === arena)?.end ?? arena;
    for (let ref = arena; ref < end;) {
      const blockBytes = blockBytesOf(words, ref);
      if (bytes[ref] !== FREE) visit(ref, blockBytes);
      ref += blockBytes;
    }
  }

  /** Holds the free list against the holes' own headers and the totals. */
  checkFreeList(): void {
    const { words, bytes } = this.memory;
    let listedBytes = 0;
    this.holeStarts.view().forEach((start, hole) => {
      const sizeBytes = this.holeEnds.items[hole] - start;
      if (sizeBytes > 0 && (bytes[start] !== FREE || blockBytesOf(words, start) !== sizeBytes)) {
        throw new VerificationError(`The free list has a hole of ${sizeBytes} bytes at ${start}; the heap has not.`);
      }
      listedBytes += sizeBytes;
    });
    if (listedBytes !== this.freeBytes) {
      throw new VerificationError(`The free list holds ${listedBytes} of the ${this.freeBytes} free bytes.`);
    }
  }

  private sweepArena(arena: Arena, index: number): number {
    const { words, bytes } = this.memory;
    const { start, end } = arena;
    let holeStart = start;
    let liveBytes = 0;
    let blocks = 0;
    for (let ref = start; ref < end; blocks++) {
      const next = ref + blockBytesOf(words, ref);
      if (bytes[ref] === BLACK) {
        bytes[ref] = WHITE;
        liveBytes += next - ref;
        if (holeStart < ref) this.addHole(holeStart, ref, index);
        holeStart = next;
      } else {
        // Even inside a hole, so that `holds` can tell a dangling reference.
        bytes[ref] = FREE;
      }
      ref = next;
    }
    if (holeStart < end) this.addHole(holeStart, end, index);
    arena.allocatedBytes = liveBytes;
    return blocks;
  }

  /** The arena is empty, and was the last to be swept: it is the list's last hole. */
  private releaseLast({ start, end }: Arena): void {
    for (const column of [this.holeStarts, this.holeEnds, this.holeArenas]) column.pop();
    this.memory.release(start, end - start);
    this.sizeBytes -= end - start;
  }

  private addHole(start: Address, end: Address, arena: number): void {
    this.writeHole(start, end);
    this.holeStarts.push(start);
    this.holeEnds.push(end);
    this.holeArenas.push(arena);
  }

  private writeHole(start: Address, end: Address): void {
    const { words } = this.memory;
    const header = start >> WORD_SHIFT;
    words[header] = FREE;
    words[header + SIZE_WORD] = end - start;
    words[header + SLOT_COUNT_WORD] = 0;
  }
}
