/**
 * A stretch of a log that is there again: it was pasted twice, or a shipper sent it once more. To compare every line with
 * those before it would slow every log, so a log is read with `Repeats` only after `Echoes` has suspected one.
 */
import { SMALL_S } from './ascii';
import { hasClock, type Stamp, type TextLog } from './log';
import { compareStamps } from './survey';
import type { Step } from './timeline';

/** How many lines back a stretch may begin, at the least. */
const REACH = 2 ** 17;
/** A stretch may begin in the middle of a millisecond, with a line that was not noted. */
const LINES_TRIED = 2;
/** Counted from a line's end, where the digits of a duration are. */
const [LAST_DIGIT, EARLIER_DIGIT] = [3, 7];

/**
 * Whether no other run would have the line too. A run's first lines may well come at the same uptime, and in a log with ids
 * most lines are words. Those that end in a unit of time are not.
 */
function isTelling(text: string, stamp: Stamp, { ids }: TextLog): boolean {
  if (!ids) return !stamp.opensRun && hasClock(stamp);
  return (text.charCodeAt(text.length - 1) === SMALL_S && hasClock(stamp)) || Boolean(stamp.concludes);
}

/** A step of a multiplicative hash, by 2^32 over the golden ratio. */
const mixed = (hash: number, value: number): number => Math.imul(hash, 0x9e3779b1) ^ value;

/** Notes a line of each millisecond by its time, length and last figure, and looks for those that follow a step back. */
export class Echoes {
  private readonly marks = new Int32Array(REACH);
  private latestMs = NaN;
  private tries = 0;

  constructor(private readonly log: TextLog) {}

  /** May be wrong in saying yes. */
  suspects(text: string, stamp: Stamp, step: Step): boolean {
    const timeMs = stamp.uptimeMs >= 0 ? stamp.uptimeMs : stamp.wallMs;
    const isBack = step === 'restart' || step === 'resumes';
    const isSameTime = timeMs === this.latestMs;
    if (isSameTime && !isBack && !stamp.opensPause) return false;
    if (isBack || isSameTime || timeMs < this.latestMs) this.tries = LINES_TRIED;
    if (!isTelling(text, stamp, this.log)) return false;
    // No run starts again in the very millisecond of its latest line.
    if (isSameTime && isBack) return true;
    this.latestMs = timeMs;
    const isKnown = this.note(text, timeMs);
    if (this.tries === 0) return false;
    this.tries--;
    return isKnown;
  }

  /** Gives whether such a line has been noted before. */
  private note(text: string, timeMs: number): boolean {
    const { length } = text;
    const digits = (text.charCodeAt(length - LAST_DIGIT) << 8) | text.charCodeAt(length - EARLIER_DIGIT);
    const mark = mixed(mixed(timeMs, length), digits);
    const slot = (mixed(mark, 0) >>> 8) % REACH;
    const isKnown = this.marks[slot] === mark;
    this.marks[slot] = mark;
    return isKnown;
  }
}

type Line = readonly [text: string, stamp: Stamp | undefined, source: string, line: number];

const keyOf = ([text, , source]: Line): string => `${source}\n${text}`;

/** Holds back lines that follow an earlier stretch word for word, and drops them once one shows that this is no chance. */
export class Repeats {
  readonly dropped = { count: 0, first: 0 };
  private keys: string[] = [];
  private places = new Map<string, number>();
  /** Of the line that would go on with the stretch, or -1. */
  private next = -1;
  private isProven = false;
  private readonly held: Line[] = [];
  private latest: Stamp | undefined;

  constructor(
    private readonly log: TextLog,
    private readonly pass: (...line: Line) => void,
  ) {}

  push(...line: Line): void {
    const key = keyOf(line);
    if (this.next >= 0 && this.keys[this.next] !== key) this.flush();
    if (this.next < 0) this.next = this.places.get(key) ?? -1;
    if (this.next < 0) return this.keep(line);
    this.next++;
    this.held.push(line);
    this.isProven ||= this.proves(line);
    if (!this.isProven) return;
    const [[, , , first]] = this.held;
    this.dropped.first ||= first;
    this.dropped.count += this.held.splice(0).length;
  }

  /** The stretch has ended. */
  flush(): void {
    this.next = -1;
    this.isProven = false;
    for (const line of this.held.splice(0)) this.keep(line);
  }

  /** Short events within one millisecond may have the same line. */
  private proves([text, stamp]: Line): boolean {
    if (!stamp || !isTelling(text, stamp, this.log)) return false;
    return Boolean(stamp.concludes || stamp.opensPause) || compareStamps(this.latest ?? stamp, stamp) < 0;
  }

  private keep(line: Line): void {
    if (this.keys.length === 2 * REACH) {
      this.keys = this.keys.slice(REACH);
      this.places = new Map(this.keys.map((key, place) => [key, place]));
    }
    const [key, [, stamp]] = [keyOf(line), line];
    this.places.set(key, this.keys.push(key) - 1);
    if (stamp && hasClock(stamp)) this.latest = stamp;
    this.pass(...line);
  }
}
