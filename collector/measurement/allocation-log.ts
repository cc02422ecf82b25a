/**
 * Allocation samples as a profile gives them, in any order, and the sites that they come to.
 * Invariant: memory follows the number of different stacks, not of samples, and merging rows changes no total.
 */
import { Column } from '../run/columns/column';
import type { Run } from '../run/run';
import type { Site, SiteHistory } from '../run/sites';
import { blamedNodes, framesOf } from '../run/stack-builder';
import { type AllocationTable, NO_STACK, type SourceFrame, type StackTable } from '../run/stacks';
import { Names, NO_NAME } from './logged-columns';

const ROW_BUDGET = 1 << 17;
const HISTORY_INTERVALS = 1024;
const UNKNOWN_SOURCE: SourceFrame = { file: null, line: null, function: null };
const AMOUNTS = ['bytes', 'count', 'liveBytes'] as const;

export interface AllocationSample {
  readonly timeMs: number;
  readonly stack: number;
  /** All that the sample stands for. */
  readonly bytes: number;
  readonly count?: number;
  readonly liveBytes?: number;
  readonly type?: string;
  readonly thread?: string;
}

/** One site for each line that stacks are blamed on. Site 0 is for samples without a stack. */
export class SiteIndex {
  readonly sources: SourceFrame[] = [UNKNOWN_SOURCE];
  private readonly ids = new Map<string, number>();
  private readonly blamed: Int32Array;
  private readonly siteOfFrame: Int32Array;

  constructor(readonly stacks: StackTable) {
    this.blamed = blamedNodes(stacks);
    this.siteOfFrame = new Int32Array(stacks.frames.length);
  }

  siteOf(stack: number): number {
    if (stack === NO_STACK) return 0;
    const frame = this.stacks.frame[this.blamed[stack]];
    return (this.siteOfFrame[frame] ||= this.declare(frame));
  }

  private declare(frame: number): number {
    const { origin: _, ...source } = this.stacks.frames[frame];
    const isLine = source.file !== null && source.line !== null && !source.wholeFunction;
    const key = `${source.file}\n${source.line}\n${isLine ? '' : source.function}`;
    let id = this.ids.get(key);
    if (id === undefined) this.ids.set(key, (id = this.sources.push(source) - 1));
    return id;
  }
}

export class AllocationLog {
  private readonly rows = {
    timeMs: new Column(),
    stack: new Column(),
    type: new Column(),
    thread: new Column(),
    bytes: new Column(),
    count: new Column(),
    liveBytes: new Column(),
  };
  private readonly types = new Names(Infinity);
  private readonly threads = new Names(Infinity);
  private hasCounts = false;
  private hasLiveBytes = false;
  private budget = ROW_BUDGET;
  /** How close like samples must be to share a row. Zero until the budget is first reached. */
  private widthMs = 0;
  /** By stack node plus one: 1 more than its latest row. */
  private latestRows = new Column();

  add(sample: AllocationSample): void {
    const { rows } = this;
    const type = sample.type === undefined ? NO_NAME : this.types.idOf(sample.type);
    const thread = sample.thread === undefined ? NO_NAME : this.threads.idOf(sample.thread);
    let row = this.latestRows.at(sample.stack + 1) - 1;
    const isClose = row >= 0 && Math.abs(sample.timeMs - rows.timeMs.at(row)) < this.widthMs;
    if (!isClose || rows.type.at(row) !== type || rows.thread.at(row) !== thread) {
      row = rows.timeMs.length;
      this.latestRows.set(sample.stack + 1, row + 1);
      rows.timeMs.push(sample.timeMs);
      rows.stack.push(sample.stack);
      rows.type.push(type);
      rows.thread.push(thread);
    }
    rows.bytes.add(row, sample.bytes);
    rows.count.add(row, sample.count ?? 0);
    rows.liveBytes.add(row, sample.liveBytes ?? 0);
    this.hasCounts ||= sample.count !== undefined;
    this.hasLiveBytes ||= sample.liveBytes !== undefined;
    if (rows.timeMs.length >= this.budget) this.merge();
  }

  /** Ask `index` for any other sites that the Run names, such as those of triggers, before this. */
  parts(index: SiteIndex, originMs = 0): Required<Pick<Run, 'stacks' | 'allocations' | 'sites' | 'siteHistory'>> {
    const { rows } = this;
    const [typeNames, threadNames] = [this.types.all, this.threads.all];
    const times = rows.timeMs.view();
    const order = Array.from(times.keys()).sort((a, b) => times[a] - times[b]);
    const amounts = (column: Column): Float64Array => column.pick(order);
    const ids = (column: Column): Int32Array => new Int32Array(column.pick(order));
    const stack = ids(rows.stack);
    const allocations: AllocationTable = {
      timeMs: amounts(rows.timeMs).map((timeMs) => Math.max(0, timeMs - originMs)),
      stack,
      site: stack.map((node) => index.siteOf(node)),
      bytes: amounts(rows.bytes),
      ...(this.hasCounts && { count: amounts(rows.count) }),
      ...(this.hasLiveBytes && { liveBytes: amounts(rows.liveBytes) }),
      ...(typeNames.length > 0 && { type: ids(rows.type), typeNames }),
      ...(threadNames.length > 0 && { thread: ids(rows.thread), threadNames }),
    };
    return {
      stacks: index.stacks,
      allocations,
      sites: sitesOf(allocations, index),
      siteHistory: historyOf(allocations),
    };
  }

  /** Sums like rows that lie in the same part of the run. */
  private merge(): void {
    const { timeMs, stack, type, thread } = this.rows;
    const times = timeMs.view();
    const firstMs = times.reduce((a, b) => Math.min(a, b));
    const widthMs = (times.reduce((a, b) => Math.max(a, b)) - firstMs) / HISTORY_INTERVALS || 1;
    const firstRows = new Map<string, number>();
    for (let row = 0; row < times.length; row++) {
      const key = `${Math.floor((times[row] - firstMs) / widthMs)} ${stack.at(row)} ${type.at(row)} ${thread.at(row)}`;
      const first = firstRows.get(key);
      if (first === undefined) firstRows.set(key, row);
      else for (const name of AMOUNTS) this.rows[name].add(first, this.rows[name].at(row));
    }
    const kept = [...firstRows.values()];
    for (const column of Object.values(this.rows)) column.keep(kept);
    this.widthMs = widthMs;
    this.latestRows = new Column();
    this.budget = Math.max(ROW_BUDGET, 2 * kept.length);
  }
}

function sitesOf({ stack, site, bytes, count, liveBytes }: AllocationTable, index: SiteIndex): Site[] {
  const total = (column: Float64Array | undefined, by: Int32Array, length: number): Float64Array | undefined => {
    const totals = column && new Float64Array(length);
    if (totals) column.forEach((amount, row) => (totals[by[row]] += amount));
    return totals;
  };
  const [siteBytes, counts, live] = [bytes, count, liveBytes].map((column) =>
    total(column, site, index.sources.length),
  );
  const stackBytes = total(bytes, stack, index.stacks.frame.length) ?? [];
  const heaviest = new Int32Array(index.sources.length).fill(NO_STACK);
  stack.forEach((node, row) => {
    if (!(stackBytes[heaviest[site[row]]] >= stackBytes[node])) heaviest[site[row]] = node;
  });
  return index.sources.map((source, id) => ({
    ...source,
    ...(heaviest[id] !== NO_STACK && { stack: framesOf(index.stacks, heaviest[id]) }),
    count: counts?.[id] ?? NaN,
    bytes: siteBytes?.[id] ?? NaN,
    ...(live && { liveBytes: live[id] }),
    survival: null,
    sizes: [],
    lifetimes: [],
    ...{ work: NaN, barrierSlowPaths: NaN, rescanWork: NaN, promotedBytes: NaN, cyclicBytes: NaN, pinnedBytes: NaN },
  }));
}

function historyOf(table: AllocationTable): SiteHistory {
  const { timeMs } = table;
  const widthMs = (timeMs.at(-1) ?? 0) / HISTORY_INTERVALS || 1;
  const [endMs, endClockBytes, firstEntry, site] = [new Column(), new Column(), new Column(), new Column()];
  const sums = { bytes: new Column(), count: new Column(), liveBytes: new Column() };
  const entries = new Map<number, number>();
  let clockBytes = 0;
  firstEntry.push(0);
  for (let row = 0; row < timeMs.length; row++) {
    let entry = entries.get(table.site[row]);
    if (entry === undefined) entries.set(table.site[row], (entry = site.length));
    site.set(entry, table.site[row]);
    for (const name of AMOUNTS) sums[name].add(entry, table[name]?.[row] ?? NaN);
    clockBytes += table.bytes[row];
    if (Math.floor(timeMs[row + 1] / widthMs) === Math.floor(timeMs[row] / widthMs)) continue;
    endMs.push(timeMs[row]);
    endClockBytes.push(clockBytes);
    firstEntry.push(site.length);
    entries.clear();
  }
  return {
    endMs: endMs.toFloat64(),
    endClockBytes: endClockBytes.toFloat64(),
    firstEntry: firstEntry.toInt32(),
    site: site.toInt32(),
    count: sums.count.toFloat64(),
    bytes: sums.bytes.toFloat64(),
    ...(table.liveBytes && { liveBytes: sums.liveBytes.toFloat64() }),
  };
}
