/**
 * A malloc trace over its allocation clock: what each stack allocated in each interval, and what each site held at the
 * interval's end. Invariant: intervals widen as the trace grows, so size follows the stacks, and no amount is lost.
 */
import { Column } from '../../run/columns/column';
import type { Run } from '../../run/run';

const MAX_INTERVALS = 512;
/** However many stacks there are. */
const MIN_INTERVALS = 32;
/** For rows and readings together. */
const ENTRY_BUDGET = 1 << 18;
const FIRST_INTERVAL_BYTES = 256;

export type HistoryParts = Required<Pick<Run, 'allocations' | 'liveHistory' | 'siteHistory'>>;

const columns = <Name extends string>(...names: Name[]): Record<Name, Column> =>
  Object.fromEntries(names.map((name) => [name, new Column()])) as Record<Name, Column>;

/** The columns of a table, each cut down to these rows. */
function keepRows(table: Record<string, Column>, rows: readonly number[]): void {
  for (const column of Object.values(table)) column.keep(rows);
}

export class BlockHistory {
  private readonly rows = columns('stack', 'site', 'bytes', 'count', 'liveBytes');
  private readonly held = columns('site', 'bytes');
  private readonly intervals = columns('endClockBytes', 'endRow', 'endHeld');
  /** By stack plus one: its latest row plus one. */
  private readonly latestRow = new Column();
  private firstOpenRow = 0;
  private intervalBytes = FIRST_INTERVAL_BYTES;
  dueAtBytes = FIRST_INTERVAL_BYTES;

  /** Gives the row that counts the block. */
  allocated(stack: number, site: number, sizeBytes: number): number {
    const { rows } = this;
    let row = this.latestRow.at(stack + 1) - 1;
    if (row < this.firstOpenRow) {
      row = rows.stack.length;
      this.latestRow.set(stack + 1, row + 1);
      rows.stack.push(stack);
      rows.site.push(site);
    }
    rows.bytes.add(row, sizeBytes);
    rows.count.add(row, 1);
    rows.liveBytes.add(row, sizeBytes);
    return row;
  }

  /** Gives the block's site. */
  freed(row: number, sizeBytes: number): number {
    this.rows.liveBytes.add(row, -sizeBytes);
    return this.rows.site.at(row);
  }

  /** If that joins intervals, gives the row that each row has become. */
  endInterval(clockBytes: number, heldBySite: Float64Array): Int32Array | undefined {
    const { rows, held, intervals } = this;
    heldBySite.forEach((bytes, site) => {
      if (bytes === 0) return;
      held.site.push(site);
      held.bytes.push(bytes);
    });
    intervals.endClockBytes.push(clockBytes);
    intervals.endRow.push(rows.stack.length);
    intervals.endHeld.push(held.site.length);
    const isFull = rows.stack.length + held.site.length >= ENTRY_BUDGET;
    const movedTo = intervals.endRow.length >= (isFull ? 2 * MIN_INTERVALS : MAX_INTERVALS) ? this.widen() : undefined;
    this.firstOpenRow = rows.stack.length;
    this.dueAtBytes = (this.stretchOf(clockBytes) + 1) * this.intervalBytes;
    return movedTo;
  }

  /** The intervals so far, and one more that ends now. A row lies at the end of its interval. */
  parts(clockBytes: number, heldBySite: Float64Array, timeAt: (clockBytes: number) => number): HistoryParts {
    const { rows, held, intervals } = this;
    const holders = [...heldBySite.keys()].filter((site) => heldBySite[site] > 0);
    const endClockBytes = Float64Array.of(...intervals.endClockBytes.view(), clockBytes);
    const endMs = endClockBytes.map(timeAt);
    const firstEntry = Int32Array.of(0, ...intervals.endRow.view(), rows.stack.length);
    const byRow = (ends: Float64Array): Float64Array => {
      const column = new Float64Array(rows.stack.length);
      ends.forEach((end, interval) => column.fill(end, firstEntry[interval], firstEntry[interval + 1]));
      return column;
    };
    const amounts = {
      site: rows.site.toInt32(),
      bytes: rows.bytes.toFloat64(),
      count: rows.count.toFloat64(),
      liveBytes: rows.liveBytes.toFloat64(),
    };
    return {
      allocations: { timeMs: byRow(endMs), clockBytes: byRow(endClockBytes), stack: rows.stack.toInt32(), ...amounts },
      siteHistory: { endMs, endClockBytes, firstEntry, ...amounts },
      liveHistory: {
        timeMs: endMs,
        clockBytes: endClockBytes,
        firstEntry: Int32Array.of(0, ...intervals.endHeld.view(), held.site.length + holders.length),
        site: Int32Array.from([...held.site.view(), ...holders]),
        bytes: Float64Array.from([...held.bytes.view(), ...holders.map((site) => heldBySite[site])]),
      },
    };
  }

  private stretchOf(clockBytes: number): number {
    return Math.floor(clockBytes / this.intervalBytes);
  }

  /** Of the intervals that end in one stretch of the clock, the first is the one that a wider history would have ended. */
  private keptIntervals(): number[] {
    const ends = this.intervals.endClockBytes.view();
    const starts = (interval: number): boolean =>
      this.stretchOf(ends[interval]) > this.stretchOf(ends[interval - 1] ?? 0);
    return [...ends.keys()].filter((interval) => starts(interval) || interval === ends.length - 1);
  }

  private widen(): Int32Array {
    const { rows, held, intervals, latestRow } = this;
    let kept: number[];
    do {
      this.intervalBytes *= 2;
      kept = this.keptIntervals();
    } while (kept.length > 0.75 * intervals.endRow.length);

    const movedTo = new Int32Array(rows.stack.length);
    const [keptRows, keptHeld]: number[][] = [[], []];
    const heldEnds = intervals.endHeld.toInt32();
    let row = 0;
    latestRow.keep([]);
    for (const interval of kept) {
      for (const firstRow = keptRows.length; row < intervals.endRow.at(interval); row++) {
        const key = rows.stack.at(row) + 1;
        if (latestRow.at(key) <= firstRow) latestRow.set(key, keptRows.push(row));
        movedTo[row] = latestRow.at(key) - 1;
        const into = keptRows[movedTo[row]];
        if (into !== row) for (const sum of [rows.bytes, rows.count, rows.liveBytes]) sum.add(into, sum.at(row));
      }
      for (let entry = heldEnds[interval - 1] ?? 0; entry < heldEnds[interval]; entry++) keptHeld.push(entry);
      intervals.endRow.set(interval, keptRows.length);
      intervals.endHeld.set(interval, keptHeld.length);
    }
    keepRows(rows, keptRows);
    keepRows(held, keptHeld);
    keepRows(intervals, kept);
    return movedTo;
  }
}
