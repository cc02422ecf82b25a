/** The listener that turns a heap's events into the measured parts of a Run. All of its own work is off the clocks. */
import type { HeapListener } from '../../gc/heap/events';
import type { Heap } from '../../gc/heap/heap';
import type { Ref, SiteId } from '../../gc/heap/layout';
import { outOfLine } from '../../gc/heap/out-of-line';
import { Mean } from '../../run/columns/mean';
import { sum } from '../../run/columns/sum';
import type { Moment } from '../../run/memory';
import { pauseTotals } from '../../run/pause-totals';
import type { RunRequest } from '../../run/request';
import type { NamedPhase, Run, Totals } from '../../run/run';
import type { Retention, Site } from '../../run/sites';
import { type Census, takeCensus } from '../survey/census';
import { findHolders } from '../survey/holders';
import { ArenaLog } from './arena-log';
import { LiveLog } from './live-log';
import { MemoryLog } from './memory-log';
import { ObjectSamples } from './object-samples';
import { PauseLog } from './pause-log';
import { SiteLog } from './site-log';
import { Stopwatch } from './stopwatch';

const MAX_NAMED_PHASES = 10_000;
/** A heap takes about this much for each byte that is alive. */
const ROOM_PER_LIVE_BYTE = 2;

export type Measurements = Required<
  Pick<Run, 'pauses' | 'tracks' | 'phases' | 'memory' | 'arenas' | 'sites' | 'siteHistory' | 'liveHistory' | 'counters'>
> &
  Pick<Run, 'pinning' | 'retention'> & {
    readonly totals: Omit<Totals, 'result'>;
  };

/** A site's figures but for those that the final collection adds to. */
type SiteTotals = Omit<Site, 'survival' | 'sizes' | 'lifetimes' | 'cyclicBytes' | 'pinnedBytes'>;
type Running = Omit<Measurements, 'sites'> & { readonly sites: readonly SiteTotals[] };

/** The methods are called off the clocks. */
export interface ListenerHooks extends Pick<RunRequest, 'withoutCells'> {
  /** After every pause, the final collection's included. */
  afterPause?(): void;
  /** Now and then, at a point where `measurements` may be called. */
  tick?(): void;
}

export class RunListener implements HeapListener {
  // A heap needs its listener first, so these wait for `start`.
  private heap!: Heap;
  private watch!: Stopwatch;
  private pauses!: PauseLog;
  private memory!: MemoryLog;
  private live!: LiveLog;
  private arenas!: ArenaLog;
  private samples!: ObjectSamples;
  private siteLog!: SiteLog;
  private readonly utilization = new Mean();
  private readonly phases: NamedPhase[] = [];
  private openPhase: Omit<NamedPhase, 'end'> | undefined = undefined;
  /** The measurements as the mutator left them. Once they are set, the collector's events count for nothing. */
  private ended: Running | undefined = undefined;
  private census: Census | undefined = undefined;
  private retention: readonly Retention[] = [];
  /** The clocks are waiting for the first allocation or pause. */
  private waiting = false;

  constructor(private readonly hooks: ListenerHooks = {}) {}

  /**
   * Starts the clocks, for the heap that was built with this listener. With `whenUsed` they start at the first
   * allocation or pause instead, which leaves out what a reader does before its first event.
   */
  start(heap: Heap, { whenUsed = false } = {}): void {
    this.heap = heap;
    this.memory = new MemoryLog(heap);
    this.live = new LiveLog(heap);
    this.arenas = new ArenaLog(heap, !this.hooks.withoutCells);
    this.samples = new ObjectSamples(heap);
    this.memory.sample(0);
    this.watch = new Stopwatch(heap.cacheClock);
    this.pauses = new PauseLog(heap, this.watch);
    this.siteLog = new SiteLog(heap.sites, this.pauses.siteWork);
    this.waiting = whenUsed;
    if (whenUsed) this.watch.stop();
  }

  pauseStarted(kind: string): void {
    if (this.ended) return;
    this.stopForEvent();
    this.memory.sample(this.watch.nowMs());
    this.pauses.pauseStarted(kind);
    this.watch.resume();
  }

  phaseEnded(phase: string, work: number): void {
    this.pauses.phaseEnded(phase, work);
  }

  pauseEnded(): void {
    this.watch.stop();
    if (!this.ended) {
      this.pauses.ended();
      this.memory.sample(this.watch.nowMs(), true);
    }
    this.hooks.afterPause?.();
    if (!this.ended) this.hooks.tick?.();
    this.watch.resume();
  }

  concurrentStarted(): void {
    this.measure(() => this.pauses.concurrentStarted());
  }

  concurrentEnded(): void {
    this.measure(() => this.pauses.ended());
  }

  sweepStarting(): void {
    this.measure(() => {
      this.memory.sample(this.watch.nowMs());
      this.pauses.sweepStarting();
      this.utilization.add(this.memory.utilization);
      this.arenas.settlePinning(this.watch.nowMs(), this.memory.unusedBytes);
    });
  }

  sweepFinished(): void {
    this.measure(() => this.arenas.afterSweep(this.watch.nowMs(), this.pauses.latest));
  }

  objectSampled(ref: Ref, site: SiteId, weight: number): void {
    this.stopForEvent();
    this.samples.follow(ref, site, weight);
    if (this.live.isDue() || this.siteLog.isDue(this.heap.requestedBytes)) this.takeReadings();
    this.watch.resume();
  }

  sampleDied(ref: Ref): void {
    this.measure(() => this.samples.died(ref));
  }

  phaseNamed(name: string | null): void {
    // Past the limit, the last phase runs to the end.
    if (this.phases.length >= MAX_NAMED_PHASES) return;
    const now = this.now();
    if (this.openPhase) this.phases.push({ ...this.openPhase, end: now });
    this.openPhase = name === null ? undefined : { name, start: now };
  }

  offClock(task: () => void): void {
    this.watch.stop();
    try {
      task();
    } finally {
      this.watch.resume();
    }
  }

  /** The mutator has returned or failed: stops the clocks for good. */
  stop(): void {
    this.watch.stop();
    this.pauses.ended();
    this.memory.sample(this.watch.nowMs());
    this.ended = this.measureRunning();
  }

  /** After `stop`: looks at the heap as the mutator left it. */
  surveyEnd(): void {
    this.arenas.atEnd(this.watch.nowMs(), this.pauses.latest);
  }

  /** After `stop`: finds what is live, with a full collection that is not counted among the pauses. */
  collectFinally(): void {
    this.heap.collect();
    this.arenas.afterFinalCollection(this.watch.nowMs(), this.pauses.latest);
    this.census = takeCensus(this.heap, (this.ended as Running).siteHistory);
    this.live.end(this.now(), this.census);
    this.retention = findHolders(this.heap, this.live.risingSites());
    // The program might have filled its free memory again, unless it has let go of what once needed that.
    const shedBytes = this.live.peakBytes - sum(this.census.bytes);
    this.arenas.settlePinning(this.watch.nowMs(), Math.min(this.memory.unusedBytes, ROOM_PER_LIVE_BYTE * shedBytes));
  }

  /** The run so far. */
  measurements(): Measurements {
    if (!this.ended) return this.withFates(this.measureRunning());
    const { census } = this;
    const live = census ? { objects: sum(census.objects), bytes: sum(census.bytes) } : this.ended.totals.live;
    const { memory } = this.ended.totals;
    // A generational collector may never have traced the whole heap.
    const peakLiveBytes =
      memory.peakLiveBytes === null ? null : Math.max(memory.peakLiveBytes ?? 0, this.live.peakBytes);
    const totals = { ...this.ended.totals, live, memory: { ...memory, peakLiveBytes } };
    const { bytesBySite: _, ...pinning } = this.arenas.pinning;
    return {
      ...this.withFates(this.ended),
      liveHistory: this.live.history(),
      arenas: this.arenas.history(),
      totals,
      pinning,
      ...(this.retention.length > 0 && { retention: this.retention }),
    };
  }

  private readonly takeReadings = outOfLine((): void => {
    if (this.live.isDue()) this.live.read(this.now());
    if (this.siteLog.isDue(this.heap.requestedBytes)) {
      this.siteLog.endInterval(this.now());
      this.memory.sample(this.watch.nowMs());
    }
    this.hooks.tick?.();
  });

  private measureRunning(): Running {
    const { heap, memory, arenas } = this;
    const now = this.now();
    const pauses = this.pauses.table();
    const sites = heap.sites.sources.map((_, site) => this.siteTotals(site));
    return {
      totals: {
        elapsedMs: now.timeMs,
        ...(heap.cacheClock && { elapsedCycles: heap.cacheClock.cycles }),
        allocations: { count: sum(sites.map(({ count }) => count)), bytes: heap.requestedBytes },
        live: { objects: null, bytes: null },
        pauses: pauseTotals(pauses),
        memory: {
          peakAllocatedBytes: memory.peakAllocatedBytes,
          peakReservedBytes: memory.peakReservedBytes,
          meanUtilization: this.utilization.value,
          meanFragmentation: arenas.fragmentation.value,
          meanArenaFragmentation: arenas.arenaFragmentation.value,
          peakLiveBytes: this.utilization.value === null ? null : memory.peakLiveBytes,
        },
      },
      pauses,
      tracks: this.pauses.tracks(),
      phases: this.openPhase ? [...this.phases, { ...this.openPhase, end: now }] : [...this.phases],
      memory: memory.series(),
      arenas: arenas.history(),
      sites,
      siteHistory: this.siteLog.history(now),
      liveHistory: this.live.history(),
      counters: heap.collector.counters.map((counter) => ({
        key: counter.key,
        label: counter.label,
        unit: counter.unit,
        value: counter.read(),
      })),
    };
  }

  private siteTotals(site: SiteId): SiteTotals {
    const { sites } = this.heap;
    return {
      ...sites.sources[site],
      count: sites.countOf(site),
      bytes: sites.bytes[site],
      work: this.pauses.siteWork.at(site),
      barrierSlowPaths: sites.barrierSlowPaths[site],
      rescanWork: sites.rescanWork[site],
      promotedBytes: sites.promotedBytes[site],
    };
  }

  private withFates(running: Running): Measurements {
    const { census, heap, arenas } = this;
    const { bySite, byBirth } = this.samples.fatesIn(running.siteHistory);
    const sites = running.sites.map((totals, site) => ({
      ...totals,
      ...bySite[site],
      cyclicBytes: heap.sites.cyclicBytes[site] + (census?.cyclicBytes[site] ?? 0),
      pinnedBytes: Math.round(arenas.pinning.bytesBySite.at(site) ?? 0),
      ...(census && { liveObjects: census.objects[site], liveBytes: census.bytes[site] }),
      ...(census?.cyclicBytes[site] && { heldCyclicBytes: census.cyclicBytes[site] }),
    }));
    const siteHistory = { ...running.siteHistory, ...byBirth, ...(census && { liveBytes: census.bytesByBirth }) };
    return { ...running, sites, siteHistory };
  }

  /** Clocks that are waiting are stopped already, and start when this event's bookkeeping resumes them. */
  private stopForEvent(): void {
    if (!this.waiting) this.watch.stop();
    this.waiting = false;
  }

  private measure(task: () => void): void {
    if (!this.ended) this.offClock(task);
  }

  private now(): Moment {
    return { timeMs: this.watch.nowMs(), clockBytes: this.heap.requestedBytes };
  }
}
