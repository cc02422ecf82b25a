/**
 * A bump-allocated space that is reclaimed by moving its survivors out, with or without a second semispace.
 * Invariant: objects lie end to end from `start` to `top`; the reserve, and all beyond `top`, hold nothing live.
 */
import type { ArenaUsage, Space } from '../heap/collector';
import {
  type Address,
  blockBytesOf,
  CELL_BYTES,
  forwardingAddressOf,
  forwardTo,
  HEADER_BYTES,
  isForwarded,
  NULL,
  type Ref,
  WORD_SHIFT,
} from '../heap/layout';
import type { Memory } from '../heap/memory';

/** Below this, a loop beats the call to `copyWithin`. */
const BULK_COPY_WORDS = 32;

/** Rounds down to whole cells. */
export function wholeCells(bytes: number): number {
  return Math.floor(bytes / CELL_BYTES) * CELL_BYTES;
}

/** Copies an object, and leaves its new address in the old copy. */
export function moveObject(words: Int32Array, from: Ref, to: Ref, blockBytes: number): void {
  const source = from >> WORD_SHIFT;
  const target = to >> WORD_SHIFT;
  const count = blockBytes >> WORD_SHIFT;
  if (count >= BULK_COPY_WORDS) words.copyWithin(target, source, source + count);
  else for (let word = 0; word < count; word++) words[target + word] = words[source + word];
  forwardTo(words, from, to);
}

/** Where an object of an evacuated space went, or `NULL` if it was left behind. */
export function survivorOf(words: Int32Array, ref: Ref): Ref {
  return isForwarded(words, ref) ? forwardingAddressOf(words, ref) : NULL;
}

export class CopySpace implements Space {
  start: Address = NULL;
  top: Address = NULL;
  /** Allocation fails past here. A collector lowers it to be called early. */
  limit: Address = NULL;
  sizeBytes = 0;
  reserveBytes = 0;
  private reserve: Address = NULL;
  private survivorBytes = 0;
  private wasUsed = false;

  /** The caller sees to it that the semispaces fit within the heap limit. */
  constructor(
    readonly name: string,
    private readonly memory: Memory,
    sizeBytes: number,
    semispaces: 1 | 2,
  ) {
    this.sizeBytes = sizeBytes | 0;
    this.start = this.take(this.sizeBytes);
    if (semispaces === 2) {
      this.reserveBytes = this.sizeBytes;
      this.reserve = this.take(this.sizeBytes);
    }
    this.clear();
  }

  get freeBytes(): number {
    return this.sizeBytes - this.allocatedBytes();
  }

  contains(ref: Ref): boolean {
    return ref >= this.start && ref < this.top;
  }

  /** A block that is zero behind its header, or `NULL`. */
  allocate(blockBytes: number): Ref {
    const ref = this.top;
    if (blockBytes > this.limit - ref) return NULL;
    this.top = ref + blockBytes;
    this.memory.zero(ref + HEADER_BYTES, blockBytes - HEADER_BYTES);
    return ref;
  }

  /** Moves an object in. The caller has secured the room. */
  admit(from: Ref, blockBytes: number): Ref {
    const to = this.top;
    this.top = to + blockBytes;
    moveObject(this.memory.words, from, to, blockBytes);
    return to;
  }

  /** Forgets every object. Their bytes, forwarding addresses included, stay until they are allocated over. */
  clear(): void {
    this.wasUsed ||= this.top > this.start;
    this.top = this.start;
    this.limit = this.start + this.sizeBytes;
    this.survivorBytes = 0;
  }

  /** The semispaces change roles, and the space is empty. */
  flip(): void {
    this.clear();
    [this.start, this.reserve] = [this.reserve, this.start];
    [this.sizeBytes, this.reserveBytes] = [this.reserveBytes, this.sizeBytes];
    this.top = this.start;
    this.clear();
  }

  /** What the space holds now is what a collection left in it. */
  noteSurvivors(): void {
    this.survivorBytes = this.allocatedBytes();
  }

  /** Exchanges the reserve for one of this size, if memory has one. */
  resizeReserve(sizeBytes: number): void {
    if (sizeBytes === this.reserveBytes) return;
    this.memory.release(this.reserve, this.reserveBytes);
    this.reserve = this.memory.takeUnzeroed(sizeBytes);
    if (this.reserve === NULL) this.reserve = this.take(this.reserveBytes);
    else this.reserveBytes = sizeBytes | 0;
  }

  /** Gives back the unused end of the current semispace, from this size on. */
  trim(sizeBytes: number): void {
    if (sizeBytes >= this.sizeBytes) return;
    this.memory.release(this.start + sizeBytes, this.sizeBytes - sizeBytes);
    this.sizeBytes = sizeBytes | 0;
    this.limit = this.start + this.sizeBytes;
  }

  /** Once in use, the space stays reserved: being empty just after a collection is part of its cycle. */
  reservedBytes(): number {
    return this.wasUsed || this.top > this.start ? this.sizeBytes + this.reserveBytes : 0;
  }

  allocatedBytes(): number {
    return this.top - this.start;
  }

  liveBytes(): number {
    return this.survivorBytes;
  }

  forEachArena(visit: (arena: ArenaUsage) => void): void {
    if (this.reservedBytes() === 0) return;
    const { start, sizeBytes, freeBytes, reserve, reserveBytes } = this;
    const arenas = [
      { address: start, sizeBytes, allocatedBytes: this.allocatedBytes(), freeBytes, largestFreeBytes: freeBytes },
      { address: reserve, sizeBytes: reserveBytes, allocatedBytes: 0, freeBytes: 0, largestFreeBytes: 0 },
    ];
    for (const arena of arenas.sort((a, b) => a.address - b.address)) if (arena.sizeBytes > 0) visit(arena);
  }

  forEachObject(arena: Address, visit: (ref: Ref, blockBytes: number) => void): void {
    if (arena !== this.start) return;
    for (let ref = this.start; ref < this.top;) {
      const blockBytes = blockBytesOf(this.memory.words, ref);
      visit(ref, blockBytes);
      ref += blockBytes;
    }
  }

  private take(sizeBytes: number): Address {
    const address = this.memory.takeUnzeroed(sizeBytes);
    if (address === NULL) throw this.memory.exhausted(sizeBytes);
    return address;
  }
}
