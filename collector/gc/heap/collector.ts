/** The contract between the heap and a collector: what a collector is given, and what it must provide. */
import type { SideTable } from '../../run/inspection';
import type { CollectorEvents } from './events';
import type { Address, Ref, SiteId } from './layout';
import type { Memory } from './memory';
import type { Roots } from './roots';
import type { SiteTable } from './sites';
import type { Relocate, WeakScope, WeakUpdate } from './weak-table';

export interface CollectorContext {
  readonly memory: Memory;
  readonly roots: Roots;
  readonly sites: SiteTable;
  readonly events: CollectorEvents;
  /**
   * Brings every weak reference up to date and returns the work done. A collector calls it in each collection that
   * frees or moves anything, once liveness is known and before the dead objects' memory is reused.
   */
  updateWeak(relocate: Relocate, scope: WeakScope): number;
  /**
   * The same in slices, for a collector that moves nothing. Until the update is over, `survivorOrNull` must hold for
   * objects born meanwhile too, may be asked again, and the dead objects' memory must not be reused.
   */
  startWeakUpdate(survivorOrNull: Relocate, scope: WeakScope): WeakUpdate;
  /** The most entries that an update would look at. */
  weakCount(): number;
}

/** One arena, page, semispace or huge block, as the arena panel shows it. */
export interface ArenaUsage {
  readonly address: Address;
  readonly sizeBytes: number;
  readonly allocatedBytes: number;
  /** What could still be allocated: without metadata, and without padding that nothing can use. */
  readonly freeBytes: number;
  readonly largestFreeBytes: number;
}

/** A part of the heap with one policy. The three totals are read at every pause, so they must be cheap. */
export interface Space {
  readonly name: string;
  /** The unit in which it reclaims, if larger than a cell. The cell map draws it. */
  readonly lineBytes?: number;
  /** The size of the arenas that hold any object, copy reserve included. */
  reservedBytes(): number;
  /** Blocks not yet freed, after rounding. */
  allocatedBytes(): number;
  /** What the last collection of this space left in it. */
  liveBytes(): number;
  /** Visits the arenas that count as reserved. Reading must not change what the collector does next. */
  forEachArena(visit: (arena: ArenaUsage) => void): void;
  /** Visits the blocks not yet freed of the arena at this address, in address order. */
  forEachObject(arena: Address, visit: (ref: Ref, blockBytes: number) => void): void;
}

/** A running total of the collector's own. Views give `promotedBytes`, `bumpAllocations` and `fitAllocations` charts. */
export interface Counter {
  readonly key: string;
  readonly label: string;
  readonly unit: 'count' | 'bytes';
  /** Also keep what each pause added. */
  readonly perPause?: boolean;
  read(): number;
}

export interface Collector {
  /** The same spaces and counters for the whole run. */
  readonly spaces: readonly Space[];
  readonly counters: readonly Counter[];
  /** The collector's byte for a new object. Read just after `allocate`. Prebuilt objects start with 0. */
  readonly birthByte: number;

  /**
   * A zeroed block, whose header the heap then writes. Any collecting is done first, never after the block is chosen.
   * Throws `memory.exhausted()` when a full collection leaves no room, with the spaces still fit to walk.
   */
  allocate(blockBytes: number, slotCount: number): Ref;
  /**
   * Performs `words[slotWord] = value` under the write barrier. `object` may be prebuilt, and must then be registered;
   * `value` may be prebuilt or `NULL`. It may pause, but must neither move nor free an object.
   */
  store(object: Ref, slotWord: number, value: Ref, site: SiteId): void;
  /** Frees, in one pause, all that this collector can ever find dead, and leaves nothing unswept. */
  collect(): void;

  /** An entry of the root table has changed; `NULL` stands for none. It must neither move nor free an object. */
  rootWritten?(index: number, previous: Ref, value: Ref): void;
  /** Likewise for the shadow stack. Most collectors rescan the stack instead, and leave this out. */
  stackWritten?(previous: Ref, value: Ref): void;
  /** An entry of the shadow stack below `roots.stack.watermark` has been given this value. */
  scannedStackWritten?(value: Ref): void;
  /** The mutator has read a weak reference, and may now keep the object. */
  weakRead?(ref: Ref): void;
  /** Allocations from now on come from this mutator thread. Threads count from 0, without gaps. */
  switchThread?(thread: number): void;
  /** Ends any helper thread. */
  dispose?(): void;

  /** Whether this is the address of an object that is neither freed, moved away, nor condemned and awaiting a sweep. */
  holds(ref: Ref): boolean;
  /** The object's colour or state in the collector's own words: `white`, `dark gray`, `young`. */
  colorOf(ref: Ref): string;
  /** Checks the collector's own invariants, sharing no marking code with it. Throws `VerificationError`. */
  checkInvariants(): void;
  sideTables?(): SideTable[];
}
