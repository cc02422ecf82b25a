/** Where heap profiles, which have the wall clock, lie among the pauses of a log or a trace, which seldom have. */
import { interpolate } from '../../run/columns/search';
import type { Track } from '../../run/pauses';
import type { Run } from '../../run/run';
import { type HeapProfile, totalOf } from './heap-profile';

/** How far sampling and lag may put a profile's total from that of the same stretch of a log. */
const SAME_TOTAL_RATIO = 1.25;

export interface Aligned {
  /** Longer than it was, if profiles lie outside it. */
  readonly run: Run;
  readonly timesMs: readonly number[];
  readonly notes: readonly string[];
}

/** Since the first. Profiles without a time are put a second apart. */
export function timesOf(series: readonly HeapProfile[]): { readonly timesMs: number[]; readonly isTimed: boolean } {
  const isTimed = series.every(({ takenAtMs }) => takenAtMs > 0);
  return {
    isTimed,
    timesMs: series.map(({ takenAtMs }, at) => (isTimed ? takenAtMs - series[0].takenAtMs : 1000 * at)),
  };
}

/** The Run begins `beforeMs` earlier and ends `afterMs` later, in gaps that count in no figure. */
function lengthened(run: Run, beforeMs: number, afterMs: number): Run {
  const endMs = beforeMs + (run.totals.elapsedMs ?? 0);
  const gaps = [
    [0, beforeMs],
    [endMs, afterMs],
  ].filter(([, durationMs]) => durationMs > 0);
  if (gaps.length === 0) return run;
  const later = (timesMs: Float64Array): Float64Array => timesMs.map((timeMs) => timeMs + beforeMs);
  const [startMs, durationMs] = [0, 1].map((column) => Float64Array.from(gaps, (gap) => gap[column]));
  const outside: Track = { name: 'Profiles only', role: 'gap', startMs, durationMs };
  return {
    ...run,
    startedAtMs: run.startedAtMs && run.startedAtMs - beforeMs,
    totals: { ...run.totals, elapsedMs: endMs + afterMs },
    pauses: run.pauses && { ...run.pauses, startMs: later(run.pauses.startMs) },
    tracks: [...run.tracks.map((track) => ({ ...track, startMs: later(track.startMs) })), outside],
    memory: run.memory && { ...run.memory, timeMs: later(run.memory.timeMs) },
  };
}

/** The time of the first profile on the Run's axis, and how that is known. */
function offsetOf(run: Run, series: readonly HeapProfile[]): { readonly offsetMs: number; readonly note?: string } {
  const { timesMs, isTimed } = timesOf(series);
  if (isTimed && run.startedAtMs !== undefined) return { offsetMs: series[0].takenAtMs - run.startedAtMs };
  const { timeMs = [], clockBytes = [] } = run.memory ?? {};
  const offsets = series
    .map((profile, at) => ({ bytes: totalOf(profile, 'bytes'), at }))
    .filter(({ bytes, at }) => !series[at].isDelta && bytes <= SAME_TOTAL_RATIO * (clockBytes.at(-1) ?? NaN))
    .map(({ bytes, at }) => interpolate(clockBytes, timeMs, bytes) - timesMs[at])
    .sort((a, b) => a - b);
  const lead = 'The profiles and the pauses share no clock, so';
  if (offsets.length > 0) {
    return {
      offsetMs: offsets[offsets.length >> 1],
      note: `${lead} they are lined up by the bytes allocated, which is approximate.`,
    };
  }
  return {
    offsetMs: (run.totals.elapsedMs ?? 0) - timesMs[timesMs.length - 1],
    note: `${lead} the last profile is put at the end of the pauses, which may be far from the truth.`,
  };
}

export function align(timeline: Run, series: readonly HeapProfile[]): Aligned {
  const { timesMs } = timesOf(series);
  const { offsetMs, note } = offsetOf(timeline, series);
  const beforeMs = Math.max(0, -offsetMs);
  const afterMs = Math.max(0, offsetMs + timesMs[timesMs.length - 1] - (timeline.totals.elapsedMs ?? 0));
  const run = lengthened(timeline, beforeMs, afterMs);
  const ratio = totalOf(series[series.length - 1], 'bytes') / (timeline.totals.allocations.bytes ?? NaN);
  const isSameStretch = Math.max(ratio, 1 / ratio) <= SAME_TOTAL_RATIO;
  const otherStretch =
    'The profiles count allocations over another stretch than the pauses cover, so the run has no one length or rate.';
  return {
    run: isSameStretch ? run : { ...run, totals: { ...run.totals, elapsedMs: null } },
    timesMs: timesMs.map((timeMs) => timeMs + offsetMs + beforeMs),
    notes: [...(note ? [note] : []), ...(isSameStretch ? [] : [otherStretch])],
  };
}
