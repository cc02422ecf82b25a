/**
 * Where arenas come from and go back to, and the table that leads from an address to its arena.
 * Invariant: an arena is in use, and so in the table, exactly while it holds an object.
 */
import { type Address, NULL } from '../../heap/layout';
import type { Memory } from '../../heap/memory';
import type { ArenaBitmaps, FreeSpace } from './bitmaps';

export const NO_ARENA = 0;
export const TRAVERSABLE_ARENA = 1;
export const LEAF_ARENA = 2;

export class Arena implements FreeSpace {
  /** What an open bump window has placed is not taken off yet. */
  freeBytes = 0;
  /** As of the last sweep. */
  holeCount = 0;
  /** The pool that it belongs to. */
  lane = 0;
  /** Its place in that pool's list of swept arenas. */
  position = 0;
  /** The number of sweeps started when it was taken or last swept. */
  sweptIn: number;
  /** True while it has had no allocation since a sweep that kept the marks: another such sweep would change nothing. */
  isAllMarked = false;
  /** The holes that start below this address are in the bins. */
  filedUpTo: Address;

  constructor(
    readonly address: Address,
    readonly end: Address,
    private readonly supply: ArenaSupply,
  ) {
    this.filedUpTo = end;
    this.sweptIn = supply.sweepCount;
  }

  /** False from the end of marking until its turn in the sweep. */
  get isSwept(): boolean {
    return this.sweptIn === this.supply.sweepCount;
  }
}

export class ArenaSupply {
  /** By address, in units of the arena size. */
  readonly kinds: Uint8Array;
  inUseCount = 0;
  releasedCount = 0;
  sweepCount = 0;
  private readonly table: (Arena | undefined)[] = [];
  /** Still taken from the memory manager. The most recently emptied is reused first. */
  private empty: Address[] = [];
  /** Empty since before the sweep under way, which is to release them. */
  private unwanted: Address[] = [];

  constructor(
    private readonly memory: Memory,
    private readonly bitmaps: ArenaBitmaps,
  ) {
    this.kinds = new Uint8Array((memory.buffer.byteLength >> bitmaps.arenaShift) + 1);
  }

  get emptyCount(): number {
    return this.empty.length + this.unwanted.length;
  }

  get isReleasing(): boolean {
    return this.unwanted.length > 0;
  }

  /** The arena in use that covers this address. */
  find(address: Address): Arena | undefined {
    return this.table[address >> this.bitmaps.arenaShift];
  }

  /** For an address known to be in an arena. */
  arenaOf(address: Address): Arena {
    return this.find(address) as Arena;
  }

  /** An arena that is one free block, or nothing at the heap limit. */
  take(kind: number): Arena | undefined {
    const { arenaBytes, arenaShift, metadataBytes, usableBytes } = this.bitmaps;
    const address = this.empty.pop() ?? this.unwanted.pop() ?? this.memory.take(arenaBytes, arenaBytes);
    if (address === NULL) return undefined;
    const arena = new Arena(address, (address + arenaBytes) | 0, this);
    arena.freeBytes = usableBytes;
    this.bitmaps.startHole(address + metadataBytes);
    const index = address >> arenaShift;
    while (this.table.length <= index) this.table.push(undefined);
    this.table[index] = arena;
    this.kinds[index] = kind;
    this.inUseCount++;
    return arena;
  }

  /** The sweep has left the arena one free block. */
  giveBack({ address }: Arena): void {
    this.table[address >> this.bitmaps.arenaShift] = undefined;
    this.kinds[address >> this.bitmaps.arenaShift] = NO_ARENA;
    this.inUseCount--;
    this.empty.push(address);
  }

  /** From now on the arena may hold objects of this kind too. */
  admit({ address }: Arena, kind: number): void {
    if (kind === TRAVERSABLE_ARENA) this.kinds[address >> this.bitmaps.arenaShift] = kind;
  }

  /** Lines the empty arenas up for `releaseNext`. None may be waiting already. */
  condemnEmpty(): void {
    [this.empty, this.unwanted] = [this.unwanted, this.empty];
  }

  /** Returns a condemned arena to the memory manager, and whether there was one. */
  releaseNext(): boolean {
    const address = this.unwanted.pop();
    if (address === undefined) return false;
    this.releasedCount++;
    this.memory.release(address, this.bitmaps.arenaBytes);
    return true;
  }

  /** Returns all the empty arenas to the memory manager. */
  releaseEmpty(): void {
    for (const address of this.empty.splice(0)) this.unwanted.push(address);
    while (this.releaseNext());
  }

  /** In address order. */
  forEach(visit: (arena: Arena) => void): void {
    for (const arena of this.table) if (arena) visit(arena);
  }
}
