/** A Run cut to a stretch of its time, so that every figure and finding is of that stretch. Its times count from there. */
import { Mean } from '../run/columns/mean';
import { sumAndMax } from '../run/columns/percentiles';
import { indexesIn, type Span } from '../run/columns/search';
import { sum } from '../run/columns/sum';
import { formatMs } from '../run/format';
import type { MemorySeries, Moment } from '../run/memory';
import { pauseTotals } from '../run/pause-totals';
import { type PauseTable, SITES_PER_PAUSE } from '../run/pauses';
import type { Run, Totals } from '../run/run';
import type { Site } from '../run/sites';
import { convertPosition, extents, searchable } from './queries/axis';
import { afterCollections } from './statistics/live-readings';

type Rows = readonly [start: number, end: number];

const TIMES = new Set(['startMs', 'timeMs', 'endMs']);
const CLOCKS = new Set(['clockBytes', 'endClockBytes']);

class Cutter {
  readonly origin: Moment;

  constructor(
    run: Run,
    readonly span: Span,
  ) {
    this.origin = { timeMs: span.from, clockBytes: convertPosition(run, span.from, 'time', 'bytes') || 0 };
  }

  rowsAt(timesMs: Float64Array): Rows {
    return indexesIn(searchable(timesMs), this.span);
  }

  /** These rows of every column in the table, and in the tables that it lists. */
  table<Table extends object>(table: Table, rows: Rows): Table {
    const cut = (name: string, value: unknown): unknown => {
      if (Array.isArray(value))
        return value.map((each: unknown) => (each instanceof Object ? this.table(each, rows) : each));
      if (value instanceof Int32Array) return value.slice(...rows);
      if (!(value instanceof Float64Array)) return value;
      const origin = TIMES.has(name) ? this.origin.timeMs : CLOCKS.has(name) ? this.origin.clockBytes : 0;
      return value.slice(...rows).map((each) => each - origin);
    };
    return Object.fromEntries(Object.entries(table).map(([name, value]) => [name, cut(name, value)])) as Table;
  }

  /** Of a table whose rows each own some entries. `heads` holds the columns of the rows. */
  grouped<Heads extends object, Entries extends { firstEntry: Int32Array }>(
    heads: Heads,
    entries: Entries,
    rows: Rows,
  ): Heads & Entries {
    const firstEntry = entries.firstEntry.slice(rows[0], rows[1] + 1);
    return {
      ...this.table(entries, [firstEntry[0], firstEntry[firstEntry.length - 1]]),
      ...this.table(heads, rows),
      firstEntry: firstEntry.map((entry) => entry - firstEntry[0]),
    };
  }

  pauses(pauses: PauseTable): PauseTable {
    const [start, end] = this.rowsAt(pauses.startMs);
    const topSites = pauses.topSites && this.table(pauses.topSites, [start * SITES_PER_PAUSE, end * SITES_PER_PAUSE]);
    return { ...this.table(pauses, [start, end]), count: end - start, topSites };
  }

  moment({ timeMs, clockBytes }: Moment): Moment {
    return {
      timeMs: Math.max(0, timeMs - this.origin.timeMs),
      clockBytes: Math.max(0, clockBytes - this.origin.clockBytes),
    };
  }

  holds(timeMs: number): boolean {
    return timeMs >= this.span.from && timeMs <= this.span.to;
  }
}

function memoryTotals(memory: MemorySeries | undefined): Totals['memory'] {
  const peak = (levels: Float64Array | undefined): number | null => (levels && sumAndMax(levels).max) || null;
  const collected = memory ? afterCollections(memory) : [];
  const utilization = new Mean();
  for (const row of collected)
    utilization.add((memory?.allocatedBytes[row - 1] ?? NaN) / (memory?.reservedBytes?.[row - 1] ?? NaN));
  return {
    peakAllocatedBytes: peak(memory?.allocatedBytes),
    peakReservedBytes: peak(memory?.reservedBytes),
    peakLiveBytes: peak(Float64Array.from(collected, (row) => memory?.allocatedBytes[row] ?? 0)),
    meanUtilization: utilization.value,
    meanFragmentation: null,
  };
}

/** What the sites allocated in the stretch. What became of their objects is known only for the whole run. */
function sitesIn(
  sites: readonly Site[],
  { allocations, siteHistory }: Pick<Run, 'allocations' | 'siteHistory'>,
): Site[] {
  const table = allocations ?? siteHistory;
  const totalsOf = (ids: Int32Array | undefined, column: Float64Array | undefined): Float64Array => {
    const bySite = new Float64Array(sites.length).fill(column ? 0 : NaN);
    column?.forEach((amount, row) => (bySite[ids?.[row] ?? -1] += amount));
    return bySite;
  };
  const [count, bytes] = [table?.count, table?.bytes].map((column) => totalsOf(table?.site, column));
  const [work, slowPaths] = [siteHistory?.work, siteHistory?.barrierSlowPaths].map((column) =>
    totalsOf(siteHistory?.site, column),
  );
  return sites.map(({ file, line, function: name, wholeFunction, stack }, id) => ({
    ...{ file, line, function: name, wholeFunction, stack },
    ...{ count: count[id], bytes: bytes[id], work: work[id], barrierSlowPaths: slowPaths[id] },
    ...{
      survival: null,
      sizes: [],
      lifetimes: [],
      rescanWork: NaN,
      promotedBytes: NaN,
      cyclicBytes: NaN,
      pinnedBytes: NaN,
    },
  }));
}

/** It has no findings yet. A pause belongs to the stretch in which it starts. */
export function cutRun(run: Run, asked: Span): Run {
  const span = { from: asked.from, to: Math.max(asked.from, Math.min(asked.to, extents(run).time.to)) };
  const {
    program: _program,
    pinning: _pinning,
    outOfMemory,
    exitStatus,
    siteHistory,
    liveHistory,
    otherStreams,
    ...whole
  } = run;
  const cutter = new Cutter(run, span);
  const pauses = run.pauses && cutter.pauses(run.pauses);
  const firstPause = run.pauses ? cutter.rowsAt(run.pauses.startMs)[0] : 0;
  const memory = run.memory && cutter.table(run.memory, cutter.rowsAt(run.memory.timeMs));
  const histories = {
    allocations: run.allocations && cutter.table(run.allocations, cutter.rowsAt(run.allocations.timeMs)),
    siteHistory:
      siteHistory &&
      cutter.grouped(
        { endMs: siteHistory.endMs, endClockBytes: siteHistory.endClockBytes },
        siteHistory,
        cutter.rowsAt(siteHistory.endMs),
      ),
    liveHistory:
      liveHistory &&
      cutter.grouped(
        { timeMs: liveHistory.timeMs, clockBytes: liveHistory.clockBytes },
        liveHistory,
        cutter.rowsAt(liveHistory.timeMs),
      ),
  };
  const sites = run.sites && sitesIn(run.sites, histories);
  const siteTotal = (figure: 'count' | 'bytes'): number =>
    sites?.length ? sum(sites.map((site) => site[figure])) : NaN;
  const clockBytes = convertPosition(run, span.to, 'time', 'bytes') - cutter.origin.clockBytes;
  const snapshots = (run.arenas?.snapshots ?? [])
    .filter(({ timeMs }) => cutter.holds(timeMs))
    .map((snapshot) => ({ ...snapshot, ...cutter.moment(snapshot), pause: Math.max(-1, snapshot.pause - firstPause) }));
  return {
    ...whole,
    ...histories,
    ...{ pauses, memory, sites },
    tracks: run.tracks.map((track) => cutter.table(track, cutter.rowsAt(track.startMs))),
    phases: run.phases
      .filter(({ start, end }) => start.timeMs < span.to && end.timeMs > span.from)
      .map(({ name, start, end }) => ({ name, start: cutter.moment(start), end: cutter.moment(end) })),
    arenas: run.arenas && { ...run.arenas, snapshots },
    retention: run.retention?.map((held) => ({ ...held, birthsMs: held.birthsMs?.map((ms) => ms - span.from) })),
    ...(outOfMemory &&
      cutter.holds(outOfMemory.timeMs) && { outOfMemory: { ...outOfMemory, timeMs: outOfMemory.timeMs - span.from } }),
    ...(exitStatus !== undefined && span.to === extents(run).time.to && { exitStatus }),
    ...(otherStreams && { otherStreams: otherStreams.map((stream) => cutRun(stream, asked)) }),
    startedAtMs: run.startedAtMs === undefined ? undefined : run.startedAtMs + span.from,
    notes: [
      `This is the stretch from ${formatMs(span.from)} to ${formatMs(span.to)}, and times count from its start. Figures that are known only for the whole run are left out.`,
      ...run.notes,
    ],
    totals: {
      result: run.totals.result,
      elapsedMs: span.to - span.from,
      allocations: {
        count: Number.isNaN(siteTotal('count')) ? null : siteTotal('count'),
        bytes: [siteTotal('bytes'), clockBytes].find(Number.isFinite) ?? null,
      },
      live: { objects: null, bytes: null },
      pauses: pauseTotals(pauses),
      memory: memoryTotals(memory),
    },
    counters: [],
    findings: [],
  };
}
