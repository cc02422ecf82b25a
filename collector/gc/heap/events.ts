/** What a heap tells the outside. Statistics are one listener; a collector knows nothing of them. */
import type { Ref, SiteId } from './layout';

/**
 * Emitted by the collector. Its work is reported through `phaseEnded`, inside a pause or a concurrent slice; neither
 * nests. At `pauseEnded`, `sweepStarting` and `sweepFinished` its spaces must be fit to walk.
 */
export interface CollectorEvents {
  /** The mutator stops. `kind` is shown to users: `incremental`, `minor`, `full`. */
  pauseStarted(kind: string): void;
  /** The time since the start, or since the last phase, went on this one: `roots`, `mark`, `copy`, `sweep`. */
  phaseEnded(phase: string, work: number): void;
  pauseEnded(): void;
  /** Work that a second thread does, or would do, while the mutator runs. It is shown, but is not a pause. */
  concurrentStarted(): void;
  concurrentEnded(): void;
  /** Memory is about to be reclaimed, by sweeping or by evacuation: the moment at which utilization is taken. */
  sweepStarting(): void;
  /** That reclaiming is over, however many pauses it took: the moment at which fragmentation is taken. */
  sweepFinished(): void;
}

/** Emitted by the heap, on the mutator's behalf. */
export interface MutatorEvents {
  /** A new object was picked to stand for `weight` allocations of its site. */
  objectSampled(ref: Ref, site: SiteId, weight: number): void;
  /** The input says that a sampled object is dead as of now. */
  sampleDied(ref: Ref): void;
  /** The program entered a named phase; `null` ends the current one. */
  phaseNamed(name: string | null): void;
  /** Runs bookkeeping that is neither the program's nor the collector's, with the clocks stopped. */
  offClock(task: () => void): void;
}

export type HeapListener = CollectorEvents & MutatorEvents;

const ignore = (): void => undefined;

/** A listener for a heap that nobody watches. Spread it to hear only some events. */
export const SILENT: HeapListener = {
  pauseStarted: ignore,
  phaseEnded: ignore,
  pauseEnded: ignore,
  concurrentStarted: ignore,
  concurrentEnded: ignore,
  sweepStarting: ignore,
  sweepFinished: ignore,
  objectSampled: ignore,
  sampleDied: ignore,
  phaseNamed: ignore,
  offClock: (task) => task(),
};
