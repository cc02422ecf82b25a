/** Some rows of the pauses or of a track, taken together as what a finding is about. */
import { firstAbove } from '../../run/columns/search';
import { formatMs } from '../../run/format';
import type { Track } from '../../run/pauses';
import type { Run } from '../../run/run';
import { NO_SITE } from '../../run/sites';
import { searchable } from '../queries/axis';
import type { Symptom } from './rule';

export type Table = Pick<Track, 'startMs' | 'durationMs' | 'logLine' | 'logFile'>;

export interface Episode {
  readonly rows: readonly number[];
  readonly totalMs: number;
  readonly longestMs: number;
  /** From the first to the last, and the line of the longest. */
  readonly place: Pick<Symptom, 'span' | 'logLine' | 'logFile'>;
}

export function rowsWhere({ startMs }: Table, holds: (row: number) => boolean): number[] {
  const rows = [];
  for (let row = 0; row < startMs.length; row++) if (holds(row)) rows.push(row);
  return rows;
}

/** `msOf` gives the part of a row's time that counts. */
export function episodeOf(table: Table, rows: readonly number[], msOf?: (row: number) => number): Episode {
  const { startMs, durationMs, logLine, logFile } = table;
  let totalMs = 0;
  let longestMs = 0;
  let longest = rows[0];
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    const ms = (msOf ? msOf(row) : durationMs[row]) || 0;
    totalMs += ms;
    if (ms <= longestMs) continue;
    longestMs = ms;
    longest = row;
  }
  const last = rows[rows.length - 1];
  const span = { from: startMs[rows[0]], to: startMs[last] + (durationMs[last] || 0) };
  const place = {
    ...(span.to >= span.from && { span }),
    ...(logLine?.[longest] && { logLine: logLine[longest], ...(logFile?.[longest] && { logFile: logFile[longest] }) }),
  };
  return { rows, totalMs, longestMs, place };
}

/** The row of the last that began by then, or -1. */
export const rowAt = ({ startMs }: Table, timeMs: number): number => firstAbove(searchable(startMs), timeMs) - 1;

/** The log's line for the last pause that began by then. */
export function lineAt({ pauses }: Run, timeMs: number): Pick<Symptom, 'logLine' | 'logFile'> {
  if (!pauses) return {};
  const { span: _, ...line } = episodeOf(pauses, [rowAt(pauses, timeMs)]).place;
  return line;
}

/** `the longest pause, Full (Ergonomics), took 1.87 s`. */
export function longestPauseWords({ pauses, totals }: Run): string {
  const { maxMs } = totals.pauses;
  const row = pauses?.durationMs.indexOf(maxMs ?? NaN) ?? -1;
  const kind = pauses?.kindNames[pauses.kind[row]];
  const cause = pauses?.causeNames?.[pauses.cause?.[row] ?? -1];
  const name = cause && !kind?.includes(cause) ? `${kind} (${cause})` : kind;
  return `the longest pause${name ? `, ${name},` : ''} took ${formatMs(maxMs ?? 0)}`;
}

/** The id in a column of sites or names that has most of the rows' weight, and its share of that which has any id. */
export function commonest(
  ids: Int32Array | undefined,
  rows: readonly number[],
  weights?: Float64Array,
): { id: number; share: number } | undefined {
  if (!ids) return undefined;
  const totals: number[] = [];
  for (const row of rows) {
    if (ids[row] !== NO_SITE) totals[ids[row]] = (totals[ids[row]] ?? 0) + (weights ? weights[row] : 1);
  }
  if (totals.length === 0) return undefined;
  const most = totals.reduce((a, b) => Math.max(a, b));
  return { id: totals.indexOf(most), share: most / totals.reduce((a, b) => a + b) };
}

/** The site that most of the rows have. */
export function mainSite(sites: Int32Array | undefined, rows: readonly number[]): number | undefined {
  const top = commonest(sites, rows);
  return top && top.share >= 0.5 ? top.id : undefined;
}
