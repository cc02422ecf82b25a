/** The log of IBM's Java 5 and 6, in which a pause is an `af`, `sys` or `con` element with a `time` of its own. */
import type { LogRecorder } from '../log-recorder';
import type { Losses } from '../losses';
import { ALLOCATION_FAILURE, CONCURRENT_END, type Dialect, levelOf, Stop } from './stop';
import type { Tag } from './tags';

const PHASES = ['mark', 'sweep', 'compact'];
const SECOND_MS = 1000;

export class Stanzas implements Dialect {
  private stop: Stop | undefined;
  /** Its element's name and type. */
  private series = '';
  private inCollection = false;
  /** When the last of each series ended. */
  private readonly endsMs = new Map<string, number>();

  constructor(
    private readonly recorder: LogRecorder,
    private readonly losses: Losses,
  ) {}

  get openLine(): number | undefined {
    return this.stop?.line;
  }

  take(tag: Tag): boolean {
    const { name } = tag;
    if (name !== 'af' && name !== 'sys' && !(name === 'con' && tag.text('event') === 'collection'))
      return this.stop !== undefined && this.within(this.stop, tag);
    this.interrupt();
    this.series = name === 'af' ? `af ${tag.text('type')}` : name;
    this.inCollection = false;
    const stop = (this.stop = new Stop(this.startOf(tag), this.recorder.readings.line));
    if (name === 'sys') stop.requested();
    else stop.cause = name === 'af' ? ALLOCATION_FAILURE : CONCURRENT_END;
    return true;
  }

  interrupt(): void {
    if (this.stop) this.losses.add(this.stop.line);
    this.stop = undefined;
  }

  /** Timestamps are whole seconds. The interval since the last of its series is finer, where the two agree. */
  private startOf(tag: Tag): number {
    const stampedMs = this.recorder.readings.timeAt(tag.clocks);
    const finerMs = (this.endsMs.get(this.series) ?? NaN) + tag.number('intervalms');
    return Math.abs(finerMs - stampedMs) < SECOND_MS ? finerMs : stampedMs;
  }

  private within(stop: Stop, tag: Tag): boolean {
    switch (tag.name) {
      case 'gc':
        this.inCollection = true;
        stop.collects(tag.text('type'));
        break;
      case '/gc':
        this.inCollection = false;
        break;
      case 'nursery':
      case 'tenured':
        this.space(stop, tag);
        break;
      case 'failed':
        if (tag.text('type') === 'tenured') stop.failure = 'promotion failed';
        break;
      case 'warning':
        if (tag.text('details')?.startsWith('aborted collection')) stop.failure = 'aborted';
        break;
      case 'timesms':
        for (const phase of PHASES) stop.phase(phase, tag.number(phase));
        break;
      case 'time':
        if (!this.inCollection) this.end(stop, tag.number('totalms'));
        break;
      default:
        return false;
    }
    return true;
  }

  /** The levels after the last `gc` are those before the failed allocation is made again. */
  private space(stop: Stop, tag: Tag): void {
    const totalBytes = tag.number('totalbytes');
    const name = tag.name === 'nursery' ? 'Nursery' : 'Tenure';
    if (Number.isNaN(totalBytes)) return void (stop.promotedBytes = tag.number('bytes'));
    const level = levelOf(tag.number('freebytes'), totalBytes);
    if (!stop.hasCollected) stop.before.set(name, level);
    else if (this.inCollection || !stop.after.has(name)) stop.after.set(name, level);
  }

  private end(stop: Stop, durationMs: number): void {
    if (Number.isNaN(durationMs)) return;
    stop.record(this.recorder, stop.startMs, durationMs);
    this.endsMs.set(this.series, stop.startMs + durationMs);
    this.stop = undefined;
  }
}
