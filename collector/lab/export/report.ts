/**
 * A result as one HTML file: the editor's own page, with its script, styles, icons and data inside it.
 * Invariant: it loads nothing, and the only script that its policy lets run is that page's.
 */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { packageFile } from '../../package-file';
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

export function htmlReport(result: LabResult): string {
  // The bundler has already escaped any end tag within the script.
  const script = built('report.js').toString();
  const styles = built('report.css')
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
<title>${escapeHtml(result.title)} · GC Lens</title>
<style>${styles}</style>
</head>
<body>
<noscript><h1>${escapeHtml(result.title)}</h1>${plainTable(result)}</noscript>
<div id="root"></div>
<script id="result" type="application/json">${JSON.stringify(result).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}
