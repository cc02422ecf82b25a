/**
 * A young collection that is whole on its line, as nearly all of Serial's, Parallel's and CMS's are. One pattern reads it
 * in half the time that following its brackets takes. Invariant: both give the same event.
 */
import { KB } from '../../../run/units';
import { endOfMatch } from '../../logs/scan';
import { Cursor } from '../cursor';
import { type Change, changeOf, HEAP, toMs } from '../figures';
import type { EventListener } from './brackets';
import { LegacyEvent, YOUNG } from './event';

const [ALLOCATION, LOCKER] = ['Allocation Failure', 'GCLocker Initiated GC'];
const CHANGE = String.raw`\d{1,12}K->\d{1,12}K\(\d{1,12}K\)`;
const FRACTION = String.raw`\d{1,8}[.,]\d{1,9}`;
const TIMES = String.raw` \[Times: user=${FRACTION} sys=${FRACTION}, real=${FRACTION} secs\]`;
const WHOLE_HEAP = String.raw`${CHANGE}, ${FRACTION} secs\](?:$|${TIMES}$)`;
/** The generation's bracket may have stamps and a duration of its own. */
const GENERATION = String.raw`(?:\d[\d.,:+T -]*: )??\[(?:DefNew|ParNew|PSYoungGen): (?=${CHANGE}(?:, ${FRACTION} secs)??\] ${WHOLE_HEAP})`;
/** It ends before the first size. Groups would cost more than reading on from there does. */
const YOUNG_LINE = new RegExp(
  String.raw`\[GC(?: \((?:${ALLOCATION}|${LOCKER})\))? *(?:(?=${WHOLE_HEAP})|${GENERATION})`,
  'y',
);

interface YoungListener extends EventListener {
  /** The CPU times of the event that has just closed. */
  timed(userMs: number, systemMs: number, realMs: number): void;
}

// What the pattern allows is told apart by one letter.
function causeAt(line: string, at: number): string | undefined {
  if (line[at + '[GC '.length] !== '(') return undefined;
  return line[at + '[GC ('.length] === ALLOCATION[0] ? ALLOCATION : LOCKER;
}

function collectorBefore(line: string, at: number): string | undefined {
  if (line[at - ': '.length] !== ':') return undefined;
  const letter = line[at - 'rNew: '.length];
  return letter === 'r' ? 'ParNew' : letter === 'f' ? 'DefNew' : 'PSYoungGen';
}

function figureAfter(words: string, cursor: Cursor): number {
  cursor.at += words.length;
  return cursor.figure();
}

const readChange = (name: string, cursor: Cursor): Change =>
  changeOf(name, cursor.figure() * KB, figureAfter('K->', cursor) * KB, figureAfter('K(', cursor) * KB);

/** Whether the rest of the line is one. */
export function readYoungLine(line: string, at: number, lineNumber: number, listener: YoungListener): boolean {
  const sizesAt = endOfMatch(YOUNG_LINE, line, at);
  if (sizesAt < 0) return false;
  const event = new LegacyEvent('GC', causeAt(line, at), listener.timeAt(line, at), lineNumber);
  const cursor = new Cursor(line, sizesAt);
  const collector = collectorBefore(line, sizesAt);
  if (collector) {
    event.changed('young', collector, readChange(YOUNG, cursor));
    cursor.at = line.indexOf(']', cursor.at) + '] '.length;
  }
  event.heap = readChange(HEAP, cursor);
  listener.opened();
  listener.closed(event, toMs(figureAfter('K), ', cursor)));
  if (cursor.at + ' secs]'.length === line.length) return true;
  const userMs = toMs(figureAfter(' secs] [Times: user=', cursor));
  listener.timed(userMs, toMs(figureAfter(' sys=', cursor)), toMs(figureAfter(', real=', cursor)));
  return true;
}
