/**
 * Metronome stops the program for many short quanta, and logs only their number and their least, mean and greatest
 * lengths, once a heartbeat. The pauses made from that have the right count, total and maximum.
 */
import { TRAIT } from '../../../run/pauses';
import { changeOf, HEAP } from '../figures';
import type { LogRecorder } from '../log-recorder';
import type { Losses } from '../losses';
import type { Dialect } from './stop';
import type { Tag } from './tags';

/** A heartbeat is a second unless set otherwise, and a quantum at least half a millisecond. */
const MAX_QUANTA = 10_000;
/** Where no earlier event bounds a heartbeat, the collector is taken to have had its usual share of the time. */
const USUAL_SHARE = 0.3;
const QUANTUM = { kind: 'Quantum', cause: undefined, traits: 0 };
const TYPES = new Set(['heartbeat', 'syncgc', 'synchgc']);

export class Metronome implements Dialect {
  sawQuanta = false;
  openLine: number | undefined;
  private isHeartbeat = false;
  private timeMs = NaN;
  private durationMs = NaN;
  private count = NaN;
  private reason: string | undefined;
  private free = { before: NaN, after: NaN };
  private lastEndMs = -Infinity;

  constructor(
    private readonly recorder: LogRecorder,
    private readonly losses: Losses,
  ) {}

  take(tag: Tag): boolean {
    const { name } = tag;
    if ((name === 'gc-op' || name === 'gc') && TYPES.has(tag.text('type') ?? '')) this.begin(tag);
    else if (this.openLine === undefined) return false;
    else if (name === '/gc-op' || name === '/gc') this.end(this.openLine);
    else if (name === 'summary') this.count = tag.number('quantumcount');
    else if (name === 'quantum') this.quanta(this.count, ['minms', 'meanms', 'maxms'], tag);
    else if (name === 'quanta') this.quanta(tag.number('quantumCount'), ['minTimeMs', 'meanTimeMs', 'maxTimeMs'], tag);
    else if (name === 'syncgc-info' || name === 'details') this.reason = tag.text('reason');
    else if (name === 'duration') this.durationMs = tag.number('timems');
    else if (name === 'free-mem' || name === 'free-mem-delta' || name === 'heap') this.memory(tag);
    return true;
  }

  interrupt(): void {
    if (this.openLine !== undefined && !this.isHeartbeat) this.losses.add(this.openLine);
    this.openLine = undefined;
  }

  private begin(tag: Tag): void {
    const { readings } = this.recorder;
    this.interrupt();
    this.openLine = readings.line;
    this.isHeartbeat = tag.text('type') === 'heartbeat';
    this.timeMs = this.recorder.orLatest(readings.timeAt(tag.clocks));
    this.durationMs = tag.number('timems');
    this.free = { before: NaN, after: NaN };
    this.reason = undefined;
  }

  private memory(tag: Tag): void {
    const first = (...names: string[]): number => names.map((name) => tag.number(name)).find((n) => n >= 0) ?? NaN;
    const before = first('bytesBefore', 'freebytesbefore', 'minBytes', 'minfree');
    const after = first('bytesAfter', 'freebytesafter', 'maxBytes', 'maxfree');
    if (before >= 0) this.free.before = before;
    if (after >= 0) this.free.after = after;
  }

  private quanta(count: number, attributes: readonly string[], tag: Tag): void {
    const { recorder, timeMs, openLine } = this;
    const [leastMs, meanMs, mostMs] = attributes.map((name) => tag.number(name));
    if (!(Number.isInteger(count) && count <= MAX_QUANTA && leastMs <= meanMs && meanMs <= mostMs))
      return this.losses.add(recorder.readings.line);
    const totalMs = count * meanMs;
    const startMs = Math.max(this.lastEndMs, timeMs - totalMs / USUAL_SHARE);
    const othersMs = Math.max(0, (totalMs - mostMs - leastMs) / (count - 2));
    for (let index = 0; index < count; index++) {
      const durationMs = index === 0 ? mostMs : index === 1 ? leastMs : othersMs;
      recorder.pause(QUANTUM, startMs + ((timeMs - startMs) * index) / count, durationMs, openLine);
    }
    this.sawQuanta = recorder.freesConcurrently = true;
  }

  /** Its heap does not grow, so what is not free of the limit is in use. */
  private end(line: number): void {
    const { recorder, timeMs, durationMs, free } = this;
    const totalBytes = recorder.runtime.heapLimitBytes ?? NaN;
    const [before, after] = [totalBytes - free.before, totalBytes - free.after];
    const heap = before >= 0 && after >= 0 ? changeOf(HEAP, before, after, totalBytes) : undefined;
    if (this.isHeartbeat && heap) {
      recorder.readings.heapBefore(timeMs, before, totalBytes);
      recorder.readings.heapAfter(timeMs, after, totalBytes);
    } else if (!this.isHeartbeat) {
      if (Number.isNaN(durationMs)) return this.interrupt();
      const traits = TRAIT.full | (/^system/i.test(this.reason ?? '') ? TRAIT.explicit : TRAIT.failure);
      recorder.pause({ kind: 'Synchronous', cause: this.reason, traits }, timeMs - durationMs, durationMs, line);
      recorder.sizes({ heap, spaces: [], metadata: undefined });
    }
    this.lastEndMs = timeMs;
    this.openLine = undefined;
  }
}
