/**
 * What a profiled Node process and `gclens profile` agree on. Each thread appends lines of JSON to a journal of its
 * own in a scratch folder. Invariant: any prefix of a journal makes a Run, however the thread ends.
 */
import fs from 'node:fs';
import path from 'node:path';
import type { SamplingProfile } from '../call-tree';

/** Names the scratch folder. */
export const SCRATCH_VARIABLE = 'GCLENS_PROFILE';

/** From this share of its limit on, a heap may fill at any moment. */
export const NEAR_LIMIT_SHARE = 0.5;

/** A thread that has not begun to close by then is not going to. One that has gets far longer. */
const ANSWER_MS = 3000;
const CLOSING_MS = 600_000;

export interface Level {
  readonly usedBytes: number;
  readonly committedBytes: number;
  readonly externalBytes: number;
  readonly spaces: readonly (readonly [name: string, usedBytes: number, committedBytes: number])[];
}

export const oldBytes = ({ spaces }: Level): number =>
  spaces.reduce((total, [name, usedBytes]) => total + (name.startsWith('new_') ? 0 : usedBytes), 0);

export const FULL_COLLECTION = 'MarkSweepCompact';

export interface Collection {
  /** As `v8.GCProfiler` names it. */
  readonly type: string;
  readonly durationMs: number;
  readonly before: Level;
  readonly after: Level;
}

export interface Start {
  readonly kind: 'start';
  readonly pid: number;
  readonly threadId: number;
  /** The main script, or nothing for `node -e`. */
  readonly script: string;
  readonly version: string;
  readonly startedAtMs: number;
  readonly limitBytes: number;
  /** The largest heap of which a snapshot is taken. */
  readonly maxSnapshotBytes: number;
}

/** The heap now, and the collections since the last tick. Times count from the start. */
export interface Tick {
  readonly kind: 'tick';
  readonly timeMs: number;
  readonly level: Level;
  readonly collections: readonly Collection[];
  /** Set if all since the last tick was the probe's own doing. */
  readonly forcedBy?: 'reading the samples' | 'heap snapshot';
}

/** As the tick's last collection left it. */
export const liveLevel = ({ collections, level }: Tick): Level => collections.at(-1)?.after ?? level;

/** What `perf_hooks` tells of a collection, once the event loop has turned. */
export type Timing = readonly [startMs: number, durationMs: number, flags: number];

export type Entry =
  | Start
  | Tick
  | { readonly kind: 'timings'; readonly timings: readonly Timing[] }
  /** All that was sampled since the last of these. */
  | { readonly kind: 'samples'; readonly intervalBytes: number; readonly profile: SamplingProfile }
  | { readonly kind: 'script'; readonly id: string; readonly url: string; readonly mapAddress?: string }
  /** The thread's snapshot file is whole, and shows the heap at the last tick. */
  | { readonly kind: 'snapshot'; readonly cpuMs: number }
  /** It is ending in good order. `skipped` is why it takes no snapshot. */
  | { readonly kind: 'end'; readonly skipped?: 'small' | 'large' | 'tool' };

/** Beside its journal and its snapshot, a thread has an empty file that is first `open`, then `closing`, then gone. */
export type FileKind = 'journal' | 'heapsnapshot' | 'partial' | 'open' | 'closing';

export class ThreadFiles {
  constructor(
    private readonly scratch: string,
    readonly pid: number,
    readonly threadId: number,
  ) {}

  static allIn(scratch: string): ThreadFiles[] {
    return fs.readdirSync(scratch).flatMap((name) => {
      const ids = /^(\d+)-(\d+)\.journal$/.exec(name);
      return ids ? [new ThreadFiles(scratch, Number(ids[1]), Number(ids[2]))] : [];
    });
  }

  path(kind: FileKind): string {
    return path.join(this.scratch, `${this.pid}-${this.threadId}.${kind}`);
  }

  has(kind: FileKind): boolean {
    return fs.existsSync(this.path(kind));
  }

  /** Whether to go on waiting for it to close. */
  isAwaited(waitedMs: number): boolean {
    if (!(waitedMs < ANSWER_MS && this.has('open')) && !(waitedMs < CLOSING_MS && this.has('closing'))) return false;
    try {
      return process.kill(this.pid, 0);
    } catch {
      return false;
    }
  }
}
