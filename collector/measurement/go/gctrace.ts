/** Go's `GODEBUG=gctrace=1`. A line is a cycle: a pause, concurrent marking, and a second pause. */
import type { CounterLabel } from '../../run/counters';
import { HEAP_AFTER, HEAP_BEFORE } from '../../run/counters';
import { MB } from '../../run/units';
import type { LogFacts, LogFormat, TextReader, Verdict } from '../logs/log';
import type { Readings } from '../readings';

const NUMBER = String.raw`\d{1,12}(?:\.\d+)?`;
/** Go 1.5 splits the concurrent part in three; later versions give one term. */
const CYCLE = new RegExp(
  String.raw`gc #?(\d+) @(${NUMBER})s \d+%(?: \([^()]*\))?: (${NUMBER}(?:\+${NUMBER}){2,4}) ms clock`,
);
const HEAP = / (\d{1,12})->(\d{1,12})->(\d{1,12}) MB(?:, (\d+) MB goal)?/;
const WHOLE_LINE = / \d+ P(?: \([^()]*\))*$/;
const OTHER_RUNTIME_LINE = /^(?:scav |scvg\d*: |pacer: |GC forced$|forced scvg)/;

const HEAP_GOAL: CounterLabel = { key: 'heapGoalBytes', label: 'Heap goal', unit: 'bytes' };

class GoReader implements TextReader {
  private cycle = 0;
  private cycleCount = 0;
  private longestCycleMs = 0;

  constructor(private readonly readings: Readings) {}

  line(text: string): Verdict {
    const match = CYCLE.exec(text);
    if (!match) return OTHER_RUNTIME_LINE.test(text) ? 'unused' : 'foreign';
    const { readings } = this;
    const cycle = Number(match[1]);
    const startMs = readings.timeOf(Number(match[2]) * 1000, cycle <= this.cycle);
    if (this.cycleCount++ === 0 && cycle > 1) readings.beginAt(startMs);
    this.cycle = cycle;

    const [firstMs, ...rest] = match[3].split('+').map(Number);
    const secondMs = rest[rest.length - 1];
    const markMs = rest.slice(0, -1).reduce((sum, ms) => sum + ms);
    this.longestCycleMs = Math.max(this.longestCycleMs, firstMs + secondMs);
    const heap = HEAP.exec(text);
    const [startBytes, endBytes, liveBytes, goalBytes] = [1, 2, 3, 4].map((group) => Number(heap?.[group]) * MB);
    const cause = text.includes('(forced)') ? ' (forced)' : '';

    const firstStartMs = readings.pause(`Sweep termination${cause}`, startMs, firstMs);
    readings.counter(HEAP_BEFORE, startBytes);
    if (heap) readings.heapBefore(firstStartMs, startBytes);
    readings.interval('Concurrent marking', firstStartMs + firstMs, markMs);
    const secondStartMs = readings.pause(`Mark termination${cause}`, firstStartMs + firstMs + markMs, secondMs);
    readings.counter(HEAP_BEFORE, endBytes);
    readings.counter(HEAP_AFTER, liveBytes);
    readings.counter(HEAP_GOAL, goalBytes);
    if (heap) {
      readings.heapBefore(secondStartMs, endBytes);
      readings.heapAfter(secondStartMs + secondMs, liveBytes, NaN, liveBytes);
    }
    return WHOLE_LINE.test(text) ? 'used' : 'unused';
  }

  facts(): LogFacts {
    return {
      collector: 'Go',
      logsPauses: true,
      growthIsAllocation: true,
      missing: {
        reserved: 'Reserved memory is not logged by gctrace.',
        arenas: 'Spans and arenas are not logged by gctrace.',
      },
      notes: [
        'Each cycle has two pauses. Go cuts times to about two digits, so totals run a little below its PauseTotalNs.',
        'Sizes are whole megabytes. The heap is drawn as falling when marking ends, though Go sweeps it later.',
      ],
      counters: [
        { key: 'cycles', label: 'Cycles', unit: 'count', value: this.cycleCount },
        { key: 'maxCyclePauseMs', label: 'Most paused in one cycle', unit: 'ms', value: this.longestCycleMs },
      ],
    };
  }
}

export const GO_LOG: LogFormat = {
  name: 'go',
  title: 'Go gctrace',
  kind: 'log',
  detect: ({ headText }) => CYCLE.test(headText),
  open: (readings) => new GoReader(readings),
};
