/** The pauses by their kind and cause. */
import { percentilesInPlace, sumAndMax } from '../../run/columns/percentiles';
import { indexesIn, type Span } from '../../run/columns/search';
import type { Run } from '../../run/run';
import { searchable } from '../queries/axis';

export interface PauseKind {
  readonly kind: string;
  readonly cause: string | null;
  readonly count: number;
  readonly totalMs: number;
  readonly maxMs: number;
  readonly p95Ms: number;
  /** Of an embedded collector. */
  readonly totalWork?: number;
  readonly maxWork?: number;
  /** The row of the longest. */
  readonly longest: number;
}

interface Group {
  count: number;
  longest: number;
  totalWork: number;
  maxWork: number;
  /** Where its next length goes. */
  filled: number;
}

/** Those that start in the span, the costliest kind first: by work where there is any, so that the order repeats. */
export function pausesByKind({ pauses }: Run, span?: Span): PauseKind[] {
  if (!pauses) return [];
  const { kind, kindNames, cause, causeNames, durationMs, work } = pauses;
  const [start, end] = span ? indexesIn(searchable(pauses.startMs), span) : [0, pauses.count];
  const keyOf = (row: number): number => ((cause?.[row] ?? -1) + 1) * kindNames.length + kind[row];
  const groups = new Map<number, Group>();
  for (let row = start; row < end; row++) {
    let group = groups.get(keyOf(row));
    if (!group) groups.set(keyOf(row), (group = { count: 0, longest: row, totalWork: 0, maxWork: 0, filled: 0 }));
    group.count++;
    if (durationMs[row] > durationMs[group.longest]) group.longest = row;
    if (work && work[row] > 0) group.totalWork += work[row];
    if (work && work[row] > group.maxWork) group.maxWork = work[row];
  }
  // One column holds the lengths of every group in turn: a log may have ten million.
  const lengths = new Float64Array(end - start);
  let taken = 0;
  for (const group of groups.values()) group.filled = (taken += group.count) - group.count;
  for (let row = start; row < end; row++) {
    const group = groups.get(keyOf(row));
    if (group) lengths[group.filled++] = durationMs[row];
  }
  return Array.from(groups.values(), ({ count, longest, totalWork, maxWork, filled }): PauseKind => {
    const own = lengths.subarray(filled - count, filled);
    const time = sumAndMax(own);
    const why = causeNames?.[cause?.[longest] ?? -1] ?? null;
    return {
      // A JVM's unified log has the cause in the kind's name too.
      kind: kindNames[kind[longest]].replace(` (${why})`, ''),
      cause: why,
      count,
      totalMs: time.sum,
      maxMs: time.max,
      p95Ms: percentilesInPlace(own, [0.95])[0] ?? 0,
      ...(work && { totalWork, maxWork }),
      longest,
    };
  }).sort((a, b) => (b.totalWork ?? b.totalMs) - (a.totalWork ?? a.totalMs));
}
