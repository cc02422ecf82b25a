/**
 * The Run: the one result model. Views know Runs, never collectors or file formats.
 *
 * A Run is plain data, fit for `postMessage` and for saving. A part that the input cannot supply is absent, never
 * zero, and `missing` says why. In a column, NaN is a value that was not logged. Times count from the start of the run.
 */
import type { CounterTotal } from './counters';
import type { Finding } from './finding';
import type { ArenaHistory, MemorySeries, Moment, Pinning } from './memory';
import type { OptionValues } from './options';
import type { PauseTable, Track } from './pauses';
import type { RunRequest } from './request';
import type { LiveHistory, Retention, Site, SiteHistory } from './sites';
import type { AllocationTable, SourceFrame, StackTable } from './stacks';

export interface Problem {
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
}

export type RunPart =
  | 'pauses'
  | 'work'
  | 'memory'
  | 'reserved'
  | 'arenas'
  | 'cells'
  | 'sites'
  | 'time'
  | 'stacks'
  | 'triggers'
  | 'survivors'
  | 'retention';

/** `exact`: counted or logged. `sampled`: scaled up from samples. `derived`: worked out from other figures. */
export const BASES = ['exact', 'sampled', 'derived', 'modelled'] as const;
export type Basis = (typeof BASES)[number];

export const OTHER_LIMITS = ['threads', 'native', 'length'] as const;

/** The program ran out of memory, or of something else that its runtime reports as such. */
export interface OutOfMemory {
  readonly timeMs: number;
  readonly message: string;
  /** What ran out, if it is a part of memory beside the heap. The memory's `offHeap` may have it under this name. */
  readonly space?: string;
  /** What was reached, if it bounds no such part: the threads or the memory that the system gives, or an array's length. */
  readonly limit?: (typeof OTHER_LIMITS)[number];
  /** The size of the allocation that failed. */
  readonly requestBytes?: number;
  readonly site?: number;
  /** Where the program was, in an input that has no sites. */
  readonly source?: SourceFrame;
  readonly logLine?: number;
}

export const isBeyondHeap = ({ space, limit }: Pick<OutOfMemory, 'space' | 'limit'>): boolean =>
  Boolean(space || limit);

export interface Run {
  /** What was asked for. For a saved run, what was asked for when it was made. */
  readonly request: RunRequest;
  readonly input: {
    /** For titles: `gcbench`, `wordfreq.zst`. */
    readonly name: string;
    readonly kind: 'workload' | 'mutator' | 'trace' | 'log' | 'profile';
    /** `workload`, `plai`, or the name of a file format. */
    readonly format: string;
    /** An input that holds several heaps, such as processes or V8's isolates, shows one at a time. */
    readonly streams?: { readonly names: readonly string[]; readonly shown: string };
    /** A workload's arguments, defaults included. */
    readonly args?: OptionValues;
    /** Changes when the input does, so that a re-run can tell whether it repeats this run. */
    readonly fingerprint?: string;
  };
  /** For a log, the runtime's collector if the log names it, with no options. */
  readonly collector: {
    /** For a user's collector, the name of its file. The request has the path. */
    readonly name: string;
    readonly options: OptionValues;
    /** Changes when a user's collector does. */
    readonly fingerprint?: string;
  } | null;
  /** The real runtime that was measured. Absent when the pauses are an embedded collector's. */
  readonly runtime?: {
    /** As in the registry of runtimes: `jvm`, `v8`, `go`. */
    readonly name: string;
    readonly version?: string;
    /** The most that the heap may grow to. */
    readonly heapLimitBytes?: number;
    readonly cpus?: number;
  };
  /** How each figure is known. Of one that is absent, it says nothing. */
  readonly basis: Partial<Record<'pauses' | 'memory' | 'allocations' | 'live', Basis>>;
  /** The version of the price list under which work was counted; absent for the first. Only equal ones compare. */
  readonly priceList?: number;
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
  readonly liveHistory?: LiveHistory;
  readonly stacks?: StackTable;
  readonly allocations?: AllocationTable;
  /** Most important first. */
  readonly retention?: readonly Retention[];
  readonly program?: ProgramFigures;
  readonly outOfMemory?: OutOfMemory;
  /** Of a profiled command that failed, as a shell gives it. Absent if it succeeded, or was asked to stop. */
  readonly exitStatus?: number;
  readonly counters: readonly CounterTotal[];
  readonly findings: readonly Finding[];
  /** The other streams of a profiled command, which has no file to be read again for them. */
  readonly otherStreams?: readonly Run[];
}

/** The program's objects are counted; the heap that holds them, and its pauses, are an embedded collector's. */
export const SIMULATED_BASIS: Run['basis'] = {
  pauses: 'modelled',
  memory: 'modelled',
  allocations: 'exact',
  live: 'exact',
};

/** Whether its pauses are a real runtime's own, and not an embedded collector's. */
export const isMeasured = ({ input }: Pick<Run, 'input'>): boolean => input.kind === 'log' || input.kind === 'profile';

/** Whether the input has only what is alive, so that its figures of allocation repeat the live ones. */
export const isSnapshot = (run: Pick<Run, 'input' | 'totals'>): boolean =>
  isMeasured(run) && run.totals.live.bytes !== null && run.totals.live.bytes === run.totals.allocations.bytes;

/** What a program that frees its own blocks did with them. Exact, and the same whatever heap replays it. */
export interface ProgramFigures {
  /** The most that it held at once, and the first moment at which it did. */
  readonly peakBytes: number;
  readonly peakMs: number;
  readonly peakClockBytes: number;
  /** Blocks that the very next call freed. Without `exactLifetimes`, a free of any equal block counts. */
  readonly temporaries: number;
  readonly exactLifetimes: boolean;
  /** What it held when the trace ended. */
  readonly neverFreedBytes: number;
  readonly neverFreedBlocks: number;
}

/** Figures for the whole run; `null` where the input cannot give one. */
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

export interface NamedPhase {
  readonly name: string;
  readonly start: Moment;
  readonly end: Moment;
}
