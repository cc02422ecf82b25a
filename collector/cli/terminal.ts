/** Writing to the terminal. Results go to standard output; errors and progress go to standard error. */
import { formatProblem } from '../run/failures';
import type { Problem } from '../run/run';

export const EXIT_BAD_INPUT = 1;
export const EXIT_BAD_USAGE = 2;

const CLEAR_LINE = '\r\x1b[K';
const CONTROL_CHARACTERS = /[^\P{Cc}\n]/gu;

/** Text from a file must not steer the terminal. */
const inert = (text: string): string => text.replace(CONTROL_CHARACTERS, '\ufffd');

/** Shows one line that the next replaces, on a terminal only. An empty text clears it. */
export function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE + inert(text).slice(0, process.stderr.columns - 1));
}

export function reportProblem(problem: Problem, severity: 'error' | 'warning' = 'error'): void {
  showProgress('');
  process.stderr.write(`${inert(formatProblem({ ...problem, message: `${severity}: ${problem.message}` }))}\n`);
}

export function printText(text: string): void {
  process.stdout.write(`${inert(text)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** Aligns cells in columns. Those whose index is in `rightAligned` hold numbers. */
export function formatTable(rows: readonly (readonly string[])[], rightAligned: readonly number[] = []): string {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  const pad = (cell: string, column: number): string =>
    rightAligned.includes(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
