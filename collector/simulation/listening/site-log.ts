/**
 * What each site did over time, from the site table's exact tallies. An entry holds a site's running totals at the end
 * of an interval, so joining intervals only drops entries, and no amount is lost.
 */
import type { SiteTable } from '../../gc/heap/sites';
import { Column } from '../../run/columns/column';
import { Rows } from '../../run/columns/rows';
import type { Moment } from '../../run/memory';
import type { SiteHistory } from '../../run/sites';

const INTERVAL_BUDGET = 512;
const ENTRY_BUDGET = 250_000;
const FIRST_INTERVAL_BYTES = 256;

/** An interval's fields. */
const END_MS = 0;
const END_CLOCK_BYTES = 1;
const END_ENTRY = 2;
/** An entry's. */
const SITE = 0;
const COUNT = 1;
const BYTES = 2;
const WORK = 3;
const BARRIER_SLOW_PATHS = 4;

export class SiteLog {
  private readonly intervals = new Rows(END_ENTRY + 1);
  private readonly entries = new Rows(BARRIER_SLOW_PATHS + 1);
  /** By site, the sum of its totals at its last entry. They only grow, so the sum changes when any of them does. */
  private readonly activity = new Column();
  private intervalBytes = FIRST_INTERVAL_BYTES;
  private dueAtBytes = FIRST_INTERVAL_BYTES;

  constructor(
    private readonly sites: SiteTable,
    private readonly siteWork: Column,
  ) {}

  isDue(clockBytes: number): boolean {
    return clockBytes >= this.dueAtBytes;
  }

  endInterval(now: Moment): void {
    const { intervals, entries } = this;
    for (let entry = this.append(now); entry < entries.length; entry++) {
      const activity = entries.at(entry, COUNT) + entries.at(entry, WORK) + entries.at(entry, BARRIER_SLOW_PATHS);
      this.activity.set(entries.at(entry, SITE), activity);
    }
    if (intervals.length >= INTERVAL_BUDGET || entries.length >= ENTRY_BUDGET) this.widen(now.clockBytes);
    this.dueAtBytes = now.clockBytes + this.intervalBytes;
  }

  /** The intervals so far, and one more that ends now. */
  history(now: Moment): SiteHistory {
    const { intervals, entries } = this;
    const endedEntries = this.append(now);
    const site = new Int32Array(entries.column(SITE));
    const history = {
      endMs: intervals.column(END_MS),
      endClockBytes: intervals.column(END_CLOCK_BYTES),
      firstEntry: Int32Array.of(0, ...intervals.column(END_ENTRY)),
      site,
      count: this.amounts(site, COUNT),
      bytes: this.amounts(site, BYTES),
      work: this.amounts(site, WORK),
      barrierSlowPaths: this.amounts(site, BARRIER_SLOW_PATHS),
    };
    intervals.length--;
    entries.length = endedEntries;
    return history;
  }

  /** Adds an interval, with an entry for each site that has done anything since its last. Gives the first of those. */
  private append({ timeMs, clockBytes }: Moment): number {
    const { sites, intervals, entries } = this;
    const first = entries.length;
    for (let site = 0; site < sites.sources.length; site++) {
      const count = sites.countOf(site);
      const work = this.siteWork.at(site);
      const slowPaths = sites.barrierSlowPaths[site];
      if (count + work + slowPaths === this.activity.at(site)) continue;
      const entry = entries.add();
      const { values } = entries;
      values[entry + SITE] = site;
      values[entry + COUNT] = count;
      values[entry + BYTES] = sites.bytes[site];
      values[entry + WORK] = work;
      values[entry + BARRIER_SLOW_PATHS] = slowPaths;
    }
    const interval = intervals.add();
    intervals.values[interval + END_MS] = timeMs;
    intervals.values[interval + END_CLOCK_BYTES] = clockBytes;
    intervals.values[interval + END_ENTRY] = entries.length;
    return first;
  }

  /** What each entry added to its site's total. */
  private amounts(site: Int32Array, field: number): Float64Array {
    const before = new Float64Array(this.sites.sources.length);
    const column = this.entries.column(field);
    for (let entry = 0; entry < column.length; entry++) {
      const total = column[entry];
      column[entry] = total - before[site[entry]];
      before[site[entry]] = total;
    }
    return column;
  }

  /** Joins the intervals that end in the same stretch of the allocation clock, leaving at most half as many. */
  private widen(clockBytes: number): void {
    const { intervals, entries } = this;
    const width = (this.intervalBytes = Math.max(this.intervalBytes, Math.ceil((2 * clockBytes) / intervals.length)));
    const stretch = intervals.column(END_CLOCK_BYTES).map((bytes) => Math.ceil(bytes / width));
    const site = new Int32Array(entries.column(SITE));
    const lastEntryOf = new Int32Array(this.sites.sources.length);
    const keptIntervals: number[] = [];
    const keptEntries: number[] = [];
    for (let interval = 0, start = 0; interval < stretch.length; interval++) {
      if (stretch[interval] === stretch.at(interval + 1)) continue;
      const end = intervals.at(interval, END_ENTRY) | 0;
      for (let entry = start; entry < end; entry++) lastEntryOf[site[entry]] = entry;
      for (let entry = start; entry < end; entry++) if (lastEntryOf[site[entry]] === entry) keptEntries.push(entry);
      intervals.values[interval * intervals.width + END_ENTRY] = keptEntries.length;
      keptIntervals.push(interval);
      start = end;
    }
    intervals.keep(keptIntervals);
    entries.keep(keptEntries);
  }
}
