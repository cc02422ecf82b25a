/**
 * Keeps every pause and every slice of concurrent work, with its phases and the sites that it worked on. To the program,
 * the pauses within one allocation are one, and so they are here.
 */
import type { Counter } from '../../gc/heap/collector';
import type { Heap } from '../../gc/heap/heap';
import { Column } from '../../run/columns/column';
import { PAUSE_PARTS } from '../../run/counters';
import { type PauseTable, SITES_PER_PAUSE, type Track, TRAIT } from '../../run/pauses';
import { NO_SITE } from '../../run/sites';
import type { Stopwatch } from './stopwatch';

/** Intervals on every clock. `open` and `close` add one row. */
class Intervals {
  readonly startMs = new Column();
  readonly durationMs = new Column();
  readonly clockBytes = new Column();
  readonly work = new Column();
  readonly cycles = new Column();
  /** The rows that are complete. */
  count = 0;
  private openMs = 0;
  private openCycles = 0;

  open(watch: Stopwatch, clockBytes: number): void {
    this.startMs.set(this.count, watch.nowMs());
    this.clockBytes.set(this.count, clockBytes);
    this.openMs = watch.collectingMs();
    this.openCycles = watch.cycles;
  }

  /** The last row goes on. */
  reopen(watch: Stopwatch): void {
    this.openCycles = watch.cycles - this.cycles.at(--this.count);
  }

  close(watch: Stopwatch): void {
    this.durationMs.set(this.count, watch.collectingMs() - this.openMs);
    this.cycles.set(this.count++, watch.cycles - this.openCycles);
  }

  columns(): Required<Pick<Track, 'startMs' | 'durationMs' | 'clockBytes' | 'work'>> {
    const { count } = this;
    return {
      startMs: this.startMs.toFloat64(count),
      durationMs: this.durationMs.toFloat64(count),
      clockBytes: this.clockBytes.toFloat64(count),
      work: this.work.toFloat64(count),
    };
  }
}

/** Every method but `phaseEnded` is called with the clocks stopped. */
export class PauseLog {
  /** All collector work, by the site of the object worked on. */
  readonly siteWork = new Column();
  private readonly pauses = new Intervals();
  private readonly concurrent = new Intervals();
  private current: Intervals | undefined = undefined;
  private readonly kindNames: string[] = [];
  private readonly kind = new Column();
  private readonly triggerSite = new Column();
  private readonly topSite = new Column();
  private readonly topWork = new Column();
  private readonly phases = new Map<string, { ms: Column; work: Column; cycles: Column }>();
  private readonly counters: { counter: Counter; added: Column }[];
  private readonly traits = new Column();
  private readonly parts = new Column();
  /** The last pause: the allocation that it was in, its costliest part, and what it charged to each site. */
  private readonly last = { serial: 0, kind: 0, workBefore: 0, mostWork: 0, charges: [] as number[] };
  private phaseStartMs = 0;
  private phaseStartCycles = 0;

  constructor(
    private readonly heap: Heap,
    private readonly watch: Stopwatch,
  ) {
    this.counters = heap.collector.counters
      .filter((counter) => counter.perPause)
      .map((counter) => ({ counter, added: new Column() }));
  }

  get count(): number {
    return this.pauses.count;
  }

  /** The pause under way, or else the last one; -1 before the first. */
  get latest(): number {
    return this.current === this.pauses ? this.count : this.count - 1;
  }

  pauseStarted(kind: string): void {
    const { heap, last } = this;
    const serial = heap.pendingSerial > heap.lastSerial ? heap.pendingSerial : 0;
    if (serial !== 0 && serial === last.serial) this.reopen();
    else this.open(this.pauses);
    const row = this.count;
    if (!this.kindNames.includes(kind)) this.kindNames.push(kind);
    if (this.parts.at(row) === 0) last.mostWork = -1;
    last.serial = serial;
    last.kind = this.kindNames.indexOf(kind);
    last.workBefore = this.pauses.work.at(row);
    this.parts.add(row, 1);
    this.triggerSite.set(row, heap.allocatingSite);
    for (const { counter, added } of this.counters) added.add(row, -counter.read());
  }

  /** A store may pause but never reclaims, so a pause that does so outside an allocation was asked for. */
  sweepStarting(): void {
    if (this.current === this.pauses && this.last.serial === 0) this.traits.set(this.count, TRAIT.explicit);
  }

  concurrentStarted(): void {
    this.last.serial = 0;
    this.open(this.concurrent);
  }

  phaseEnded(name: string, work: number): void {
    this.current?.work.add(this.current.count, work);
    if (this.current !== this.pauses) return;
    let phase = this.phases.get(name);
    if (!phase) this.phases.set(name, (phase = { ms: new Column(), work: new Column(), cycles: new Column() }));
    const nowMs = this.watch.collectingMs();
    phase.ms.add(this.count, nowMs - this.phaseStartMs);
    phase.work.add(this.count, work);
    phase.cycles.add(this.count, this.watch.cycles - this.phaseStartCycles);
    this.phaseStartMs = nowMs;
    this.phaseStartCycles = this.watch.cycles;
  }

  /** Ends the pause or the concurrent slice under way, if there is one. */
  ended(): void {
    const { last } = this;
    if (this.current === this.pauses) {
      this.rankSites();
      for (const { counter, added } of this.counters) added.add(this.count, counter.read());
      const work = this.pauses.work.at(this.count) - last.workBefore;
      if (work > last.mostWork) this.kind.set(this.count, last.kind);
      last.mostWork = Math.max(last.mostWork, work);
    }
    const { charged, pauseWork } = this.heap.sites;
    last.charges.length = 0;
    while (charged.length > 0) {
      const site = charged.pop();
      last.charges.push(site, pauseWork[site]);
      this.siteWork.add(site, pauseWork[site]);
      pauseWork[site] = 0;
    }
    this.current?.close(this.watch);
    this.current = undefined;
    this.watch.setCollecting(false);
  }

  table(): PauseTable {
    const { count } = this;
    const inCycles = (column: Column): { cycles?: Float64Array } =>
      this.heap.cacheClock ? { cycles: column.toFloat64(count) } : {};
    return {
      count,
      ...this.pauses.columns(),
      ...inCycles(this.pauses.cycles),
      kind: this.kind.toInt32(count),
      kindNames: [...this.kindNames],
      ...(this.traits.length > 0 && { traits: this.traits.toInt32(count) }),
      phases: [...this.phases].map(([name, { ms, work, cycles }]) => ({
        name,
        ms: ms.toFloat64(count),
        work: work.toFloat64(count),
        ...inCycles(cycles),
      })),
      triggerSite: this.triggerSite.toInt32(count),
      topSites: {
        site: this.topSite.toInt32(count * SITES_PER_PAUSE),
        work: this.topWork.toFloat64(count * SITES_PER_PAUSE),
      },
      counters: [
        ...this.counters.map(({ counter: { key, label, unit }, added }) => ({
          key,
          label,
          unit,
          values: added.toFloat64(count),
        })),
        ...(this.parts.view().some((parts) => parts > 1)
          ? [{ ...PAUSE_PARTS, values: this.parts.toFloat64(count) }]
          : []),
      ],
    };
  }

  tracks(): Track[] {
    return this.concurrent.count > 0 ? [{ name: 'concurrent work', ...this.concurrent.columns() }] : [];
  }

  private open(intervals: Intervals): void {
    intervals.open(this.watch, this.heap.requestedBytes);
    this.enter(intervals);
  }

  /** Takes the last pause up again, with its charges, so that its sites are ranked over all of it. */
  private reopen(): void {
    const { charges } = this.last;
    for (let at = 0; at < charges.length; at += 2) {
      this.siteWork.add(charges[at], -charges[at + 1]);
      this.heap.sites.charge(charges[at], charges[at + 1]);
    }
    this.pauses.reopen(this.watch);
    this.enter(this.pauses);
  }

  private enter(intervals: Intervals): void {
    this.current = intervals;
    this.watch.setCollecting(true);
    this.phaseStartMs = this.watch.collectingMs();
    this.phaseStartCycles = this.watch.cycles;
  }

  /** A partial selection sort, which leaves `charged` holding the same sites. */
  private rankSites(): void {
    const { charged, pauseWork } = this.heap.sites;
    const { items, length } = charged;
    for (let rank = 0; rank < SITES_PER_PAUSE; rank++) {
      for (let other = rank + 1; other < length; other++) {
        const site = items[other];
        if (pauseWork[site] <= pauseWork[items[rank]]) continue;
        items[other] = items[rank];
        items[rank] = site;
      }
      this.topSite.set(this.count * SITES_PER_PAUSE + rank, rank < length ? items[rank] : NO_SITE);
      this.topWork.set(this.count * SITES_PER_PAUSE + rank, rank < length ? pauseWork[items[rank]] : 0);
    }
  }
}
