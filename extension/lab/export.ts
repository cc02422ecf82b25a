/** Asks how and where to export a run or a result, and writes it. */
import path from 'node:path';
import * as vscode from 'vscode';
import { ENDINGS, exportResult, exportRun, type RunFormat, writePieces } from '../../collector/lab/export/export';
import { RUN_TABLES } from '../../collector/lab/export/sheets';
import type { LabResult } from '../../collector/lab/model/results';
import type { Run } from '../../collector/run/run';
import { inform } from '../feedback';
import { askSavePath } from '../files';
import { titleOf } from '../runs/describe';

interface Offer extends vscode.QuickPickItem {
  readonly format: RunFormat;
  /** Goes between the file's name and its ending. */
  readonly suffix?: string;
  pieces(): Iterable<string>;
}

const REPORT = {
  label: 'HTML report',
  description: 'One file, with its charts, for any browser',
  format: 'html',
} as const;

async function askToExport(name: string, offers: readonly Offer[]): Promise<void> {
  const placeHolder = 'The format. To save a chart as PNG, use its camera button.';
  const offer = await vscode.window.showQuickPick(offers, { title: 'Export', placeHolder });
  if (!offer) return;
  const ending = ENDINGS[offer.format];
  // Never `NAME.experiment.json`, which is the experiment itself.
  const stem = name.replace(/\.experiment$/, '-results').replace(/[\s·,]+/g, '-');
  const filters = { [offer.label]: [ending.slice(ending.lastIndexOf('.') + 1)] };
  const file = await askSavePath(`${stem}${offer.suffix ?? ''}${ending}`, filters);
  if (file === undefined) return;
  writePieces(file, offer.pieces());
  void inform(`Exported ${path.basename(file)}.`);
}

export function askToExportRun(run: Run): Promise<void> {
  const of = (format: RunFormat): Pick<Offer, 'format' | 'pieces'> => ({
    format,
    pieces: () => exportRun(run, format),
  });
  const tables = RUN_TABLES.filter((table) => run[table]).map((table): Offer => ({
    label: `CSV: ${table}`,
    format: 'csv',
    suffix: `-${table}`,
    pieces: () => exportRun(run, 'csv', table),
  }));
  const events = { label: 'Chrome trace events', description: 'For Perfetto', ...of('chrome') };
  return askToExport(titleOf(run), [
    { ...REPORT, ...of('html') },
    ...tables,
    { label: 'JSON', description: 'The summary', ...of('json') },
    ...(run.missing.time === undefined ? [events] : []),
  ]);
}

export function askToExportResult(result: LabResult, name: string): Promise<void> {
  const offers = [REPORT, { label: 'CSV', format: 'csv' }, { label: 'JSON', format: 'json' }] as const;
  return askToExport(
    name,
    offers.map((offer) => ({ ...offer, pieces: () => exportResult(result, offer.format) })),
  );
}
