/** PyPy's `PYPYLOG=gc:FILE`: nested sections, stamped in CPU ticks. A pause is an outermost minor collection or major step. */
import os from 'node:os';
import type { CounterLabel } from '../../run/counters';
import { HEAP_AFTER, PROMOTED } from '../../run/counters';
import { UsageError } from '../../run/errors';
import { TRAIT } from '../../run/pauses';
import type { LogFacts, LogFormat, Stamp, TextReader, Verdict } from '../logs/log';
import { NAMES } from '../logs/phrases';
import { decimal, endOfMatch, hexadecimal } from '../logs/scan';
import type { Readings } from '../readings';

/** A thread's number may come before the ticks. */
const MARK = /\[(?:\d+#)?[\da-f]{1,16}\] (?:\{[\w-]+|[\w-]+\})/;
const MARK_HERE = new RegExp(MARK, 'y');
const THREAD = /\[(?:\d+#)?/y;
const DETECTED = /\[(?:\d+#)?[\da-f]{1,16}\] \{gc-[a-z]/;
const MINOR = 'gc-minor';
const STEP = 'gc-collect-step';
const PHASES = new Map([
  ['gc-minor-walkroots', 'walk roots'],
  [MINOR, 'minor collection'],
]);
const LOW_DIGITS = 8;
const MAX_DEPTH = 64;
const FALLBACK_RATE_MHZ = 2000;

const IN_ARENAS: CounterLabel = { key: 'arenaBytes', label: 'Used in arenas', unit: 'bytes' };
const RAW: CounterLabel = { key: 'rawMallocedBytes', label: 'Raw-malloced', unit: 'bytes' };
/** By the words before the colon. Of `71 => 78`, the second figure is taken. */
const FIGURES = new Map<string, CounterLabel>([
  ['minor collect, total memory used', HEAP_AFTER],
  ['total size of surviving objects', PROMOTED],
  ['number of pinned objects', { key: 'pinnedObjects', label: 'Pinned objects', unit: 'count' }],
  ['arenas', { key: 'arenas', label: 'Arenas', unit: 'count' }],
  ['bytes used in arenas', IN_ARENAS],
  ['bytes raw-malloced', RAW],
]);
const FIGURE = /^([a-z ,-]+): +(?:\d+ +=> +)?(\d{1,15})$/;
const OUT_OF_MEMORY = /^(?:Fatal RPython error: )?MemoryError$|^Using too much memory, aborting$/;
const STATE = /^starting gc state: +([A-Z]+)$/;

let guessedRateMHz: number | undefined;

/** The time-stamp counter runs at the processor's nominal rate, which its name gives more reliably than its speed. */
function localRateMHz(): number {
  const cpu = os.cpus().at(0);
  return Number(/@ ([\d.]+) ?GHz/.exec(cpu?.model ?? '')?.[1]) * 1000 || cpu?.speed || FALLBACK_RATE_MHZ;
}

function rateOf(givenRateMHz: number | undefined): number {
  const rateMHz = givenRateMHz ?? (guessedRateMHz ??= localRateMHz());
  if (rateMHz > 0 && Number.isFinite(rateMHz)) return rateMHz;
  throw new UsageError(`The tick rate must be a positive number of MHz, not ${givenRateMHz}.`);
}

/** Ticks pass 2^53 on a machine that has been up for weeks, so they come in two halves. */
interface Mark extends Stamp {
  readonly highTicks: number;
  readonly lowTicks: number;
  readonly name: string;
  readonly opens: boolean;
}

function markOf(line: string, rateMHz: number): Mark | undefined {
  let end = endOfMatch(MARK_HERE, line, 0);
  const at = end >= 0 ? 0 : line.includes('[') ? line.search(MARK) : -1;
  if (at < 0) return undefined;
  if (at > 0) end = endOfMatch(MARK_HERE, line, at);
  const ticksEnd = line.indexOf(']', at);
  const ticksAt = endOfMatch(THREAD, line, at);
  const lowAt = Math.max(ticksAt, ticksEnd - LOW_DIGITS);
  const highTicks = hexadecimal(line, ticksAt, lowAt) * 16 ** LOW_DIGITS;
  const lowTicks = hexadecimal(line, lowAt, ticksEnd);
  const nameAt = ticksEnd + '] '.length;
  const opens = line[nameAt] === '{';
  const next = end < line.length ? line.slice(end).search(MARK) : -1;
  return {
    at,
    next: next < 0 ? undefined : end + next,
    uptimeMs: (highTicks + lowTicks) / (rateMHz * 1000),
    zeroUnknown: true,
    wallMs: NaN,
    highTicks,
    lowTicks,
    name: opens ? NAMES.at(line, nameAt + 1, end) : NAMES.at(line, nameAt, end - 1),
    opens,
  };
}

interface Section {
  readonly name: string;
  readonly startTicks: number;
}

interface OpenPause {
  readonly section: Section;
  readonly line: number;
  readonly phaseTicks: Map<string, number>;
  readonly figures: Map<CounterLabel, number>;
  state?: string;
}

class PyPyReader implements TextReader<Mark> {
  private readonly rateMHz: number;
  private readonly open: Section[] = [];
  private pause: OpenPause | undefined;
  private firstHighTicks: number | undefined;
  private outOfMemory: LogFacts['outOfMemory'];
  private totalTicks = 0;
  private maxTicks = 0;
  private majorCount = 0;

  constructor(
    private readonly readings: Readings,
    private readonly givenRateMHz: number | undefined,
  ) {
    this.rateMHz = rateOf(givenRateMHz);
  }

  line(text: string, mark: Mark | undefined): Verdict {
    if (!mark) return this.open.length > 0 ? this.content(text) : this.otherLine(text);
    const { name, opens, highTicks, lowTicks } = mark;
    const ticks = highTicks - (this.firstHighTicks ??= highTicks) + lowTicks;
    const endMs = this.readings.timeAt(mark);
    // No section nests in itself: one that opens again, or lies within one that closes, has lost its end.
    const depth = this.open.findIndex((section) => section.name === name);
    const section = depth < 0 ? undefined : this.open[depth];
    while (depth >= 0 && this.open.length > depth) this.open.pop();
    if (section && !opens) this.close(section, Math.max(0, ticks - section.startTicks), endMs);
    if (this.pause && !this.open.includes(this.pause.section)) this.pause = undefined;
    if (opens) this.enter({ name, startTicks: ticks });
    return opens ? 'unused' : 'used';
  }

  private otherLine(text: string): Verdict {
    if (!OUT_OF_MEMORY.test(text)) return 'foreign';
    this.outOfMemory = this.readings.errorHere(text);
    return 'used';
  }

  private toMs(ticks: number): number {
    return ticks / (this.rateMHz * 1000);
  }

  private enter(section: Section): void {
    if (this.open.push(section) > MAX_DEPTH) this.open.shift();
    if (section.name !== MINOR && section.name !== STEP) return;
    this.pause ??= { section, line: this.readings.line, phaseTicks: new Map(), figures: new Map() };
  }

  private content(text: string): Verdict {
    const { pause } = this;
    if (!pause) return 'unused';
    const figure = FIGURE.exec(text);
    const label = figure && FIGURES.get(NAMES.at(figure[1]));
    if (label) pause.figures.set(label, decimal(figure[2]));
    else pause.state ??= STATE.exec(text)?.[1].toLowerCase();
    return 'unused';
  }

  private close(section: Section, ticks: number, endMs: number): void {
    const { pause } = this;
    if (section.name === 'gc-collect-done') this.majorCount++;
    if (pause?.section === section) return this.record(pause, ticks, endMs);
    const phase = PHASES.get(section.name);
    if (pause && phase && this.open.at(-1) === pause.section) {
      pause.phaseTicks.set(phase, (pause.phaseTicks.get(phase) ?? 0) + ticks);
    }
  }

  private record({ section, line, phaseTicks, figures, state }: OpenPause, ticks: number, endMs: number): void {
    const { readings } = this;
    this.totalTicks += ticks;
    this.maxTicks = Math.max(this.maxTicks, ticks);
    const kind = section.name === MINOR ? 'Minor collection' : `Major step${state ? ` (${state})` : ''}`;
    readings.pause(kind, endMs - this.toMs(ticks), this.toMs(ticks), line);
    if (section.name === MINOR) readings.traits(TRAIT.minor);
    for (const [phase, spent] of phaseTicks) readings.phase(phase, this.toMs(spent));
    const leftByMajorBytes = (figures.get(IN_ARENAS) ?? NaN) + (figures.get(RAW) ?? NaN);
    if (!Number.isNaN(leftByMajorBytes)) figures.set(HEAP_AFTER, leftByMajorBytes);
    for (const [label, value] of figures) readings.counter(label, value);
    const usedBytes = figures.get(HEAP_AFTER);
    if (usedBytes !== undefined) readings.heapAfter(endMs, usedBytes, NaN, leftByMajorBytes);
  }

  facts(): LogFacts {
    const rate = `The log counts CPU ticks, taken at ${this.rateMHz} MHz`;
    const guessed = this.givenRateMHz === undefined;
    return {
      collector: 'incminimark',
      outOfMemory: this.outOfMemory,
      logsPauses: true,
      growthIsAllocation: false,
      missing: {
        memory: 'Memory is not logged. Record with PYPYLOG=gc:FILE; without the colon PyPy writes no sizes.',
        reserved:
          'Reserved memory is not logged: PyPy gives only the number of arenas, at the end of each major collection.',
        arenas: 'Arenas are not logged: PyPy does not say how full each is.',
      },
      notes: ['Sizes leave out the nursery.', ...(guessed ? [] : [`${rate}.`])],
      warnings: guessed
        ? [
            `${rate}, a guess from this machine. Give the rate of the one that recorded it: gclens.tickRateMHz, or --tick-rate.`,
          ]
        : [],
      unfinished: this.pause && 'a pause',
      counters: [
        { key: 'majorCollections', label: 'Major collections', unit: 'count', value: this.majorCount },
        { key: 'totalPauseTicks', label: 'Ticks paused', unit: 'count', value: this.totalTicks },
        { key: 'maxPauseTicks', label: 'Ticks in the longest pause', unit: 'count', value: this.maxTicks },
      ],
    };
  }
}

export const PYPY_LOG: LogFormat<Mark> = {
  name: 'pypy',
  title: 'PyPy PYPYLOG=gc:FILE',
  kind: 'log',
  detect: ({ headText }) => DETECTED.test(headText),
  open: (readings, _input, { tickRateMHz }) => new PyPyReader(readings, tickRateMHz),
  stamper({ tickRateMHz }) {
    const rateMHz = rateOf(tickRateMHz);
    return (line) => markOf(line, rateMHz);
  },
};
