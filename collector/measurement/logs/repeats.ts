/**
 * A stretch of a log that is there again: it was pasted twice, or a shipper sent it once more. To compare every line with
 * those before it would slow every log, so a log is read with `Repeats` only after `Echoes` has suspected one.
 */
import { IntColumn } from '../int-column';
import { SMALL_S } from './ascii';
import { hasClock, type Stamp, type StampedLine, type TextLog } from './log';
import { compareStamps } from './survey';
import type { Step } from './timeline';

/** How many lines back a stretch may begin, at the least. */
const REACH = 2 ** 17;
/** A stretch may begin in the middle of a millisecond, with a line that was not noted. */
const LINES_TRIED = 2;
/** A step back is looked for among as many marks as it has milliseconds, and these more: some clocks are finer. */
const LEAST_DEPTH = 1024;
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

/** 2^32 over the golden ratio, as multiplicative hashes use. */
const SPREAD = 0x9e3779b1;

function markOf(text: string, timeMs: number): number {
  const { length } = text;
  const digits = (text.charCodeAt(length - LAST_DIGIT) << 8) | text.charCodeAt(length - EARLIER_DIGIT);
  return Math.imul(timeMs, SPREAD) ^ (length << 16) ^ digits;
}

/** Notes a line of each of a stream's milliseconds by its time, length and last figure, and looks for those after a step back. */
export class Echoes {
  /** A ring, once it is `REACH` long. */
  private readonly marks = new IntColumn();
  private count = 0;
  private latestMs = NaN;
  private tries = 0;
  /** How many of the latest marks to look among. */
  private depth = 0;

  constructor(private readonly log: TextLog) {}

  /** May be wrong in saying yes. */
  suspects(text: string, stamp: Stamp, step: Step): boolean {
    const timeMs = stamp.uptimeMs >= 0 ? stamp.uptimeMs : stamp.wallMs;
    const isBack = step === 'restart' || step === 'resumes';
    const backMs = this.latestMs - timeMs;
    if (backMs === 0 && !isBack && !stamp.opensPause) return false;
    if (isBack || backMs >= 0) {
      this.depth = isBack ? REACH : Math.max(this.tries > 0 ? this.depth : 0, backMs + LEAST_DEPTH);
      this.tries = LINES_TRIED;
    }
    if (!isTelling(text, stamp, this.log)) return false;
    // No run starts again in the very millisecond of its latest line.
    if (backMs === 0 && isBack) return true;
    const mark = markOf(text, timeMs);
    if (this.tries > 0 && this.finds(mark)) return true;
    this.marks.set(this.count++ % REACH, mark);
    this.latestMs = timeMs;
    return false;
  }

  private finds(mark: number): boolean {
    const { marks, count } = this;
    this.tries--;
    const first = count - Math.min(count, this.depth, REACH);
    for (let at = count - 1; at >= first; at--) if (marks.at(at % REACH) === mark) return true;
    return false;
  }
}

const keyOf = ({ text, source }: StampedLine): string => `${source}\n${text}`;

/** Holds back lines that follow an earlier stretch word for word, and drops them once one shows that this is no chance. */
export class Repeats {
  readonly dropped = { count: 0, first: 0 };
  private keys: string[] = [];
  private places = new Map<string, number>();
  /** Of the line that would go on with the stretch, or -1. */
  private next = -1;
  private isProven = false;
  private readonly held: StampedLine[] = [];
  private latest: Stamp | undefined;

  constructor(
    private readonly log: TextLog,
    private readonly pass: (line: StampedLine) => void,
  ) {}

  push(line: StampedLine): void {
    const key = keyOf(line);
    if (this.next >= 0 && this.keys[this.next] !== key) this.flush();
    if (this.next < 0) this.next = this.places.get(key) ?? -1;
    if (this.next < 0) return this.keep(line);
    this.next++;
    this.held.push(line);
    this.isProven ||= this.proves(line);
    if (!this.isProven) return;
    this.dropped.first ||= this.held[0].line;
    this.dropped.count += this.held.splice(0).length;
  }

  /** The stretch has ended. */
  flush(): void {
    this.next = -1;
    this.isProven = false;
    for (const line of this.held.splice(0)) this.keep(line);
  }

  /** Short events within one millisecond may have the same line. */
  private proves({ text, stamp }: StampedLine): boolean {
    if (!stamp || !isTelling(text, stamp, this.log)) return false;
    return Boolean(stamp.concludes || stamp.opensPause) || compareStamps(this.latest ?? stamp, stamp) < 0;
  }

  private keep(line: StampedLine): void {
    if (this.keys.length === 2 * REACH) {
      this.keys = this.keys.slice(REACH);
      this.places = new Map(this.keys.map((key, place) => [key, place]));
    }
    const { stamp } = line;
    const key = keyOf(line);
    this.places.set(key, this.keys.push(key) - 1);
    if (stamp && hasClock(stamp)) this.latest = stamp;
    this.pass(line);
  }
}
