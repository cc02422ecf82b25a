/**
 * Measures the thread that it runs on. A tick may interrupt the program between any two statements.
 * Invariant: the collections that the probe causes are in ticks of their own, marked as forced.
 */
import fs from 'node:fs';
import type { Session } from 'node:inspector';
import { type PerformanceEntry, performance, PerformanceObserver } from 'node:perf_hooks';
import v8 from 'node:v8';
import { isPackageManager, mainScript } from '../../../../files/node-launch';
import { MB } from '../../../../run/units';
import { type Entry, type Level, liveLevel, type ThreadFiles, type Tick } from '../protocol';
import { Collections, levelNow, limitBytes, maxSnapshotBytes } from './levels';
import { keepMainScope } from './main-scope';
import { Sampler } from './sampler';
import { Schedule } from './schedule';

/** A thread that ends with less than this above what it began with has no leak worth a snapshot. */
const MIN_GROWTH_BYTES = MB;
/** Asking for source maps takes tens of milliseconds, so a short run leaves it to the end. */
const DESCRIBE_AFTER_MS = 5000;

// A test may replace these with fakes.
const { appendFileSync, renameSync, rmSync, writeFileSync } = fs;
const now = performance.now.bind(performance);
const { stringify } = JSON;
const { nodeTiming } = performance;

const heldBytes = ({ usedBytes, externalBytes }: Level): number => usedBytes + externalBytes;

function cpuStopwatch(): () => number {
  const start = process.cpuUsage();
  return () => {
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  };
}

export class Probe {
  private readonly journal: number;
  private readonly limits = { limitBytes: limitBytes(), maxSnapshotBytes: maxSnapshotBytes() };
  private readonly schedule = new Schedule(this.limits);
  private readonly collections = new Collections();
  private readonly sampler: Sampler;
  private readonly script = mainScript();
  private readonly originMs = now();
  private readonly cpuMs = cpuStopwatch();
  private readonly startBytes: number;
  private state: 'running' | 'busy' | 'closed' = 'running';

  constructor(
    private readonly files: ThreadFiles,
    session: Session,
  ) {
    this.journal = fs.openSync(files.path('journal'), 'w');
    writeFileSync(files.path('open'), '');
    this.write({
      kind: 'start',
      pid: files.pid,
      threadId: files.threadId,
      script: this.script,
      version: `${process.versions.v8.split('.', 2).join('.')} (Node ${process.versions.node})`,
      startedAtMs: Date.now(),
      ...this.limits,
    });
    new PerformanceObserver((list) => this.noteTimings(list.getEntries())).observe({ type: 'gc' });
    keepMainScope(this.script);
    const first = this.noteTick();
    this.startBytes = heldBytes(first.level);
    this.schedule.start(this.unhindered(first));
    this.sampler = new Sampler(session, (entry) => this.write(entry));
    this.sampler.start(this.schedule.intervalBytes);
  }

  tick(): void {
    this.exclusively('running', () => {
      const tick = this.noteTick();
      if (!this.schedule.isDueAfter(this.unhindered(tick))) return;
      const stopwatch = cpuStopwatch();
      const nodesPerSample = this.sampler.stop();
      const read = this.noteTick('reading the samples');
      this.schedule.noteReading(
        Math.min(stopwatch(), read.timeMs - tick.timeMs),
        this.unhindered(read),
        nodesPerSample,
      );
      if (read.timeMs >= DESCRIBE_AFTER_MS) this.sampler.describeScripts();
      if (this.schedule.isSnapshotDue) {
        this.sampler.describeScripts();
        this.snapshot();
        this.noteTick('heap snapshot');
      }
      this.sampler.start(this.schedule.intervalBytes);
    });
  }

  close(): void {
    this.exclusively('closed', () => {
      renameSync(this.files.path('open'), this.files.path('closing'));
      try {
        this.noteTick();
        this.sampler.stop();
        const live = liveLevel(this.noteTick('reading the samples'));
        this.collections.stop();
        this.sampler.describeScripts();
        const skipped = this.reasonToSkip(live);
        this.write({ kind: 'end', skipped });
        if (!skipped) this.snapshot();
      } finally {
        rmSync(this.files.path('closing'));
        fs.closeSync(this.journal);
      }
    });
  }

  /** Without the time spent waiting for a processor, so that a busy machine does not bring on more readings. */
  private unhindered(tick: Tick): Tick {
    return { ...tick, timeMs: Math.min(tick.timeMs, this.cpuMs() + nodeTiming.idleTime) };
  }

  private reasonToSkip(level: Level): (Entry & { kind: 'end' })['skipped'] {
    if (isPackageManager(this.script) || (this.files.threadId > 0 && !this.sampler.hasSeenOwnCode)) return 'tool';
    if (level.usedBytes > this.limits.maxSnapshotBytes) return 'large';
    return heldBytes(level) - this.startBytes < MIN_GROWTH_BYTES ? 'small' : undefined;
  }

  /** A failure, such as a full disk, ends the measuring and never the program. */
  private exclusively(nextState: Probe['state'], task: () => void): void {
    if (this.state !== 'running') return;
    this.state = 'busy';
    try {
      task();
      this.state = nextState;
    } catch (error) {
      // A tick can come when the program has all but filled its stack.
      this.state = error instanceof RangeError ? nextState : 'closed';
    }
  }

  private snapshot(): void {
    const stopwatch = cpuStopwatch();
    renameSync(v8.writeHeapSnapshot(this.files.path('partial')), this.files.path('heapsnapshot'));
    this.write({ kind: 'snapshot', cpuMs: stopwatch() });
  }

  private noteTick(forcedBy?: Tick['forcedBy']): Tick {
    // Draining allocates. A collection that it sets off goes to the next tick, so it must come after this level too.
    const [level, timeMs] = [levelNow(), now() - this.originMs];
    const tick: Tick = { kind: 'tick', timeMs, level, collections: this.collections.drain(), forcedBy };
    this.write(tick);
    return tick;
  }

  private noteTimings(entries: PerformanceEntry[]): void {
    const flagsOf = (entry: object): number => (entry as { detail: { flags: number } }).detail.flags;
    this.exclusively('running', () => {
      const timings = entries.map(
        (entry) => [entry.startTime - this.originMs, entry.duration, flagsOf(entry)] as const,
      );
      this.write({ kind: 'timings', timings });
    });
  }

  private write(entry: Entry): void {
    appendFileSync(this.journal, `${stringify(entry)}\n`);
  }
}
