/** The GC Lens collector kit. Keep this file beside your collectors for completion and type checks. */
declare module 'gclens/collector' {
  /** A byte offset into the heap's memory. */
  export type Address = number;
  /**
   * The address of an object, or `NULL`. An object is a block of whole cells:
   *
   *     word 0   the allocation site and flags. Its low byte, `memory.bytes[ref]`, is yours: a colour, an age
   *     word 1   its size in bytes, as the program asked for it
   *     word 2   its number of reference slots
   *     word 3   its serial number; once it has been moved, the new address
   *     ...      the slots, a word each, then raw data
   */
  export type Ref = number;

  export const NULL: Ref;
  /** `ref >= HEAP_START` rules out `NULL` and prebuilt objects, which are immortal and must be left alone. */
  export const HEAP_START: Address;
  /** 16. Every block starts on a cell, and the header fills one. */
  export const CELL_BYTES: number;
  export const CELL_SHIFT: number;
  /** `address >> WORD_SHIFT` indexes `memory.words`. */
  export const WORD_SHIFT: number;
  export const SIZE_WORD: number;
  export const SLOT_COUNT_WORD: number;
  export const SERIAL_WORD: number;
  export const KB: number;
  export const MB: number;

  /** The length of the object's block, also after it has been moved away. */
  export function blockBytesOf(words: Int32Array, ref: Ref): number;
  export function slotCountOf(words: Int32Array, ref: Ref): number;
  /** The index in `words` of the object's slot 0. */
  export function firstSlotWord(ref: Ref): number;
  /** The line that allocated the object, for `sites.charge`. */
  export function siteOf(words: Int32Array, ref: Ref): number;
  /** Copies an object, and leaves its new address in the old copy. */
  export function moveObject(words: Int32Array, from: Ref, to: Ref, blockBytes: number): void;
  /** Where `moveObject` took the object, or `NULL` if it has not been moved. */
  export function survivorOf(words: Int32Array, ref: Ref): Ref;

  /**
   * Work is the clock that repeats: one unit is a reference read and followed. Charge these prices, and your work can be
   * compared with that of every other collector. Their values may change between releases.
   */
  export const PRICE: {
    /** A word of a bitmap or a line table, swept or searched. */
    readonly bitmapWord: number;
    /** An entry of a side table: a remembered slot, a count changed. */
    readonly entry: number;
    /** A hole that a search looks at. */
    readonly hole: number;
    /** An arena, page or huge block looked at as a whole. */
    readonly region: number;
  };
  /** Scanning an object. */
  export function scanWork(slotCount: number): number;
  /** Moving an object. Scanning the copy is charged apart. */
  export function copyWork(blockBytes: number): number;
  /** Reading a block's header in a sweep. */
  export function sweepWork(blockBytes: number): number;

  /** Is given a reference into the collected heap, and returns the object's address from now on. */
  export type Visitor = (ref: Ref) => Ref;

  /** Visits what each slot of the object refers to in the collected heap, and updates the slot. Returns its work. */
  export function visitSlots(words: Int32Array, ref: Ref, visit: Visitor): number;

  export interface Memory {
    /** Two views of the same memory. They never change. */
    readonly words: Int32Array;
    readonly bytes: Uint8Array;
    /** The option `heapLimit`, and how much of it is now taken. */
    readonly limitBytes: number;
    readonly takenBytes: number;
    /** A zeroed extent of whole cells, or `NULL` if it would pass the limit. */
    take(sizeBytes: number, alignBytes?: number): Address;
    release(start: Address, sizeBytes: number): void;
    zero(start: Address, sizeBytes: number): void;
    /** Takes the work of code that also runs between pauses, such as a search for a hole. */
    readonly meter: { charge(work: number): void };
    /** The error to throw when a full collection has not made room. */
    exhausted(requestBytes: number): Error;
  }

  /** Each method updates the roots that it visits, and returns its work. */
  export interface Roots {
    /** All three kinds. */
    visitAll(visit: Visitor): number;
    /** The shadow stack: local variables. */
    visitStack(visit: Visitor): number;
    /** The root table: global variables. */
    visitTable(visit: Visitor): number;
    /** The slots of prebuilt objects. */
    visitPrebuilt(visit: Visitor): number;
  }

  /** What the panels are drawn from. Your spaces must be fit to walk at the last three. */
  export interface Events {
    /** The program stops. `kind` is shown to users: `full`, `minor`, `incremental`. Pauses do not nest. */
    pauseStarted(kind: string): void;
    /** The time since the start, or since the last phase, went on this one. `work` is a whole number. */
    phaseEnded(phase: string, work: number): void;
    pauseEnded(): void;
    /** Memory is about to be reclaimed, by sweeping or by evacuation. Utilization is taken here. */
    sweepStarting(): void;
    /** That reclaiming is over. Fragmentation and the heat map are taken here. */
    sweepFinished(): void;
  }

  export interface Context {
    readonly memory: Memory;
    readonly roots: Roots;
    readonly events: Events;
    readonly sites: {
      /** Blames some of this pause's work, more than 0, on a line of the program. */
      charge(site: number, work: number): void;
      /** Add one at the store's site whenever your barrier takes its slow path. */
      readonly barrierSlowPaths: Float64Array;
    };
    /**
     * Call it in every collection, once liveness is known and before the dead are overwritten. `relocate` returns
     * `NULL` for a dead object. `recent` suits a collection that can free or move only what was allocated since the
     * last one. Returns its work.
     */
    updateWeak(relocate: Visitor, scope: 'all' | 'recent'): number;
  }

  /** One row of the heat map: a semispace, a chunk, a block. */
  export interface ArenaUsage {
    readonly address: Address;
    readonly sizeBytes: number;
    readonly allocatedBytes: number;
    /** What could still be allocated. */
    readonly freeBytes: number;
    readonly largestFreeBytes: number;
  }

  export type ObjectVisitor = (ref: Ref, blockBytes: number) => void;

  /** A part of the heap, as the panels and the verifier read it. The three totals are read often. */
  export interface Space {
    readonly name: string;
    /** The unit in which it reclaims memory, if the cell map should draw it. */
    readonly lineBytes?: number;
    reservedBytes(): number;
    /** Blocks not yet freed. */
    allocatedBytes(): number;
    /** What the last collection left. */
    liveBytes(): number;
    forEachArena(visit: (arena: ArenaUsage) => void): void;
    /** Visits the blocks not yet freed of the arena at this address, in address order. */
    forEachObject(arena: Address, visit: ObjectVisitor): void;
  }

  /** What the spaces below have in common. */
  const KitSpace: abstract new () => Space;

  /** Bump allocation, reclaimed by moving the survivors out. With two semispaces, the second is its reserve. */
  export class CopySpace extends KitSpace {
    constructor(name: string, memory: Memory, sizeBytes: number, semispaces: 1 | 2);
    /** Objects lie end to end from `start` to `top`. */
    readonly start: Address;
    readonly top: Address;
    readonly sizeBytes: number;
    readonly freeBytes: number;
    contains(ref: Ref): boolean;
    /** A block for a new object, or `NULL`. */
    allocate(blockBytes: number): Ref;
    /** Moves an object in, and gives its new address. There must be room. */
    admit(from: Ref, blockBytes: number): Ref;
    /** Forgets every object. Their forwarding addresses stay until they are allocated over. */
    clear(): void;
    /** The semispaces change roles, and the space is empty. */
    flip(): void;
    /** Exchanges the reserve for one of this size, in whole cells, if memory has one. */
    resizeReserve(sizeBytes: number): void;
    /** What the space holds now is what a collection left in it. */
    noteSurvivors(): void;
  }

  /** Large objects, which never move. Each has pages of its own, and a mark bit. */
  export class HugeBlocks extends KitSpace {
    constructor(memory: Memory);
    /** A zeroed, unmarked block, or `NULL` at the heap limit. */
    allocate(blockBytes: number): Ref;
    holds(ref: Ref): boolean;
    /** Returns whether the block was unmarked until now. */
    mark(ref: Ref): boolean;
    isMarked(ref: Ref): boolean;
    /** Frees the unmarked blocks and unmarks the rest. Returns its work. */
    sweep(): number;
  }

  /** The colours of `FirstFitSpace`, kept in `memory.bytes[ref]`. */
  export const WHITE: number;
  export const GRAY: number;
  export const BLACK: number;

  /** Mark and sweep over a first-fit free list. It starts with no memory. */
  export class FirstFitSpace extends KitSpace {
    constructor(name: string, memory: Memory);
    readonly sizeBytes: number;
    readonly freeBytes: number;
    readonly isSweeping: boolean;
    /** A block that is not zeroed, or `NULL`. */
    allocate(blockBytes: number): Ref;
    /** Adds an arena of whole cells. Returns whether memory had one. */
    grow(sizeBytes: number): boolean;
    startSweep(): void;
    /**
     * Frees white objects and whitens black ones, until it has passed `budgetBytes` of them. With a budget of
     * `Infinity`, it can also give empty arenas back. Returns its work.
     */
    sweep(budgetBytes: number, releaseEmpty?: boolean): number;
  }

  export interface Chunk {
    readonly start: Address;
    readonly end: Address;
  }

  /** Chunks of memory whose layout is yours. You list their objects and keep `usedBytes`; it works out the rest. */
  export class ChunkSpace extends KitSpace {
    constructor(name: string, memory: Memory, objectsIn: (chunk: Chunk, visit: ObjectVisitor) => void);
    /** In address order. */
    readonly chunks: readonly Chunk[];
    /** The bytes of the blocks not yet freed. */
    usedBytes: number;
    /** Adds a zeroed chunk of whole cells, if memory has one. */
    grow(sizeBytes: number): Chunk | undefined;
    release(chunk: Chunk): void;
    /** What the space holds now is what a collection left in it. */
    noteSurvivors(): void;
  }

  /** A growable stack of 32-bit integers: a mark stack, a remembered set. */
  export class IntStack {
    length: number;
    push(value: number): void;
    pop(): number;
    /** The contents, bottom first, valid until the next push. */
    view(): Int32Array;
  }

  /** A running total of your own, which the summary shows. */
  export interface Counter {
    readonly key: string;
    readonly label: string;
    readonly unit: 'count' | 'bytes';
    /** Also show what each pause added. */
    readonly perPause?: boolean;
    read(): number;
  }

  /** Only `allocate` and `collect` may free or move an object. */
  export interface Collector {
    /** The same for the whole run. */
    readonly spaces: readonly Space[];
    /**
     * A block that is zero behind its header, which the heap then writes. Collect first, never after choosing the
     * block. Throw `memory.exhausted(blockBytes)` when a full collection leaves no room.
     */
    allocate(blockBytes: number, slotCount: number): Ref;
    /** Frees, in one pause, all that this collector can ever find dead. */
    collect(): void;

    /** Your byte in the header of a new object, read just after `allocate`. By default 0, as in prebuilt objects. */
    readonly birthByte?: number;
    /** Does `words[slotWord] = value` under your write barrier. `object` and `value` may be prebuilt. */
    store?(object: Ref, slotWord: number, value: Ref, site: number): void;
    /** An entry of the root table or the shadow stack has changed. Most collectors rescan them instead. */
    rootWritten?(index: number, previous: Ref, value: Ref): void;
    stackWritten?(previous: Ref, value: Ref): void;
    /** The program has read a weak reference, and may now keep the object. */
    weakRead?(ref: Ref): void;

    readonly counters?: readonly Counter[];
    /** The object's state in your own words, for the cell map and the word view: `gray`, `young`. */
    colorOf?(ref: Ref): string;
    /** Lists of addresses to show beside the word view: a free list, a remembered set. */
    sideTables?(): { readonly name: string; readonly entries: readonly number[] }[];
    /** The verifier calls it after each pause. Throw if an invariant of yours is broken. */
    checkInvariants?(): void;
  }

  /** `bytes` is a whole number that users may write as `64K` or `1MB`. */
  export type Option = { readonly description: string } & (
    | {
        readonly type: 'integer' | 'bytes' | 'number';
        readonly default: number;
        readonly min: number;
        readonly max: number;
        readonly powerOfTwo?: boolean;
      }
    | { readonly type: 'boolean'; readonly default: boolean }
    | { readonly type: 'choice'; readonly default: string; readonly choices: readonly string[] }
  );
  export type Options = Readonly<Record<string, Option>>;

  /** Every collector has `heapSize`, the size that its heap starts at, in whole kilobytes. Declare it to change its default. */
  export type Values<O extends Options> = { readonly heapSize: number } & {
    readonly [Name in keyof O]: O[Name] extends { choices: readonly (infer Choice)[] }
      ? Choice
      : O[Name] extends { type: 'boolean' }
        ? boolean
        : number;
  };

  /** A finding's button: "Re-run with `label`". Without `collector`, it changes these options of yours. */
  export interface Remedy {
    readonly label: string;
    readonly collector?: string;
    readonly options: Readonly<Record<string, number | boolean | string>>;
  }

  export interface Definition<O extends Options> {
    /** One line for lists. */
    readonly description?: string;
    /** Where the design was published. */
    readonly source?: string;
    /** Whether it ever moves an object. By default it does not. */
    readonly moving?: boolean;
    /** By default it does. If not, a boolean option named `partialTracing` may say that it does when that is on. */
    readonly collectsCycles?: boolean;
    /** Each gets a field in the form, and can be set with `--set`. */
    readonly options?: O;
    /** The values that Tune tries. By default, some heap sizes and every value of each boolean and choice. */
    readonly tuning?: { readonly [Name in keyof Values<O>]?: readonly Values<O>[Name][] };
    /** What to offer for a finding, by its kind: `sweep-dominates`, `premature-promotion`, `rescanned-object`. */
    remedies?(options: Values<O>): Readonly<Record<string, Remedy | undefined>>;
    /** Makes the collector of one heap. */
    create(context: Context, options: Values<O>): Collector;
  }

  /** Declares a collector. Make it the default export of a `*.collector.ts` file. */
  export function collector<const O extends Options = Record<never, Option>>(definition: Definition<O>): Definition<O>;

  // Without this line, `KitSpace` would be exported too.
  export {};
}
