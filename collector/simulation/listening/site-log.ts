/**
 * What each site did over time, from the site table's exact tallies. An entry holds a site's running totals at the end
 * of an interval, so joining intervals only drops entries, and no amount is lost.
 */
import type { SiteTable } from '../../gc/heap/sites';
import { Column } from '../../run/columns/column';
import type { Moment } from '../../run/memory';
import type { SiteHistory } from '../../run/sites';

const INTERVAL_BUDGET = 512;
const ENTRY_BUDGET = 250_000;
const FIRST_INTERVAL_BYTES = 256;

/** One figure: how to read a site's running total, and its value in each entry. */
class Tally {
  readonly entries = new Column();

  constructor(readonly totalOf: (site: number) => number) {}
}

export class SiteLog {
  private readonly endMs = new Column();
  private readonly endClockBytes = new Column();
  private readonly endEntry = new Column();
  private readonly site = new Column();
  private readonly tallies: readonly [count: Tally, bytes: Tally, work: Tally, barrierSlowPaths: Tally];
  /** By site, the sum of its totals at its last entry. They only grow, so the sum changes when any of them does. */
  private readonly activity = new Column();
  private intervalBytes = FIRST_INTERVAL_BYTES;
  private dueAtBytes = FIRST_INTERVAL_BYTES;

  constructor(
    private readonly sites: SiteTable,
    private readonly siteWork: Column,
  ) {
    this.tallies = [
      new Tally((site) => sites.countOf(site)),
      new Tally((site) => sites.bytes[site]),
      new Tally((site) => siteWork.at(site)),
      new Tally((site) => sites.barrierSlowPaths[site]),
    ];
  }

  isDue(clockBytes: number): boolean {
    return clockBytes >= this.dueAtBytes;
  }

  endInterval({ timeMs, clockBytes }: Moment): void {
    for (const site of this.activeSites()) {
      this.activity.set(site, this.activityOf(site));
      this.site.push(site);
      for (const tally of this.tallies) tally.entries.push(tally.totalOf(site));
    }
    this.endMs.push(timeMs);
    this.endClockBytes.push(clockBytes);
    this.endEntry.push(this.site.length);
    if (this.endMs.length >= INTERVAL_BUDGET || this.site.length >= ENTRY_BUDGET) this.widen(clockBytes);
    this.dueAtBytes = clockBytes + this.intervalBytes;
  }

  /** The intervals so far, and one more that ends now. */
  history(now: Moment): SiteHistory {
    const site = Int32Array.from([...this.site.view(), ...this.activeSites()]);
    const amounts = (tally: Tally): Float64Array => {
      const before = new Float64Array(this.sites.sources.length);
      const column = tally.entries.toFloat64(site.length);
      for (let entry = 0; entry < site.length; entry++) {
        const total = entry < this.site.length ? column[entry] : tally.totalOf(site[entry]);
        column[entry] = total - before[site[entry]];
        before[site[entry]] = total;
      }
      return column;
    };
    const [count, bytes, work, barrierSlowPaths] = this.tallies.map(amounts);
    return {
      endMs: Float64Array.of(...this.endMs.view(), now.timeMs),
      endClockBytes: Float64Array.of(...this.endClockBytes.view(), now.clockBytes),
      firstEntry: Int32Array.of(0, ...this.endEntry.view(), site.length),
      ...{ site, count, bytes, work, barrierSlowPaths },
    };
  }

  private activityOf(site: number): number {
    return this.sites.countOf(site) + this.siteWork.at(site) + this.sites.barrierSlowPaths[site];
  }

  /** Those that have done anything since their last entry. */
  private activeSites(): number[] {
    const active: number[] = [];
    for (let site = 0; site < this.sites.sources.length; site++) {
      if (this.activityOf(site) !== this.activity.at(site)) active.push(site);
    }
    return active;
  }

  /** Joins the intervals that end in the same stretch of the allocation clock, leaving at most half as many. */
  private widen(clockBytes: number): void {
    const { endClockBytes, endEntry, site } = this;
    this.intervalBytes = Math.max(this.intervalBytes, Math.ceil((2 * clockBytes) / endClockBytes.length));
    const stretchOf = (interval: number): number => Math.ceil(endClockBytes.at(interval) / this.intervalBytes);
    const lastEntryOf = new Int32Array(this.sites.sources.length);
    const keptIntervals: number[] = [];
    const keptEntries: number[] = [];
    for (let interval = 0, start = 0; interval < endClockBytes.length; interval++) {
      if (stretchOf(interval) === stretchOf(interval + 1)) continue;
      const end = endEntry.at(interval);
      for (let entry = start; entry < end; entry++) lastEntryOf[site.at(entry)] = entry;
      for (let entry = start; entry < end; entry++) if (lastEntryOf[site.at(entry)] === entry) keptEntries.push(entry);
      endEntry.set(interval, keptEntries.length);
      keptIntervals.push(interval);
      start = end;
    }
    for (const column of [this.endMs, endClockBytes, endEntry]) column.keep(keptIntervals);
    for (const column of [site, ...this.tallies.map(({ entries }) => entries)]) column.keep(keptEntries);
  }
}
