/** Allocation by site over time, from the site table's exact tallies. Thinning joins intervals, so no amount is lost. */
import type { SiteTable } from '../../heap/sites';
import { Column } from '../../run/column';
import type { Moment, SiteHistory } from '../../run/run';

const INTERVAL_BUDGET = 512;
const ENTRY_BUDGET = 500_000;
const FIRST_INTERVAL_BYTES = 256;

interface Interval {
  readonly end: Moment;
  /** `[count, bytes]` by site. */
  readonly amounts: Map<number, readonly [number, number]>;
}

export class SiteLog {
  private intervals: Interval[] = [];
  private entries = 0;
  private intervalBytes = FIRST_INTERVAL_BYTES;
  private readonly countSoFar = new Column();
  private readonly bytesSoFar = new Column();

  constructor(private readonly sites: SiteTable) {}

  isDue(clockBytes: number): boolean {
    return clockBytes >= (this.intervals.at(-1)?.end.clockBytes ?? 0) + this.intervalBytes;
  }

  endInterval(end: Moment): void {
    const interval = this.sinceLast(end);
    for (const [site, [count, bytes]] of interval.amounts) {
      this.countSoFar.add(site, count);
      this.bytesSoFar.add(site, bytes);
    }
    this.intervals.push(interval);
    this.entries += interval.amounts.size;
    if (this.intervals.length >= INTERVAL_BUDGET || this.entries >= ENTRY_BUDGET) this.widen(end.clockBytes);
  }

  history(now: Moment): SiteHistory {
    const intervals = [...this.intervals, this.sinceLast(now)];
    const entries = intervals.flatMap(({ amounts }) => [...amounts]);
    const firstEntry = new Int32Array(intervals.length + 1);
    intervals.forEach(({ amounts }, index) => (firstEntry[index + 1] = firstEntry[index] + amounts.size));
    return {
      endMs: new Float64Array(intervals.map(({ end }) => end.timeMs)),
      endClockBytes: new Float64Array(intervals.map(({ end }) => end.clockBytes)),
      firstEntry,
      site: new Int32Array(entries.map(([site]) => site)),
      count: new Float64Array(entries.map(([, [count]]) => count)),
      bytes: new Float64Array(entries.map(([, [, bytes]]) => bytes)),
    };
  }

  private sinceLast(end: Moment): Interval {
    const amounts: Interval['amounts'] = new Map();
    for (let site = 0; site < this.sites.sources.length; site++) {
      const count = this.sites.countOf(site) - this.countSoFar.at(site);
      if (count > 0) amounts.set(site, [count, this.sites.bytes[site] - this.bytesSoFar.at(site)]);
    }
    return { end, amounts };
  }

  /** Joins the intervals that end in the same stretch of the allocation clock, leaving at most half as many. */
  private widen(clockBytes: number): void {
    this.intervalBytes = Math.max(this.intervalBytes, (2 * clockBytes) / this.intervals.length);
    const stretches = new Map<number, Interval>();
    for (const interval of this.intervals) {
      const stretch = Math.ceil(interval.end.clockBytes / this.intervalBytes);
      const amounts = stretches.get(stretch)?.amounts ?? new Map<number, readonly [number, number]>();
      for (const [site, [count, bytes]] of interval.amounts) {
        const [earlierCount, earlierBytes] = amounts.get(site) ?? [0, 0];
        amounts.set(site, [earlierCount + count, earlierBytes + bytes]);
      }
      stretches.set(stretch, { end: interval.end, amounts });
    }
    this.intervals = [...stretches.values()];
    this.entries = this.intervals.reduce((total, { amounts }) => total + amounts.size, 0);
  }
}
