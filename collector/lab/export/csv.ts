/** CSV as in RFC 4180. Invariant: no text from a user's file is a formula when a spreadsheet opens it. */

export type Cell = string | number | boolean | null | undefined;

export interface Sheet {
  readonly header: readonly string[];
  readonly rows: Iterable<readonly Cell[]>;
}

/** Without it, Excel reads the file in a legacy code page. */
const BYTE_ORDER_MARK = '\ufeff';
/** Also after a semicolon, a tab or a line break, where some spreadsheets start another cell, quotes or not. */
const FORMULA_START = /(^|[;\t\r\n])(?=[ "]{0,64}[=+\-@＝＋－＠])|^(?=\s)/g;
const NEEDS_QUOTES = /[",;\t\r\n]/;

function field(cell: Cell): string {
  if (typeof cell === 'number') return Number.isFinite(cell) ? String(cell) : '';
  const text = String(cell ?? '').replace(FORMULA_START, "$1'");
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function* csvLines({ header, rows }: Sheet): Iterable<string> {
  yield `${BYTE_ORDER_MARK}${header.map(field).join(',')}\r\n`;
  for (const row of rows) yield `${row.map(field).join(',')}\r\n`;
}
