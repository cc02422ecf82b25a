/** How full the heap was, as a whole and arena by arena. */
import type { Span } from './columns/search';
import type { CounterColumn } from './counters';

/** A moment, on both of the axes that views offer. `clockBytes` is NaN where a log cannot give it. */
export interface Moment {
  readonly timeMs: number;
  readonly clockBytes: number;
}

export interface MemoryLevels {
  readonly allocatedBytes: Float64Array;
  readonly reservedBytes?: Float64Array;
  readonly liveBytes?: Float64Array;
}

/** Samples in order of time, thinned to a budget that keeps the extremes. */
export interface MemorySeries extends MemoryLevels {
  readonly timeMs: Float64Array;
  readonly clockBytes?: Float64Array;
  readonly spaces: readonly (MemoryLevels & { readonly name: string })[];
  /** Memory beside the heap, which the levels above leave out: `Metaspace`, `external`. */
  readonly offHeap?: readonly (MemoryLevels & { readonly name: string })[];
  /** Running totals at each sample. */
  readonly counters: readonly CounterColumn[];
}

/** Snapshots of every arena, in order of time, thinned to a budget. */
export interface ArenaHistory {
  readonly spaceNames: readonly string[];
  readonly snapshots: readonly ArenaSnapshot[];
}

/** One column a field, one row an arena, by address. An arena is the same one in two snapshots if its address is. */
export interface ArenaSnapshot extends Moment {
  /** `after sweep`; `end of run`, before the final collection; `after final collection`; `at pause`; or a log's word. */
  readonly label: string;
  /** The pause in which it was taken, or the last one before it; -1 before the first. */
  readonly pause: number;
  /** For a log without addresses, any number that names the region or space. */
  readonly address: Float64Array;
  /** Indexes `spaceNames`. */
  readonly space: Int32Array;
  readonly sizeBytes: Float64Array;
  readonly allocatedBytes: Float64Array;
  readonly freeBytes: Float64Array;
  /** Absent where holes are not known, and so is fragmentation. */
  readonly largestFreeBytes?: Float64Array;
  /** The lines in which an arena is reclaimed, as Immix's blocks are; 0 for one without. Absent if none has any. */
  readonly lineBytes?: Int32Array;
  /** Kept for some snapshots only. A re-run to the pause gives it for any other. */
  readonly cells?: CellMap;
}

/**
 * What fills the arenas of a snapshot, as extents in address order; the gaps are free or metadata.
 * An extent is a run of adjacent objects of one site, colour and block size.
 */
export interface CellMap {
  /** The extents of arena `i` are those from `firstExtent[i]` up to `firstExtent[i + 1]`. */
  readonly firstExtent: Int32Array;
  readonly address: Int32Array;
  readonly blockBytes: Int32Array;
  readonly objectCount: Int32Array;
  readonly site: Int32Array;
  /** Indexes `colorNames`. */
  readonly color: Uint8Array;
  readonly colorNames: readonly string[];
  /** Allocations made since the extent's first object. */
  readonly age: Int32Array;
}

/** An arena is sparse when less than this share of it is allocated. */
export const SPARSE_SHARE = 0.25;

/** The sparse arenas of an embedded heap, after the sweep that left most of them unused. */
export interface Pinning {
  readonly arenas: number;
  readonly freeBytes: number;
  /** The part of those that the program did not go on to fill. The rest was no waste. */
  readonly idleBytes: number;
  readonly survivorBytes: number;
  /** The whole heap's, at the time. */
  readonly reservedBytes: number;
  /** In milliseconds, from that sweep to the next or to the end. */
  readonly span?: Span;
}
