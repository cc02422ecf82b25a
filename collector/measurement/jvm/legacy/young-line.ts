/**
 * A young collection that is whole on its line, as nearly all of Serial's, Parallel's and CMS's are. One pattern reads it
 * in half the time that following its brackets takes. Invariant: both give the same event.
 */
import { NAMES } from '../../logs/phrases';
import { decimal } from '../../logs/scan';
import { KB } from '../../../run/units';
import { type Change, changeOf, execAt, HEAP, secondsToMs } from '../figures';
import type { EventListener } from './brackets';
import { LegacyEvent, YOUNG } from './event';

const [ALLOCATION, LOCKER] = ['Allocation Failure', 'GCLocker Initiated GC'];
const CHANGE = String.raw`(\d+)K->(\d+)K\((\d+)K\)`;
const FRACTION = String.raw`\d+[.,]\d+`;
/** The generation's bracket may have stamps and a duration of its own. */
const GENERATION = String.raw`(?:\d[\d.,:+T -]*: )??\[(DefNew|ParNew|PSYoungGen): ${CHANGE}(?:, ${FRACTION} secs)??\] `;
const TIMES = String.raw`\[Times: user=(${FRACTION}) sys=(${FRACTION}), real=(${FRACTION}) secs\]`;
const YOUNG_LINE = new RegExp(
  String.raw`\[GC(?: \((?:${ALLOCATION}|${LOCKER})\))? *(?:${GENERATION})??${CHANGE}, (${FRACTION}) secs\](?:$| ${TIMES}$)`,
  'y',
);
const [COLLECTOR, YOUNG_SIZES, HEAP_SIZES, SECONDS, USER, SYSTEM, REAL] = [1, 2, 5, 8, 9, 10, 11];

/** Of a line that matches. */
function causeAt(line: string, at: number): string | undefined {
  if (line[at + '[GC '.length] !== '(') return undefined;
  return line[at + '[GC ('.length] === ALLOCATION[0] ? ALLOCATION : LOCKER;
}

const changeIn = (name: string, match: RegExpExecArray, group: number): Change =>
  changeOf(name, decimal(match[group]) * KB, decimal(match[group + 1]) * KB, decimal(match[group + 2]) * KB);

const isExact = ({ before, after, capacityAfter }: Change): boolean =>
  before + after + capacityAfter <= Number.MAX_SAFE_INTEGER;

interface YoungListener extends EventListener {
  /** The CPU times of the event that has just closed. */
  timed(user: string, system: string, real: string): void;
}

/** Whether the rest of the line is one. */
export function readYoungLine(line: string, at: number, lineNumber: number, listener: YoungListener): boolean {
  const match = execAt(YOUNG_LINE, line, at);
  if (!match) return false;
  const young = match[COLLECTOR] ? changeIn(YOUNG, match, YOUNG_SIZES) : undefined;
  const heap = changeIn(HEAP, match, HEAP_SIZES);
  const durationMs = secondsToMs(match[SECONDS]);
  if (!isExact(heap) || (young && !isExact(young)) || durationMs > Number.MAX_SAFE_INTEGER) return false;
  const event = new LegacyEvent('GC', causeAt(line, at), listener.timeAt(line, at), lineNumber);
  if (young) event.changed('young', NAMES.at(match[COLLECTOR]), young);
  event.heap = heap;
  listener.opened();
  listener.closed(event, durationMs);
  if (match[USER]) listener.timed(match[USER], match[SYSTEM], match[REAL]);
  return true;
}
