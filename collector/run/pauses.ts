/** When the program stood still, and what else went on. */
import type { CounterColumn } from './counters';

/** How many sites each pause remembers as the ones that it worked on most. */
export const SITES_PER_PAUSE = 4;

/** What a pause's kind and cause mean, whatever the runtime calls them. Readers translate, so that rules need not. */
export const TRAIT = {
  /** Collects young objects only, so what it leaves is not known to be live. */
  minor: 1 << 0,
  /** Collects the whole heap in this one stop. */
  full: 1 << 1,
  /** The program or a tool asked for it. */
  explicit: 1 << 2,
  /** An allocation too large for a region or the nursery set it off. */
  humongous: 1 << 3,
  /** The collector fell behind: an evacuation, promotion or concurrent-mode failure, or a degenerated cycle. */
  failure: 1 << 4,
  /** Class metadata set it off, not the heap. */
  metaspace: 1 << 5,
  /** The runtime's last try before it gives up for lack of memory. */
  lastResort: 1 << 6,
} as const;

/** Every pause, in order of time, one column a field. */
export interface PauseTable {
  readonly count: number;
  readonly startMs: Float64Array;
  readonly durationMs: Float64Array;
  /** Indexes `kindNames`. */
  readonly kind: Int32Array;
  readonly kindNames: readonly string[];
  /** Why it began, in the runtime's words. Indexes `causeNames`; -1 where it is not known. */
  readonly cause?: Int32Array;
  readonly causeNames?: readonly string[];
  /** A sum of `TRAIT` bits. */
  readonly traits?: Int32Array;
  /** The allocation clock: bytes asked for before the pause. */
  readonly clockBytes?: Float64Array;
  readonly work?: Float64Array;
  readonly cycles?: Float64Array;
  /** What the pauses went on. In a log they may add up to less than the pause. */
  readonly phases: readonly PhaseColumn[];
  /** The site of the allocation or explicit collection that triggered the pause. */
  readonly triggerSite?: Int32Array;
  /** The same as a node of the Run's stacks, or `NO_STACK`. */
  readonly triggerStack?: Int32Array;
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

/**
 * `safepoint`: the whole program is stopped, from the request on; it may hold a pause. `time-to-safepoint`: the first
 * part of that. `stall`: one thread waits for memory. `assist`: one thread is made to mark. `forced`: a collection that
 * the profiler's own reading caused. `gap`: the input says nothing of this stretch, which counts in no figure.
 */
export const TRACK_ROLES = ['safepoint', 'time-to-safepoint', 'stall', 'assist', 'forced', 'gap'] as const;
export type TrackRole = (typeof TRACK_ROLES)[number];

/** Intervals that are not pauses, and are never added to them: concurrent work, safepoints, allocation stalls. */
export interface Track {
  readonly name: string;
  /** Absent for concurrent work. */
  readonly role?: TrackRole;
  readonly startMs: Float64Array;
  readonly durationMs: Float64Array;
  readonly clockBytes?: Float64Array;
  readonly work?: Float64Array;
  /** The safepoint's operation, or the stalled thread. Indexes `labelNames`; -1 for none. */
  readonly label?: Int32Array;
  readonly labelNames?: readonly string[];
  /** The line that was held up, or `NO_SITE`. */
  readonly site?: Int32Array;
  /** As for pauses; 0 where it is not known. */
  readonly logLine?: Int32Array;
  readonly logFile?: Int32Array;
}
