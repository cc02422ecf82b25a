/** The log since IBM's Java 7 (J9 2.6), in which a pause runs from `exclusive-start` to `exclusive-end`. */
import { TRAIT } from '../../../run/pauses';
import { HEAP } from '../figures';
import type { LogRecorder } from '../log-recorder';
import type { Losses } from '../losses';
import { ALLOCATION_FAILURE, CONCURRENT_END, type Dialect, type Level, levelOf, Stop } from './stop';
import type { Tag } from './tags';

const SPACES = new Map([
  ['nursery', 'Nursery'],
  ['tenure', 'Tenure'],
  ['eden', 'Eden'],
]);

/** Intervals are on another clock than timestamps. */
const [MAX_DRIFT_MS, MAX_DRIFT] = [2000, 0.01];

export class ExclusiveAccess implements Dialect {
  private stop: Stop | undefined;
  /** Whether the stop's `exclusive-start` is in the log. Without it, the collections' own durations stand in. */
  private hasStart = false;
  private collectingMs = 0;
  private reachingMs = NaN;
  /** Where the levels that follow belong. */
  private levels: Map<string, Level> | undefined;
  private hasAllocateSpace = false;
  private kickoffMs = NaN;
  private lastEndMs = NaN;

  constructor(
    private readonly recorder: LogRecorder,
    private readonly losses: Losses,
  ) {}

  get openLine(): number | undefined {
    return this.stop?.line;
  }

  take(tag: Tag): boolean {
    switch (tag.name) {
      case 'exclusive-start':
        this.start(tag);
        break;
      case 'exclusive-end':
        this.end(tag);
        break;
      case 'af-start':
      case 'sys-start':
      case 'concurrent-collection-start':
      case 'concurrent-global-final':
        this.caused(tag);
        break;
      case 'gc-start':
        this.collectionStart(tag);
        break;
      case 'concurrent-kickoff':
        this.kickoffMs = this.recorder.readings.timeAt(tag.clocks);
        break;
      case 'gc-op':
        this.operation(tag);
        break;
      default:
        return this.stop !== undefined && this.within(this.stop, tag);
    }
    return true;
  }

  interrupt(): void {
    const { stop } = this;
    this.stop = undefined;
    this.lastEndMs = NaN;
    if (stop && !this.hasStart && this.collectingMs > 0) stop.record(this.recorder, stop.startMs, this.collectingMs);
    else if (stop) this.losses.add(stop.line);
  }

  private start(tag: Tag): void {
    const { lastEndMs } = this;
    this.interrupt();
    const { startMs } = this.begin(tag);
    this.hasStart = true;
    // The interval is that since the stop before, which shows whether that one is in the log.
    const previousMs = startMs - tag.number('intervalms');
    if (previousMs - lastEndMs > MAX_DRIFT_MS + MAX_DRIFT * (startMs - lastEndMs)) this.losses.gap(lastEndMs, startMs);
  }

  private begin(tag: Tag): Stop {
    const { readings } = this.recorder;
    this.hasStart = false;
    this.collectingMs = 0;
    this.reachingMs = NaN;
    this.levels = undefined;
    return (this.stop = new Stop(readings.timeAt(tag.clocks), readings.line));
  }

  private end(tag: Tag): void {
    const { recorder } = this;
    const durationMs = tag.number('durationms');
    if (Number.isNaN(durationMs)) return this.interrupt();
    const stop = this.stop ?? this.begin(tag);
    const endMs = recorder.readings.timeAt(tag.clocks);
    const startMs = this.hasStart ? stop.startMs : endMs - durationMs;
    this.stop = undefined;
    this.lastEndMs = startMs + durationMs;
    stop.record(recorder, startMs, durationMs);
    // Access is logged once it has been won, so the wait for it comes before.
    const { reachingMs } = this;
    if (reachingMs >= 0) recorder.safepoint(startMs - reachingMs, reachingMs + durationMs, reachingMs, stop.cause);
  }

  private caused(tag: Tag): void {
    if (!this.hasStart && this.stop?.hasCollected) this.interrupt();
    const stop = this.stop ?? this.begin(tag);
    if (tag.name === 'sys-start') stop.requested(tag.text('reason'));
    else stop.cause ??= tag.name === 'af-start' ? ALLOCATION_FAILURE : CONCURRENT_END;
  }

  private collectionStart(tag: Tag): void {
    if (!this.hasStart && this.stop?.hasCollected && this.stop.cause === undefined) this.interrupt();
    const stop = this.stop ?? this.begin(tag);
    const type = tag.text('type');
    stop.collects(type);
    this.levels = stop.before.size === 0 ? stop.before : undefined;
    if (type !== 'global') return;
    if (stop.startMs > this.kickoffMs)
      this.recorder.readings.interval('Concurrent marking', this.kickoffMs, stop.startMs - this.kickoffMs);
    this.kickoffMs = NaN;
  }

  /** Outside a stop, it is the work of a concurrent scavenge or of balanced's marking, stamped at its end. */
  private operation(tag: Tag): void {
    const { readings } = this.recorder;
    const [type, durationMs] = [tag.text('type'), tag.number('timems')];
    if (this.stop) return this.stop.phase(type, durationMs);
    const startMs = readings.timeAt(tag.clocks) - durationMs;
    if (!Number.isNaN(startMs))
      readings.interval(type === 'scavenge' ? 'Concurrent relocation' : 'Concurrent marking', startMs, durationMs);
  }

  private within(stop: Stop, tag: Tag): boolean {
    switch (tag.name) {
      case 'mem-info':
        this.hasAllocateSpace = false;
        this.levels?.set(HEAP, levelOf(tag.number('free'), tag.number('total')));
        break;
      case 'mem':
        if (this.levels) this.space(this.levels, tag);
        break;
      case '/mem-info':
        this.levels = undefined;
        break;
      case 'response-info':
        this.reachingMs = tag.number('timems');
        break;
      case 'gc-end':
        this.collectionEnd(stop, tag);
        break;
      case 'memory-copied':
        if (tag.text('type') === 'tenure') stop.promotedBytes = tag.number('bytes');
        break;
      case 'copy-failed':
        if (tag.text('type') === 'tenure') stop.failure = 'promotion failed';
        break;
      case 'percolate-collect':
        if (/tenure|abort|insufficient/.test(tag.text('reason') ?? '')) stop.failure ??= 'percolated';
        break;
      case 'warning':
        if (/aborted (?:collection )?due to insufficient/.test(tag.text('details') ?? '')) stop.failure = 'aborted';
        else if (tag.text('details')?.startsWith('excessive gc')) stop.traits |= TRAIT.lastResort;
        break;
      case 'compact-info':
        if (tag.text('reason')?.includes('aggressive')) stop.traits |= TRAIT.lastResort;
        break;
      default:
        return false;
    }
    return true;
  }

  private collectionEnd(stop: Stop, tag: Tag): void {
    const { userMs = 0, systemMs = 0, realMs = 0 } = stop.cpu ?? {};
    const durationMs = tag.number('durationms');
    this.collectingMs += durationMs || 0;
    this.levels = stop.after;
    stop.workers = tag.number('activeThreads');
    stop.cpu = {
      userMs: userMs + tag.number('usertimems'),
      systemMs: systemMs + tag.number('systemtimems'),
      realMs: realMs + durationMs,
    };
  }

  private space(levels: Map<string, Level>, tag: Tag): void {
    const type = tag.text('type') ?? '';
    const name = SPACES.get(type);
    this.hasAllocateSpace ||= type === 'allocate';
    if (name) levels.set(name, levelOf(tag.number('free'), tag.number('total')));
    else if (type === 'survivor' && this.hasAllocateSpace && tag.number('free') === 0) {
      // The nursery's other half is empty between scavenges, but is logged as having nothing free.
      for (const level of [levels.get(HEAP), levels.get('Nursery')]) if (level) level.usedBytes -= tag.number('total');
    }
  }
}
