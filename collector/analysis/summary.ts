/** A Run as the one JSON summary that scripts read. Keys are only ever added. */
import { sum } from '../run/columns/sum';
import type { Finding } from '../run/finding';
import type { OptionValues } from '../run/options';
import type { Problem, Run, Totals } from '../run/run';
import type { Site } from '../run/sites';

export interface Summary extends Totals {
  readonly input: string;
  readonly format: string;
  readonly collector: string | null;
  readonly options: OptionValues;
  readonly status: Run['status'];
  /** The heaps of a log that has several, and the one that this is about. */
  readonly streams?: Run['input']['streams'];
  /** Sites that allocate, most bytes first. */
  readonly sites: readonly Pick<
    Site,
    'file' | 'line' | 'function' | 'count' | 'bytes' | 'survival' | 'liveBytes' | 'pinnedBytes' | 'cyclicBytes'
  >[];
  /** The collector's own and the input's, by key. */
  readonly counters: Readonly<Record<string, number>>;
  /** Concurrent work, safepoints and stalls, which are never added to the pauses. */
  readonly tracks: readonly {
    readonly name: string;
    readonly count: number;
    readonly totalMs: number;
    readonly maxMs: number;
    readonly totalWork: number | null;
  }[];
  readonly findings: readonly Pick<Finding, 'kind' | 'file' | 'line' | 'message'>[];
  readonly errors: readonly Problem[];
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
  readonly missing: Run['missing'];
}

export function summarize(run: Run): Summary {
  return {
    input: run.input.name,
    format: run.input.format,
    collector: run.collector?.name ?? null,
    options: run.collector?.options ?? {},
    status: run.status,
    ...(run.input.streams && { streams: run.input.streams }),
    ...run.totals,
    sites: (run.sites ?? [])
      .filter(({ count, bytes }) => count > 0 || bytes > 0)
      .sort((a, b) => b.bytes - a.bytes || b.count - a.count)
      .map(({ file, line, function: name, count, bytes, survival, liveBytes, pinnedBytes, cyclicBytes }) => ({
        file,
        line,
        function: name,
        count,
        bytes,
        survival,
        liveBytes,
        pinnedBytes,
        cyclicBytes,
      })),
    counters: Object.fromEntries(run.counters.map(({ key, value }) => [key, value])),
    tracks: run.tracks.map(({ name, durationMs, work }) => ({
      name,
      count: durationMs.length,
      totalMs: sum(durationMs),
      maxMs: durationMs.reduce((longest, ms) => Math.max(longest, ms), 0),
      totalWork: work ? sum(work) : null,
    })),
    findings: run.findings.map(({ kind, file, line, message }) => ({ kind, file, line, message })),
    errors: run.errors,
    warnings: run.warnings,
    notes: run.notes,
    missing: run.missing,
  };
}
