/** The pauses by their kind and cause. */
import { percentiles, sumAndMax } from '../../run/columns/percentiles';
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

/** Those that start in the span, the costliest kind first: by work where there is any, so that the order repeats. */
export function pausesByKind({ pauses }: Run, span?: Span): PauseKind[] {
  if (!pauses) return [];
  const { kind, kindNames, cause, causeNames, durationMs, work } = pauses;
  const [start, end] = span ? indexesIn(searchable(pauses.startMs), span) : [0, pauses.count];
  const groups = new Map<number, number[]>();
  for (let row = start; row < end; row++) {
    const key = ((cause?.[row] ?? -1) + 1) * kindNames.length + kind[row];
    const rows = groups.get(key);
    if (rows) rows.push(row);
    else groups.set(key, [row]);
  }
  return Array.from(groups.values(), (rows): PauseKind => {
    const picked = (column: Float64Array): Float64Array =>
      new Float64Array(rows.length).map((_, at) => column[rows[at]]);
    const lengths = picked(durationMs);
    const time = sumAndMax(lengths);
    const worked = work && sumAndMax(picked(work));
    return {
      kind: kindNames[kind[rows[0]]],
      cause: causeNames?.[cause?.[rows[0]] ?? -1] ?? null,
      count: rows.length,
      totalMs: time.sum,
      maxMs: time.max,
      p95Ms: percentiles(lengths, [0.95])[0] ?? 0,
      ...(worked && { totalWork: worked.sum, maxWork: worked.max }),
      longest: rows[Math.max(0, lengths.indexOf(time.max))],
    };
  }).sort((a, b) => (b.totalWork ?? b.totalMs) - (a.totalWork ?? a.totalMs));
}
