/** What the tables of the Readings are made of. Names come from the file, so each table limits how many it tells apart. */
import type { Column } from '../run/columns/column';
import { IntColumn } from './int-column';
import { fileOfLine, lineInFile } from './logs/line-numbers';

const MAX_COLUMNS = 64;
const MAX_NAMES = 256;

/** In a column of ids, a row that has no name. */
export const NO_NAME = -1;

/** Numbers names as they come. Past the limit, every new one is `other`. */
export class Names {
  private readonly ids = new Map<string, number>();
  /** Most rows have the name of the last, and comparing it costs less than looking it up. */
  private lastName: string | undefined = undefined;
  private lastId = 0;

  constructor(private readonly limit = MAX_NAMES) {}

  get all(): string[] {
    return [...this.ids.keys()];
  }

  idOf(name: string): number {
    if (name !== this.lastName) this.lastId = this.lookUp((this.lastName = name));
    return this.lastId;
  }

  private lookUp(name: string): number {
    const { ids, limit } = this;
    let id = ids.get(name);
    if (id === undefined) ids.set(ids.size < limit ? name : 'other', (id = Math.min(ids.size, limit)));
    return id;
  }
}

/** Where in the log each row is reported. */
export class LineColumns {
  readonly line = new IntColumn();
  /** Ends with the last row that is not in the input itself. */
  readonly file = new IntColumn();

  set(row: number, line: number): void {
    this.line.set(row, lineInFile(line));
    if (fileOfLine(line) > 0) this.file.set(row, fileOfLine(line));
  }

  /** The file was replaced, so the lines that were read from it are no longer there. */
  forget(place: number): void {
    const { line, file } = this;
    for (let row = 0; row < line.length; row++) if (file.at(row) === place) line.set(row, 0);
  }
}

/** Gives nothing if there is no room for another. */
export const added = <Key, Value>(map: Map<Key, Value>, key: Key, value: Value): Value | undefined =>
  map.size < MAX_COLUMNS ? map.set(key, value).get(key) : undefined;

/** Rows that are skipped hold a value that was not logged. */
export function put(column: Column, row: number, value: number): void {
  if (column.length > row) return column.set(row, value);
  while (column.length < row) column.push(NaN);
  column.push(value);
}
