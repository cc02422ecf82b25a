/** The lines that allocate, and what became of their objects. */
import type { SiteSource, SourceFrame } from './stacks';

/** In a column of site ids: none. */
export const NO_SITE = -1;
/** Bucket 0 counts zeros, and bucket k values from 2^(k-1) up to but not including 2^k. */
export const HISTOGRAM_BUCKETS = 48;

/** A figure that the input cannot give is NaN: a profile has no collector's work, and may have no count. */
export interface Site extends SiteSource {
  readonly count: number;
  readonly bytes: number;
  /** After the final collection. Absent if the run did not get that far. */
  readonly liveObjects?: number;
  readonly liveBytes?: number;
  /** The share of its objects that outlived their first collection, from samples. `null` if none has met one. */
  readonly survival: number | null;
  /** Estimated objects by size in bytes, in up to `HISTOGRAM_BUCKETS` buckets; trailing zeros are left off. */
  readonly sizes: readonly number[];
  /** Likewise, dead objects by the bytes allocated between their birth and the discovery of their death. */
  readonly lifetimes: readonly number[];
  /** Collector work spent on its objects. */
  readonly work: number;
  readonly barrierSlowPaths: number;
  readonly rescanWork: number;
  readonly promotedBytes: number;
  readonly cyclicBytes: number;
  /** The part of those that was never freed. */
  readonly heldCyclicBytes?: number;
  /** Its parts of the Run's `program` figures: of the temporaries, and of what was held at the peak. */
  readonly temporaries?: number;
  readonly bytesAtPeak?: number;
  /** Its share of the free bytes of sparse arenas, after the sweep that left most of them unused. */
  readonly pinnedBytes: number;
}

/** What each site did over time: exact amounts for consecutive intervals, the first of which starts at zero. */
export interface SiteHistory {
  readonly endMs: Float64Array;
  readonly endClockBytes: Float64Array;
  /** The entries of interval `i` are those from `firstEntry[i]` up to `firstEntry[i + 1]`. */
  readonly firstEntry: Int32Array;
  readonly site: Int32Array;
  readonly count: Float64Array;
  readonly bytes: Float64Array;
  /** A saved run may lack this and the columns below. */
  readonly work?: Float64Array;
  readonly barrierSlowPaths?: Float64Array;
  /** Of the objects born in the interval, what the final collection left. */
  readonly liveBytes?: Float64Array;
  /** Of those objects: the samples whose fate is known, the objects that they stand for, and those that survived. */
  readonly samples?: Float64Array;
  readonly tested?: Float64Array;
  readonly survived?: Float64Array;
}

/** What each site had alive at successive readings, each of which traced the whole heap. A site left out had nothing. */
export interface LiveHistory {
  readonly timeMs: Float64Array;
  readonly clockBytes?: Float64Array;
  /** The entries of reading `i` are those from `firstEntry[i]` up to `firstEntry[i + 1]`. */
  readonly firstEntry: Int32Array;
  readonly site: Int32Array;
  readonly bytes: Float64Array;
}

/** Objects that stayed alive, and what keeps them. */
export interface Retention {
  /** Where they were allocated, or `NO_SITE`. */
  readonly site: number;
  readonly type: string | null;
  /** How many were seen, which for a sampled input is fewer than there are. */
  readonly objects: number;
  /** What would be freed with them; `null` where the input cannot say. */
  readonly retainedBytes: number | null;
  /** When each was allocated, in order, for samples that are known to have survived. */
  readonly birthsMs?: readonly number[];
  /** `static field`, `global`; `null` where the path does not reach one. */
  readonly root: string | null;
  /** From the root to the objects. Empty where no path was recorded. */
  readonly path: readonly RetentionStep[];
}

/** Whether a search from the roots reached them. */
export const isHeld = ({ root, path }: Pick<Retention, 'root' | 'path'>): boolean => root !== null || path.length > 0;

export interface RetentionStep {
  /** In the program's own names: a field, a variable, a property. */
  readonly name: string;
  /** Of the object that it leads to. */
  readonly type?: string;
  /** How many links of a chain were folded into this one. */
  readonly repeats?: number;
  /** Where it is declared, or the line that adds to it. */
  readonly source?: SourceFrame;
}
