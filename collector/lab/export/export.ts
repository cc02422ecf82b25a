/** Writes a Run or a result to a file, whole or not at all, without holding a long table in memory. */
import { summarize } from '../../analysis/summary';
import { AtomicFile } from '../../files/atomic-file';
import { UsageError } from '../../run/errors';
import type { Run } from '../../run/run';
import { compareRuns } from '../comparison';
import { nameOfInput } from '../inputs';
import type { LabResult } from '../model/results';
import { csvLines } from './csv';
import { htmlReport, runReport } from './report';
import { resultSheet, runSheet, type RunTable } from './sheets';
import { traceEventLines } from './trace-events';

const CHUNK_CHARACTERS = 1 << 20;

/** The ending of each format's files, the more particular first. */
export const ENDINGS = { chrome: '.trace.json', json: '.json', csv: '.csv', html: '.html' } as const;

export type RunFormat = keyof typeof ENDINGS;
export const RUN_FORMATS = Object.keys(ENDINGS) as RunFormat[];
export const RESULT_FORMATS = ['html', 'csv', 'json'] as const;
export type ResultFormat = (typeof RESULT_FORMATS)[number];

export function formatOfFile<Format extends RunFormat>(file: string, formats: readonly Format[]): Format {
  const format = formats.find((each) => file.toLowerCase().endsWith(ENDINGS[each]));
  if (format) return format;
  throw new UsageError(`The file's name must end in one of: ${formats.map((each) => ENDINGS[each]).join(', ')}.`);
}

export function writePieces(target: string, pieces: Iterable<string>): void {
  const file = new AtomicFile(target);
  try {
    let chunk = '';
    for (const piece of pieces) {
      chunk += piece;
      if (chunk.length < CHUNK_CHARACTERS) continue;
      file.write(chunk);
      chunk = '';
    }
    file.write(chunk);
    file.commit();
  } finally {
    file.discard();
  }
}

const jsonText = (value: unknown): string[] => [`${JSON.stringify(value, null, 2)}\n`];

export function exportResult(result: LabResult, format: ResultFormat): Iterable<string> {
  if (format === 'csv') return csvLines(resultSheet(result));
  return format === 'json' ? jsonText(result) : [htmlReport(result)];
}

export function exportRun(run: Run, format: RunFormat, table: RunTable = 'pauses'): Iterable<string> {
  if (format === 'csv') return csvLines(runSheet(run, table));
  if (format === 'json') return jsonText(summarize(run));
  if (format === 'chrome') return traceEventLines(run);
  const name = nameOfInput(run.input.name);
  const label = run.collector?.name ?? name;
  const title = run.collector ? `${name} on ${label}` : name;
  return [runReport(run, compareRuns(title, [{ label, request: { input: run.request.input }, run }]))];
}
