/**
 * The Run: the one result model. Views know Runs, never collectors or file formats.
 *
 * A Run is plain data, fit for `postMessage` and for saving. A part that the input cannot supply is absent, never
 * zero, and `missing` says why. In a column, NaN is a value that was not logged. Times count from the start of the run.
 */
import type { Finding } from './finding';
import type { OptionValues } from './options';
import type { RunRequest } from './request';
import type { SiteSource } from './stacks';

/** In a column of site ids: none. */
export const NO_SITE = -1;
/** How many sites each pause remembers as the ones that it worked on most. */
export const SITES_PER_PAUSE = 4;
/** Bucket 0 counts zeros, and bucket k values from 2^(k-1) up to but not including 2^k. */
export const HISTOGRAM_BUCKETS = 48;

export interface Problem {
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
}

export type RunPart = 'pauses' | 'work' | 'memory' | 'reserved' | 'arenas' | 'cells' | 'sites' | 'time';

export interface Run {
  /** What was asked for. For a saved run, what was asked for when it was made. */
  readonly request: RunRequest;
  readonly input: {
    /** For titles: `gcbench`, `wordfreq.zst`. */
    readonly name: string;
    readonly kind: 'workload' | 'mutator' | 'trace' | 'log';
    /** `workload`, `plai`, or the name of a file format. */
    readonly format: string;
    /** A log that holds several heaps, such as V8's isolates, shows one at a time. */
    readonly streams?: { readonly names: readonly string[]; readonly shown: string };
    /** A workload's arguments, defaults included. */
    readonly args?: OptionValues;
    /** Changes when the input does, so that a re-run can tell whether it repeats this run. */
    readonly fingerprint?: string;
  };
  /** For a log, the runtime's collector if the log names it, with no options. */
  readonly collector: { readonly name: string; readonly options: OptionValues } | null;
  readonly status: 'running' | 'complete' | 'cancelled' | 'failed';
  /** Why it failed, first cause first. */
  readonly errors: readonly Problem[];
  readonly warnings: readonly string[];
  /** How to read this kind of input: what is modelled, approximate or not seen. */
  readonly notes: readonly string[];
  /** For each absent part, a sentence that says why and, if it can, what would add it. */
  readonly missing: Partial<Record<RunPart, string>>;
  /** The wall-clock time of the start, in milliseconds since 1970, where a log has one. */
  readonly startedAtMs?: number;
  readonly totals: Totals;
  readonly pauses?: PauseTable;
  readonly tracks: readonly Track[];
  readonly phases: readonly NamedPhase[];
  readonly memory?: MemorySeries;
  readonly arenas?: ArenaHistory;
  readonly pinning?: Pinning;
  /** Indexed by site id. Sites that only store have a count of zero. */
  readonly sites?: readonly Site[];
  readonly siteHistory?: SiteHistory;
  readonly counters: readonly CounterTotal[];
  readonly findings: readonly Finding[];
}

/** Exact figures for the whole run; `null` where the input cannot give one. */
export interface Totals {
  /** The workload's return value, as JSON data. */
  readonly result: unknown;
  readonly elapsedMs: number | null;
  /** On the memory-hierarchy clock, mutator and collector together. */
  readonly elapsedCycles?: number;
  readonly allocations: { readonly count: number | null; readonly bytes: number | null };
  readonly live: { readonly objects: number | null; readonly bytes: number | null };
  readonly pauses: PauseTotals;
  readonly memory: {
    readonly peakAllocatedBytes: number | null;
    readonly peakReservedBytes: number | null;
    readonly meanUtilization: number | null;
    readonly meanFragmentation: number | null;
    /** Fragmentation taken in each arena, then averaged. */
    readonly meanArenaFragmentation?: number | null;
    /** The most that any collection left. */
    readonly peakLiveBytes?: number | null;
  };
}

/** Percentiles are by nearest rank, and `null` when there was no pause. */
export interface PauseTotals {
  readonly count: number | null;
  readonly totalMs: number | null;
  readonly maxMs: number | null;
  readonly p50Ms: number | null;
  readonly p99Ms: number | null;
  readonly totalWork: number | null;
  readonly maxWork: number | null;
  readonly totalCycles?: number;
  readonly maxCycles?: number;
}

/** Every pause, in order of time, one column a field. */
export interface PauseTable {
  readonly count: number;
  readonly startMs: Float64Array;
  readonly durationMs: Float64Array;
  /** Indexes `kindNames`. */
  readonly kind: Int32Array;
  readonly kindNames: readonly string[];
  /** The allocation clock: bytes asked for before the pause. */
  readonly clockBytes?: Float64Array;
  readonly work?: Float64Array;
  readonly cycles?: Float64Array;
  /** What the pauses went on. In a log they may add up to less than the pause. */
  readonly phases: readonly PhaseColumn[];
  /** The site of the allocation or explicit collection that triggered the pause. */
  readonly triggerSite?: Int32Array;
  /** `SITES_PER_PAUSE` entries a pause, most work first, padded with `NO_SITE`. */
  readonly topSites?: { readonly site: Int32Array; readonly work: Float64Array };
  /** Further figures for each pause: cards scanned, heap before and after. */
  readonly counters: readonly CounterColumn[];
  /** For a log, the line of the file that reports the pause. */
  readonly logLine?: Int32Array;
  /** For a rotated set, which file that is: 0 for the request's input, then its companions. */
  readonly logFile?: Int32Array;
}

export interface PhaseColumn {
  readonly name: string;
  readonly ms: Float64Array;
  readonly work?: Float64Array;
  readonly cycles?: Float64Array;
}

export interface CounterLabel {
  readonly key: string;
  readonly label: string;
  readonly unit: 'count' | 'bytes' | 'ms' | 'share';
}

export interface CounterTotal extends CounterLabel {
  readonly value: number;
}

export interface CounterColumn extends CounterLabel {
  readonly values: Float64Array;
}

/** Intervals that are not pauses, and are never added to them: concurrent work, safepoints, allocation stalls. */
export interface Track {
  readonly name: string;
  readonly startMs: Float64Array;
  readonly durationMs: Float64Array;
  readonly clockBytes?: Float64Array;
  readonly work?: Float64Array;
}

/** A moment, on both of the axes that views offer. `clockBytes` is NaN where a log cannot give it. */
export interface Moment {
  readonly timeMs: number;
  readonly clockBytes: number;
}

export interface NamedPhase {
  readonly name: string;
  readonly start: Moment;
  readonly end: Moment;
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

/** The sparse arenas of an embedded heap, after the sweep that left most of them unused. */
export interface Pinning {
  readonly arenas: number;
  readonly freeBytes: number;
  /** The part of those that the program did not go on to fill. The rest was no waste. */
  readonly idleBytes: number;
  readonly survivorBytes: number;
  /** The whole heap's, at the time. */
  readonly reservedBytes: number;
}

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
  /** Estimated bytes alive at the end, by the equal part of the run in which they were born. */
  readonly survivorsByBirth?: readonly number[];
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
