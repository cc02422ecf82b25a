/**
 * A non-moving mark-sweep space: a first-fit free list, rebuilt by a sweep that coalesces, and can stop and go on.
 * An object's colour is its collector byte. A hole has a header like an object's, so an arena can be walked.
 *
 * Invariant: `holes` lists exactly the holes that the sweep has passed, and `unsweptHoles` those that it has yet to
 * reach. Between sweeps it has passed them all.
 */
import { VerificationError } from '../../run/errors';
import type { ArenaUsage, Space } from '../heap/collector';
import * as layout from '../heap/layout';
import type { Address, Ref } from '../heap/layout';
import type { Memory } from '../heap/memory';
import { PRICE, sweepWork } from '../heap/work';
import { FreeList, NO_HOLE } from './free-list';

const { NULL, WORD_SHIFT, SIZE_WORD, SLOT_COUNT_WORD, blockBytesOf } = layout;

/** None is 0, the byte of a prebuilt object. */
export const WHITE = 1;
export const GRAY = 2;
export const BLACK = 3;
const FREE = 4;

interface Arena {
  readonly start: Address;
  readonly end: Address;
  allocatedBytes: number;
}

export class FirstFitSpace implements Space {
  sizeBytes = 0;
  private usedBytes = 0;
  private survivorBytes = 0;
  private readonly arenas: Arena[] = [];
  private holes = new FreeList();
  private unsweptHoles = new FreeList();
  /** The next block to sweep, or `NULL` between sweeps, and the index of its arena. */
  private cursor: Address = NULL;
  private cursorArena = 0;

  constructor(
    readonly name: string,
    private readonly memory: Memory,
  ) {}

  get freeBytes(): number {
    return this.sizeBytes - this.usedBytes;
  }

  get isSweeping(): boolean {
    return this.cursor !== NULL;
  }

  /** Free-list entries looked at by allocation, ever. */
  get holesExamined(): number {
    return this.holes.examined + this.unsweptHoles.examined;
  }

  /** The front of the first swept hole that is large enough, not zeroed, or `NULL`. */
  allocate(blockBytes: number): Ref {
    return this.takeFrom(this.holes, blockBytes);
  }

  /** Likewise, ahead of the sweep under way, which will free the object unless it is black. */
  allocateUnswept(blockBytes: number): Ref {
    return this.takeFrom(this.unsweptHoles, blockBytes);
  }

  /** Adds an arena of whole cells at the end of the list. Returns whether memory had one. */
  grow(sizeBytes: number): boolean {
    const start = this.memory.take(sizeBytes);
    if (start === NULL) return false;
    const end = (start + sizeBytes) | 0;
    this.arenas.push({ start, end, allocatedBytes: 0 });
    this.sizeBytes += end - start;
    this.addHole(this.isSweeping ? this.unsweptHoles : this.holes, start, end, this.arenas.length - 1);
    return true;
  }

  startSweep(): void {
    [this.holes, this.unsweptHoles] = [this.unsweptHoles, this.holes];
    this.enterArena(0);
  }

  /**
   * Frees white objects, whitens the rest and joins neighbouring holes, until it has passed objects of this many bytes.
   * Returns the work done. Without a budget, arenas left empty can be given back to memory, which lets a
   * large object have their room in one piece.
   */
  sweep(budgetBytes: number, releaseEmpty = false): number {
    const { words, bytes } = this.memory;
    const { holes } = this;
    let sweptBytes = 0;
    let work = 0;
    while (this.isSweeping && sweptBytes < budgetBytes) {
      const index = this.cursorArena;
      const arena = this.arenas[index];
      let ref = this.cursor;
      let holeStart = holes.reopen(ref, index);
      let deadBytes = 0;
      while (ref < arena.end && sweptBytes < budgetBytes) {
        const blockBytes = blockBytesOf(words, ref);
        work += sweepWork(blockBytes);
        if (bytes[ref] !== FREE) sweptBytes += blockBytes;
        if (bytes[ref] === BLACK) {
          bytes[ref] = WHITE;
          if (holeStart < ref) this.addHole(holes, holeStart, ref, index);
          holeStart = ref + blockBytes;
        } else if (bytes[ref] !== FREE) {
          // Even inside a hole, so that `holds` can tell a dangling reference.
          bytes[ref] = FREE;
          deadBytes += blockBytes;
        }
        ref += blockBytes;
      }
      arena.allocatedBytes -= deadBytes;
      this.usedBytes -= deadBytes;
      this.cursor = ref;
      const isReleased = releaseEmpty && arena.allocatedBytes === 0;
      if (isReleased) this.release(index);
      else if (holeStart < ref) this.addHole(holes, holeStart, ref, index);
      if (ref === arena.end) this.enterArena(isReleased ? index : index + 1);
    }
    this.unsweptHoles.dropBefore(this.cursor, this.isSweeping ? this.cursorArena : Infinity);
    this.survivorBytes = this.isSweeping ? Math.min(this.survivorBytes, this.usedBytes) : this.usedBytes;
    return work;
  }

  holds(ref: Ref): boolean {
    const color = this.memory.bytes[ref];
    const arena = this.arenas.findIndex(({ start, end }) => ref >= start && ref < end);
    const isUnswept = this.isSweeping && (arena - this.cursorArena || ref - this.cursor) >= 0;
    return arena >= 0 && color >= (isUnswept ? BLACK : WHITE) && color <= BLACK;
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
    const largest = this.arenas.map(() => 0);
    this.forEachHole((_start, sizeBytes, arena) => (largest[arena] = Math.max(largest[arena], sizeBytes)));
    this.arenas.forEach(({ start, end, allocatedBytes }, index) => {
      const largestFreeBytes = largest[index];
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
    this.forEachHole((start, sizeBytes) => {
      if (sizeBytes > 0 && (bytes[start] !== FREE || blockBytesOf(words, start) !== sizeBytes)) {
        throw new VerificationError(`The free list has a hole of ${sizeBytes} bytes at ${start}; the heap has not.`);
      }
      listedBytes += sizeBytes;
    });
    if (listedBytes !== this.freeBytes) {
      throw new VerificationError(`The free list holds ${listedBytes} of the ${this.freeBytes} free bytes.`);
    }
  }

  private takeFrom(list: FreeList, blockBytes: number): Ref {
    const { examined } = list;
    const hole = list.find(blockBytes);
    this.memory.meter.charge((list.examined - examined) * PRICE.hole);
    if (hole === NO_HOLE) return NULL;
    const ref = list.starts.items[hole];
    const end = list.ends.items[hole];
    list.starts.items[hole] = ref + blockBytes;
    if (ref + blockBytes < end) this.writeHole(ref + blockBytes, end);
    this.arenas[list.arenas.items[hole]].allocatedBytes += blockBytes;
    this.usedBytes += blockBytes;
    return ref;
  }

  private enterArena(index: number): void {
    this.cursorArena = index;
    this.cursor = this.arenas.at(index)?.start ?? NULL;
  }

  private release(index: number): void {
    const [{ start, end }] = this.arenas.splice(index, 1);
    this.memory.release(start, end - start);
    this.sizeBytes -= end - start;
  }

  private forEachHole(visit: Parameters<FreeList['forEach']>[0]): void {
    this.holes.forEach(visit);
    this.unsweptHoles.forEach(visit);
  }

  private addHole(list: FreeList, start: Address, end: Address, arena: number): void {
    this.writeHole(start, end);
    list.push(start, end, arena);
  }

  private writeHole(start: Address, end: Address): void {
    const { words } = this.memory;
    const header = start >> WORD_SHIFT;
    words[header] = FREE;
    words[header + SIZE_WORD] = end - start;
    words[header + SLOT_COUNT_WORD] = 0;
  }
}
