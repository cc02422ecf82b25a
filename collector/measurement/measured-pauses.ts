/** The pauses and tracks of a Run, from the columns of the Readings. */
import type { Column } from '../run/columns/column';
import { firstAtLeast } from '../run/columns/search';
import type { PauseTable, Track } from '../run/pauses';
import type { IntColumn } from './int-column';
import { fileOfLine, lineInFile } from './logs/line-numbers';
import type { Gap, Readings } from './readings';

/** From this many pauses on, a finished Run takes the columns themselves: copies would double the memory. */
const HANDED_OVER_ROWS = 2 ** 13;

/** How the Run's axes relate to the log's own. */
export interface Axes {
  readonly originMs: number;
  readonly hasAllocationClock: boolean;
}

export const since = (originMs: number, timesMs: Float64Array): Float64Array =>
  originMs === 0 ? timesMs : timesMs.map((timeMs) => timeMs - originMs);

/** Gives columns of one length, in one order. Rows past a column's end hold `filler`. */
class ColumnCopier {
  constructor(
    private readonly count: number,
    private readonly order?: readonly number[],
    private readonly mayShare = false,
  ) {}

  floats(column: Column, filler = 0): Float64Array {
    if (this.mayShare && column.length === this.count) return column.view();
    return this.ordered(column.toFloat64(this.count).fill(filler, column.length));
  }

  ints(column: IntColumn): Int32Array {
    if (this.mayShare && column.length === this.count) return column.view();
    const values = new Int32Array(this.count).fill(column.filler);
    values.set(column.view());
    return this.ordered(values);
  }

  private ordered<Values extends Float64Array | Int32Array>(values: Values): Values {
    const { order } = this;
    return order ? (values.map((_, row) => values[order[row]]) as Values) : values;
  }
}

/** `isFinished`: nothing more will be written to the Readings. */
export function pauseTable(readings: Readings, axes: Axes, isFinished: boolean): PauseTable {
  const { pauses, kinds, causes, phases, counters } = readings;
  const { line, file } = pauses.lines;
  const count = pauses.startMs.length;
  const copy = new ColumnCopier(count, undefined, isFinished && count >= HANDED_OVER_ROWS);
  return {
    count,
    startMs: since(axes.originMs, copy.floats(pauses.startMs)),
    durationMs: copy.floats(pauses.durationMs),
    kind: copy.ints(pauses.kind),
    kindNames: kinds.all,
    ...(pauses.cause.length > 0 && { cause: copy.ints(pauses.cause), causeNames: causes.all }),
    ...(pauses.traits.length > 0 && { traits: copy.ints(pauses.traits) }),
    clockBytes: axes.hasAllocationClock ? copy.floats(pauses.clockBytes) : undefined,
    phases: Array.from(phases, ([name, column]) => ({ name, ms: copy.floats(column) })),
    counters: Array.from(counters, ([label, column]) => ({ ...label, values: copy.floats(column, NaN) })),
    logLine: line.view().some(Boolean) ? copy.ints(line) : undefined,
    logFile: file.length > 0 ? copy.ints(file) : undefined,
  };
}

export function tracksOf({ tracks }: Readings, { originMs }: Axes): Track[] {
  return Array.from(tracks, ([name, { role, startMs, durationMs, lines, label, labels, isInOrder }]) => {
    const { line, file } = lines;
    const starts = startMs.view();
    const copy = new ColumnCopier(
      starts.length,
      isInOrder ? undefined : [...starts.keys()].sort((a, b) => starts[a] - starts[b]),
    );
    return {
      name,
      ...(role && { role }),
      startMs: since(originMs, copy.floats(startMs)),
      durationMs: copy.floats(durationMs),
      ...(label.length > 0 && { label: copy.ints(label), labelNames: labels.all }),
      ...(line.length > 0 && { logLine: copy.ints(line) }),
      ...(file.length > 0 && { logFile: copy.ints(file) }),
    };
  });
}

/** A line's time may be the start of its pause or the end, so a gap is the longest stretch in it that has no pause. */
function betweenPauses(gap: Gap, { pauses }: Readings): Gap {
  const starts = pauses.startMs.view();
  let longest = { ...gap, endMs: gap.startMs };
  let { startMs } = gap;
  for (let row = Math.max(0, firstAtLeast(starts, startMs) - 1); startMs < gap.endMs; row++) {
    const endMs = Math.min(gap.endMs, starts[row] ?? Infinity);
    if (endMs - startMs > longest.endMs - longest.startMs) longest = { ...gap, startMs, endMs };
    startMs = Math.max(startMs, (starts[row] ?? Infinity) + pauses.durationMs.at(row));
  }
  return longest;
}

/** No track if there is no gap. Its intervals overlap neither each other nor a pause. */
export function gapTrack(found: readonly Gap[], readings: Readings, { originMs }: Axes): Track[] {
  const gaps: Gap[] = [];
  for (const gap of found.map((each) => betweenPauses(each, readings)).sort((a, b) => a.startMs - b.startMs)) {
    const last = gaps.at(-1);
    if (last && gap.startMs <= last.endMs) gaps[gaps.length - 1] = { ...last, endMs: Math.max(last.endMs, gap.endMs) };
    else if (gap.endMs > gap.startMs) gaps.push(gap);
  }
  if (gaps.length === 0) return [];
  const logFile = Int32Array.from(gaps, ({ line }) => fileOfLine(line));
  const track: Track = {
    name: 'Missing from the log',
    role: 'gap',
    startMs: Float64Array.from(gaps, ({ startMs }) => startMs - originMs),
    durationMs: Float64Array.from(gaps, ({ startMs, endMs }) => endMs - startMs),
    logLine: Int32Array.from(gaps, ({ line }) => lineInFile(line)),
    ...(logFile.some(Boolean) && { logFile }),
  };
  return [track];
}
