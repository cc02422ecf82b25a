/**
 * A run or a result as one HTML file: the editor's own page, with its script, styles, icons and data inside it.
 * Invariant: it loads nothing, and the only script that its policy lets run is that page's.
 */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { verdictOf } from '../../analysis/verdict';
import { packageFile } from '../../package-file';
import { formatProblem } from '../../run/failures';
import { packRun } from '../../run/packing';
import type { Run } from '../../run/run';
import type { LabResult } from '../model/results';
import type { Cell } from './csv';
import { resultSheet } from './sheets';

const FONT_ADDRESS = /url\(["']?(?:\.\/)?([\w.-]+\.ttf)[^)]*\)/g;

const built = (name: string): Buffer => fs.readFileSync(path.join(packageFile('dist'), name));

const escapeHtml = (cell: Cell): string =>
  String(cell ?? '').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** For viewers that run no scripts, as those of CI artifacts often do not. */
function plainTable(result: LabResult): string {
  const { header, rows } = resultSheet(result);
  const line = (tag: string, cells: readonly Cell[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escapeHtml(cell)}</${tag}>`).join('')}</tr>`;
  return `<table>${line('th', header)}${Array.from(rows, (row) => line('td', row)).join('\n')}</table>`;
}

interface Page {
  readonly title: string;
  /** Its script and styles, in `dist`. */
  readonly bundle: string;
  /** Text that cannot end the element that holds it. */
  readonly data: string;
  /** Markup. */
  readonly withoutScripts: string;
}

function htmlPage({ title, bundle, data, withoutScripts }: Page): string {
  // The bundler has already escaped any end tag within the script.
  const script = built(`${bundle}.js`).toString();
  const styles = built(`${bundle}.css`)
    .toString()
    .replace(FONT_ADDRESS, (_, name: string) => `url(data:font/ttf;base64,${built(name).toString('base64')})`);
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const policy = `default-src 'none'; script-src ${hash(script)}; style-src ${hash(styles)}; font-src data:`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)} · GC Lens</title>
<style>${styles}</style>
</head>
<body>
<noscript><h1>${escapeHtml(title)}</h1>${withoutScripts}</noscript>
<div id="root"></div>
<script id="result" type="text/plain">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}

export function htmlReport(result: LabResult): string {
  const data = JSON.stringify(result).replaceAll('<', '\\u003c');
  return htmlPage({ title: result.title, bundle: 'report', data, withoutScripts: plainTable(result) });
}

/** `figures` is the same run as a result, for its table. */
export function runReport(run: Run, figures: LabResult): string {
  const data = gzipSync(Buffer.concat(packRun({ ...run, otherStreams: undefined }))).toString('base64');
  const findings = run.findings.map(({ message, file, line }) =>
    formatProblem({ message, file: file ?? undefined, line: line ?? undefined }),
  );
  const paragraphs = [verdictOf(run).text, ...findings].map((text) => `<p>${escapeHtml(text)}</p>`).join('');
  return htmlPage({
    title: figures.title,
    bundle: 'run-report',
    data,
    withoutScripts: paragraphs + plainTable(figures),
  });
}
