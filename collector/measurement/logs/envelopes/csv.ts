/** A table with the runtime's text in one column. Runtimes write commas too, so a table must show a header, quotes or tabs. */
import type { Stamper } from '../log';
import { lineInFile } from '../line-numbers';
import { type Envelope, feed, type LineSink, type Recognizer, type SourceLine } from './envelope';
import { holdsRecord, MessageLines } from './messages';
import { joinSources, sourceRank } from './sources';

const DELIMITERS = [',', ';', '\t'];
const NAME = /^(?:[@_#a-z][\w .@:()/{}-]{0,79})?$/i;
/** A title may come before the header. */
const HEADER_WITHIN_ROWS = 5;
/** A quote that is still open after this much was not the start of a cell. */
const MAX_CELL_LENGTH = 2 ** 20;

interface Row {
  readonly cells: string[];
  /** The columns that were wholly in quotes. */
  readonly quoted: Set<number>;
  readonly source: string;
  readonly line: number;
}

/** Gathers lines into rows: a cell in quotes may hold line ends. */
function rowSplitter(delimiter: string, take: (row: Row) => void, end?: () => void): LineSink {
  let row: Row | undefined;
  let cell = '';
  let inQuotes = false;
  const finish = (): void => {
    if (row) take({ ...row, cells: [...row.cells, cell] });
    [row, cell, inQuotes] = [undefined, '', false];
  };
  return {
    push(text, source, line) {
      row ??= { cells: [], quoted: new Set(), source, line };
      for (let at = 0; at < text.length;) {
        if (!inQuotes && cell === '' && text[at] === '"') {
          inQuotes = true;
          at++;
        }
        const stop = text.indexOf(inQuotes ? '"' : delimiter, at);
        cell += text.slice(at, stop < 0 ? undefined : stop);
        if (stop < 0) break;
        at = stop + 1;
        if (!inQuotes) {
          row.cells.push(cell);
          cell = '';
        } else if (text[at] === '"') cell += text[at++];
        else {
          inQuotes = false;
          if (at === text.length || text[at] === delimiter) row.quoted.add(row.cells.length);
        }
      }
      if (inQuotes && cell.length < MAX_CELL_LENGTH) cell += '\n';
      else finish();
    },
    end() {
      finish();
      end?.();
    },
  };
}

function tableOf(delimiter: string, column: number, header: Row | undefined): Envelope {
  const names = header?.cells ?? [];
  const sourceColumns = [...names.keys()].filter((index) => sourceRank(names[index]) !== undefined);
  return (inner) => {
    const lines = new MessageLines(inner);
    const take = ({ cells, source, line }: Row): void => {
      if (header && (lineInFile(line) <= header.line || cells[column] === names[column])) return;
      // A row too short to have the column is no row of the table.
      const message = cells[column] ?? cells.join(delimiter);
      lines.push(message, joinSources(source, ...sourceColumns.map((index) => cells[index])), line, 1);
    };
    return rowSplitter(delimiter, take, () => {
      lines.flush();
      inner.end();
    });
  };
}

/** Whether there is a header, a quote or a tab at all. Most logs have none, and need not be cut into cells. */
function mayBeTable(delimiter: string, sample: readonly SourceLine[]): boolean {
  const sign = delimiter === '\t' ? delimiter : `${delimiter}"`;
  const isHeader = ({ text }: SourceLine): boolean => text.split(delimiter).every((name) => NAME.test(name));
  return (
    sample.slice(0, HEADER_WITHIN_ROWS).some(isHeader) ||
    sample.some(({ text }) => text.startsWith('"') || text.includes(sign))
  );
}

function recognizeWith(delimiter: string, sample: readonly SourceLine[], stampOf: Stamper): Envelope | undefined {
  if (!mayBeTable(delimiter, sample)) return undefined;
  const rows: Row[] = [];
  const splitter = rowSplitter(delimiter, (row) => rows.push(row));
  feed(splitter, sample);
  splitter.end();
  const columnOf = ({ cells }: Row): number => cells.findIndex((cell) => holdsRecord(cell, stampOf));
  const first = rows.findIndex((row) => columnOf(row) >= 0);
  if (first < 0) return undefined;
  const column = columnOf(rows[first]);
  const { cells } = rows[first];
  const header = rows
    .slice(0, Math.min(first, HEADER_WITHIN_ROWS))
    .find(({ cells: names }) => names.length === cells.length && names.every((name) => NAME.test(name)));
  const isOwn = (row: Row): boolean => columnOf(row) === column;
  const quotedCount = rows.filter((row) => row.quoted.has(column) && isOwn(row)).length;
  const hasQuotes = quotedCount > 1 || (quotedCount === 1 && rows.filter(isOwn).length === 1);
  const isTable = hasQuotes || (header ? cells.length > 1 : delimiter === '\t' && column < cells.length - 1);
  return isTable ? tableOf(delimiter, column, header) : undefined;
}

export const recognizeCsv: Recognizer = (sample, stampOf) => {
  const start = sample.slice(0, HEADER_WITHIN_ROWS).map(({ text }) => text.replaceAll(/"[^"]*(?:"|$)/g, ''));
  const rowsWith = (delimiter: string): number => start.filter((text) => text.includes(delimiter)).length;
  for (const delimiter of DELIMITERS.toSorted((a, b) => rowsWith(b) - rowsWith(a))) {
    const envelope = recognizeWith(delimiter, sample, stampOf);
    if (envelope) return envelope;
  }
  return undefined;
};
