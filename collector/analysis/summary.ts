/** A Run as the one JSON summary that scripts read. Keys are only ever added. */
import { sum } from '../run/columns/sum';
import type { Finding } from '../run/finding';
import type { OptionValues } from '../run/options';
import { isMeasured, type Problem, type Run, type Totals } from '../run/run';
import type { Site } from '../run/sites';
import { footprintOf, type Level } from './statistics/footprint';
import { type PauseKind, pausesByKind } from './statistics/pause-kinds';
import { type Rates, ratesOf } from './statistics/rates';
import { type Stalls, stallsOf, throughputOf } from './statistics/standstill';
import { verdictOf } from './verdict';

type FindingSummary = Omit<Finding, 'site' | 'retention' | 'logFile'>;

export interface Summary extends Totals {
  /** One sentence. */
  readonly verdict: string;
  readonly input: string;
  readonly format: string;
  readonly collector: string | null;
  readonly options: OptionValues;
  readonly status: Run['status'];
  /** The heaps of a log that has several, and the one that this is about. */
  readonly streams?: Run['input']['streams'];
  /** The real runtime that was measured; absent when the pauses are an embedded collector's. */
  readonly runtime?: Run['runtime'];
  readonly basis: Run['basis'];
  readonly program?: Run['program'];
  readonly throughput: number | null;
  readonly stalls: Stalls | null;
  readonly rates: Rates;
  readonly pauses: Totals['pauses'] & { readonly byKind: readonly Omit<PauseKind, 'longest'>[] };
  readonly memory: Totals['memory'] & {
    readonly atPeak?: Omit<Level, 'timeMs'>;
    readonly atEnd?: Omit<Level, 'timeMs'>;
  };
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
  readonly findings: readonly FindingSummary[];
  readonly errors: readonly Problem[];
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
  readonly missing: Run['missing'];
}

/** A simulation's findings and memory are the same on every run, so their times are left out. */
function summarizeFinding(run: Run, finding: Finding): FindingSummary {
  const { site: _site, retention: _retention, logFile: _logFile, span, kind, file, line, message, ...rest } = finding;
  return { kind, file, line, message, ...rest, ...(span && isMeasured(run) && { span }) };
}

const untimed = ({ timeMs: _, ...level }: Level): Omit<Level, 'timeMs'> => level;

export function summarize(run: Run): Summary {
  const footprint = footprintOf(run);
  return {
    verdict: verdictOf(run).text,
    input: run.input.name,
    format: run.input.format,
    collector: run.collector?.name ?? null,
    options: run.collector?.options ?? {},
    status: run.status,
    ...(run.input.streams && { streams: run.input.streams }),
    ...(run.runtime && { runtime: run.runtime }),
    basis: run.basis,
    ...(run.program && { program: run.program }),
    throughput: throughputOf(run),
    stalls: stallsOf(run),
    rates: ratesOf(run),
    ...run.totals,
    pauses: { ...run.totals.pauses, byKind: pausesByKind(run).map(({ longest: _, ...kind }) => kind) },
    memory: {
      ...run.totals.memory,
      ...(footprint && { atPeak: untimed(footprint.peak), atEnd: untimed(footprint.end) }),
    },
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
    findings: run.findings.map((finding) => summarizeFinding(run, finding)),
    errors: run.errors,
    warnings: run.warnings,
    notes: run.notes,
    missing: run.missing,
  };
}
