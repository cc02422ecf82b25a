/** Go's `GODEBUG=gctrace=1`. A line is a cycle: a pause, concurrent marking, and a second pause. */
import { sum } from '../../run/columns/sum';
import type { CounterLabel, CounterTotal } from '../../run/counters';
import { HEAP_AFTER, HEAP_BEFORE } from '../../run/counters';
import { TRAIT } from '../../run/pauses';
import { MB } from '../../run/units';
import type { LogFacts, LogFormat, Stamp, TextReader, Verdict } from '../logs/log';
import { decimal } from '../logs/scan';
import type { Readings } from '../readings';
import { FatalError } from './fatal-error';

/** Its length is not limited here, since a pattern that counts digits takes twice as long. */
const NUMBER = String.raw`\d+(?:\.\d+)?`;
const MAX_FIGURE = 1e12;
const START = new RegExp(String.raw`gc #?(\d{1,10}) @(\d{1,12}(?:\.\d+)?)s`);
/** Go 1.5 splits the concurrent part in three; later versions give one term. */
const CLOCK = String.raw` (\d+)%(?: \([^()]*\))??: (${NUMBER})\+(${NUMBER}(?:\+${NUMBER}){0,2}?)\+(${NUMBER}) ms clock`;
const HEAP = String.raw`(\d+)->(\d+)->(\d+) MB(?:, (\d+) MB goal)?`;
/** Of the marking, the first term is what the program's own goroutines were made to do. */
const CPU = String.raw`, (?:[\d.]+\+){1,3}?(${NUMBER})/[\d./+]+ ms cpu`;
const WHOLE = new RegExp(String.raw`${CLOCK}${CPU}, ${HEAP}(?:, \d+ MB \w+)*, (\d+) P( \(forced\))?`, 'y');
/** The same groups, as far as the line goes. */
const PARTIAL = new RegExp(String.raw`${CLOCK}(?:${CPU})?(?:.*? ${HEAP})?(?:.*?, (\d+) P)?(?:.*( \(forced\)))?`, 'y');
const [SHARE, FIRST, MARK, SECOND, ASSIST, BEFORE, AFTER, LIVE, GOAL, PROCESSORS, FORCED] = Array.from(
  { length: 11 },
  (_, index) => index + 1,
);
const DETECTED = new RegExp(START.source + CLOCK);
/** Go prints this when two minutes have passed without a collection. */
const PERIODIC = 'GC forced';
const OTHER_RUNTIME_LINE = /^(?:scav |scvg\d*: |pacer: |forced scvg)/;

const ASSISTS = 'Mark assists';
export const HEAP_GOAL: CounterLabel = { key: 'heapGoalBytes', label: 'Heap goal', unit: 'bytes' };

interface CycleStamp extends Stamp {
  readonly end: number;
}

/** NaN for a group that the line lacks. */
const figure = (group: string | undefined): number => (group === undefined ? NaN : decimal(group));

function stampOf(line: string): CycleStamp | undefined {
  const match = START.exec(line);
  if (!match) return undefined;
  const end = match.index + match[0].length;
  const second = line.includes('@', end) ? line.slice(end).search(START) : -1;
  const next = second < 0 ? undefined : end + second;
  return {
    at: match.index,
    end,
    next,
    id: decimal(match[1]),
    concludes: true,
    uptimeMs: decimal(match[2]) * 1000,
    wallMs: NaN,
  };
}

class GoReader implements TextReader<CycleStamp> {
  private cycleCount = 0;
  private longestCycleMs = 0;
  private isPeriodic = false;
  private latest: RegExpExecArray | undefined;
  private readonly fatal: FatalError;

  constructor(private readonly readings: Readings) {
    this.fatal = new FatalError(readings);
  }

  line(text: string, stamp: CycleStamp | undefined): Verdict {
    if (stamp) return this.cycle(WHOLE, text, stamp) ? 'used' : 'garbled';
    if (text === PERIODIC) this.isPeriodic = true;
    else if (!this.fatal.read(text)) return OTHER_RUNTIME_LINE.test(text) ? 'unused' : 'foreign';
    return 'used';
  }

  salvage(text: string, stamp: CycleStamp): boolean {
    return this.cycle(PARTIAL, text, stamp);
  }

  private cycle(pattern: RegExp, text: string, stamp: CycleStamp): boolean {
    pattern.lastIndex = stamp.end;
    const match = pattern.exec(text);
    if (!match) return false;
    const { readings } = this;
    const firstMs = figure(match[FIRST]);
    const secondMs = figure(match[SECOND]);
    const markMs = match[MARK].includes('+') ? sum(match[MARK].split('+').map(Number)) : decimal(match[MARK]);
    const beforeBytes = figure(match[BEFORE]) * MB;
    const afterBytes = figure(match[AFTER]) * MB;
    const liveBytes = figure(match[LIVE]) * MB;
    if (Math.max(firstMs, markMs, secondMs, (beforeBytes + afterBytes + liveBytes) / MB || 0) >= MAX_FIGURE)
      return false;
    const isForced = Boolean(match[FORCED]);

    const firstKind = isForced ? 'Sweep termination (forced)' : 'Sweep termination';
    const firstStartMs = readings.pause(firstKind, readings.timeAt(stamp), firstMs);
    readings.cause(isForced ? 'runtime.GC' : this.isPeriodic ? 'two minutes without a cycle' : 'heap goal');
    readings.traits(isForced ? TRAIT.explicit : 0);
    readings.counter(HEAP_BEFORE, beforeBytes);
    if (match[BEFORE]) readings.heapBefore(firstStartMs, beforeBytes);
    readings.interval('Concurrent marking', firstStartMs + firstMs, markMs);
    const assistMs = Math.min(markMs, figure(match[ASSIST]) / figure(match[PROCESSORS]));
    if (assistMs > 0) readings.interval(ASSISTS, firstStartMs + firstMs, assistMs, 'assist');

    const secondKind = isForced ? 'Mark termination (forced)' : 'Mark termination';
    const secondStartMs = readings.pause(secondKind, firstStartMs + firstMs + markMs, secondMs);
    readings.counter(HEAP_BEFORE, afterBytes);
    readings.counter(HEAP_AFTER, liveBytes);
    readings.counter(HEAP_GOAL, figure(match[GOAL]) * MB);
    if (match[BEFORE]) {
      readings.heapBefore(secondStartMs, afterBytes);
      readings.heapAfter(secondStartMs + secondMs, liveBytes, NaN, liveBytes);
    }
    this.cycleCount++;
    this.longestCycleMs = Math.max(this.longestCycleMs, firstMs + secondMs);
    this.isPeriodic = false;
    this.latest = match;
    return true;
  }

  facts(): LogFacts {
    const { latest } = this;
    const cpus = Number(latest?.[PROCESSORS]);
    const share = Math.min(1, Number(latest?.[SHARE]) / 100);
    const counters: CounterTotal[] = [
      { key: 'cycles', label: 'Cycles', unit: 'count', value: this.cycleCount },
      { key: 'maxCyclePauseMs', label: 'Most paused in one cycle', unit: 'ms', value: this.longestCycleMs },
      { key: 'gcCpuShare', label: "The collector's share of the CPU since the start", unit: 'share', value: share },
    ];
    return {
      collector: 'Go',
      runtime: cpus > 0 ? { cpus } : undefined,
      outOfMemory: this.fatal.kept,
      logsPauses: true,
      growthIsAllocation: true,
      missing: {
        reserved: 'Reserved memory is not logged by gctrace.',
        arenas: 'Spans and arenas are not logged by gctrace.',
      },
      notes: [
        'Each cycle has two pauses. Go cuts times to about two digits, so totals run a little below its PauseTotalNs.',
        'Sizes are whole megabytes. The heap is drawn as falling when marking ends, though Go sweeps it later.',
        ...(this.readings.tracks.has(ASSISTS)
          ? ["Assists are a cycle's total for each processor, drawn at its start."]
          : []),
      ],
      counters: counters.filter(({ value }) => !Number.isNaN(value)),
    };
  }
}

export const GO_LOG: LogFormat<CycleStamp> = {
  name: 'go',
  title: 'Go gctrace',
  kind: 'log',
  detect: ({ headText }) => DETECTED.test(headText),
  open: (readings) => new GoReader(readings),
  stamper: () => stampOf,
  ids: { first: 1, name: (id) => `cycle ${id}` },
};
