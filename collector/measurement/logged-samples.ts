/** The heap's levels over time, and those of its spaces. A space keeps its level until the log gives another. */
import { Column } from '../run/columns/column';
import { keepExtremes } from '../run/columns/thin';
import { added, put } from './logged-columns';

const MAX_SAMPLES = 8192;
/** Thinning costs less, for each sample, the more there are. */
const MAX_UNTHINNED = 8 * MAX_SAMPLES;

type Levels = Record<'allocatedBytes' | 'reservedBytes', Column>;

/** By their names. Each has a row for each sample, up to the last that gave it. */
export type LoggedSpaces = Map<string, Levels>;

/** Lengthens a space's columns with its latest level, or with none. */
function carry({ allocatedBytes, reservedBytes }: Levels, length: number): void {
  for (let last = allocatedBytes.length - 1; last + 1 < length; last++) {
    allocatedBytes.push(last < 0 ? NaN : allocatedBytes.at(last));
    reservedBytes.push(last < 0 ? NaN : reservedBytes.at(last));
  }
}

export class LoggedSamples {
  readonly timeMs = new Column();
  readonly clockBytes = new Column();
  readonly allocatedBytes = new Column();
  readonly reservedBytes = new Column();
  readonly liveBytes = new Column();
  readonly spaces: LoggedSpaces = new Map();
  /** Memory beside the heap. */
  readonly offHeap: LoggedSpaces = new Map();

  /** The level of a space in the latest sample. */
  setSpace(among: LoggedSpaces, name: string, allocatedBytes: number, reservedBytes: number): void {
    const row = this.timeMs.length - 1;
    if (row < 0) return;
    const levels = among.get(name) ?? added(among, name, { allocatedBytes: new Column(), reservedBytes: new Column() });
    if (!levels) return;
    carry(levels, row);
    put(levels.allocatedBytes, row, allocatedBytes);
    put(levels.reservedBytes, row, reservedBytes);
  }

  /** The rows that a Run keeps, which every space then has too. */
  extremeRows(): number[] {
    for (const levels of this.everySpace) carry(levels, this.timeMs.length);
    return keepExtremes(this.timeMs.view(), [this.allocatedBytes.view(), this.reservedBytes.view()], MAX_SAMPLES);
  }

  /** Drops all rows but the extreme ones, if there are many. */
  thin(): void {
    if (this.timeMs.length <= MAX_UNTHINNED) return;
    const rows = this.extremeRows();
    for (const column of this.columns) column.keep(rows);
  }

  /** Makes room for this many times the rows so far, or for as many as there can be between two thinnings. */
  reserve(factor: number): void {
    const mostFactor = (MAX_UNTHINNED + MAX_SAMPLES) / this.timeMs.length;
    for (const column of this.columns) column.reserve(Math.min(factor, mostFactor));
  }

  private get columns(): Column[] {
    const levels = [this, ...this.everySpace].flatMap((each) => [each.allocatedBytes, each.reservedBytes]);
    return [this.timeMs, this.clockBytes, this.liveBytes, ...levels];
  }

  private get everySpace(): Levels[] {
    return [...this.spaces.values(), ...this.offHeap.values()];
  }
}
