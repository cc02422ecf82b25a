/** What Shenandoah says between its phases, in the same words in Java 8's log and in the unified one. */
import { TRAIT } from '../../run/pauses';
import type { Clocks } from '../logs/log';
import { type Change, SIZE, sizeAt } from './figures';
import type { LogRecorder } from './log-recorder';
import { type PauseName, pauseName } from './pause-names';

const TRIGGER = /^Trigger(?: \(\w+\))?: (.{0,300})/;
const REQUEST = /GC request \((.*)\)$/;
/** The heuristics explain themselves with figures, which would make every cycle's cause another. */
const HEURISTICS: readonly (readonly [RegExp, string])[] = [
  [/Allocation Failure/, 'Allocation Failure'],
  [/^Metadata GC/, 'Metadata GC Threshold'],
  [/^Learning/, 'Learning'],
  [/allocation rate/, 'Allocation Rate'],
  [/^Free/, 'Low Free Memory'],
  [/^Time since/, 'Timer'],
];
const PACED_THREAD = /^ *(\d{1,9}) of +\d+ ms \( *[\d.,]+%\): ([^<].*)/;
const FRAGMENTATION = /^Free: .*Frag: (\d{1,3})% external/;
const COLLECTABLE = new RegExp(String.raw`^Collectable Garbage: ${SIZE} \((\d{1,3})%`);
/** The share is cut to a whole percent, so a smaller one says too little of the whole. */
const LEAST_PERCENT = 5;
const MARKED_WHOLE_HEAP = /^Final Mark(?! \((?:Young|Old|Bootstrap))/;
const STOPS_THE_CYCLE = /^(?:Degenerated|Full)/;

export class Shenandoah {
  private cause: string | undefined;
  /** Since when a thread has waited for memory. */
  private failedAtMs = NaN;
  /** All that the latest marking found, until the cleanup that follows it. */
  private garbageBytes = NaN;

  constructor(private readonly recorder: LogRecorder) {}

  /** Whether the message was one of these. */
  read(message: string, clocks: Clocks): boolean {
    const { recorder } = this;
    let match: RegExpExecArray | null;
    if ((match = TRIGGER.exec(message))) {
      const reason = match[1];
      this.cause = REQUEST.exec(reason)?.[1] ?? HEURISTICS.find(([pattern]) => pattern.test(reason))?.[1];
    } else if ((match = PACED_THREAD.exec(message))) {
      // The delays of a whole cycle, of which only the sum is known. A healthy run has some, as Go has assists.
      const delayMs = Number(match[1]);
      const startMs = Math.max(0, recorder.orLatest(recorder.readings.timeAt(clocks)) - delayMs);
      if (delayMs > 0) recorder.readings.interval('Allocation pacing', startMs, delayMs, 'assist', match[2]);
    } else if ((match = FRAGMENTATION.exec(message))) {
      if (Number(match[1]) <= 100) recorder.readings.fragmentation.add(Number(match[1]) / 100);
    } else if ((match = COLLECTABLE.exec(message))) {
      const percent = Number(match[3]);
      this.garbageBytes = percent < LEAST_PERCENT ? NaN : (100 * sizeAt(match, 1)) / Math.min(100, percent + 0.5);
    } else if (message.startsWith('Failed to allocate') && !message.endsWith('for evacuation')) {
      if (Number.isNaN(this.failedAtMs)) this.failedAtMs = recorder.orLatest(recorder.readings.timeAt(clocks));
    } else return false;
    return true;
  }

  /** Only a cycle's first pause is given its cause, so that one request counts once. */
  named(name: PauseName): PauseName {
    const { cause } = this;
    if (cause === undefined) return name;
    this.cause = undefined;
    return pauseName(name.kind, cause, cause === 'Allocation Failure' ? TRAIT.failure : 0);
  }

  /** A thread that failed to allocate waits until the collection that it set off has ended. */
  pauseEnded({ kind }: PauseName, endMs: number): void {
    const { failedAtMs } = this;
    if (this.garbageBytes >= 0 && !MARKED_WHOLE_HEAP.test(kind)) this.garbageBytes = NaN;
    if (Number.isNaN(failedAtMs) || !STOPS_THE_CYCLE.test(kind)) return;
    if (endMs > failedAtMs)
      this.recorder.readings.interval('Allocation failures', failedAtMs, endMs - failedAtMs, 'stall');
    this.failedAtMs = NaN;
  }

  /** At the first sizes after a marking, or else NaN. The heap itself also holds the garbage that a cycle leaves be. */
  liveBytesOf(heap: Change | undefined): number {
    if (!heap) return NaN;
    const liveBytes = Math.max(0, heap.before - this.garbageBytes);
    this.garbageBytes = NaN;
    return liveBytes;
  }

  interrupt(): void {
    this.cause = undefined;
    this.failedAtMs = this.garbageBytes = NaN;
  }
}
