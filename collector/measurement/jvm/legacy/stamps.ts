/**
 * The date and the uptime before an event. The JVM prints each part separately, so two threads can leave
 * `12.345: 12.345: [` or `12.34512.346: : [`. They are therefore read backwards from the event.
 */
import { isDigit } from '../../logs/ascii';
import { dateMsIn } from '../../logs/dates';
import type { Clocks, Stamp, Stamper } from '../../logs/log';
import { decimal, endOfMatch } from '../../logs/scan';
import { execAt, secondsToMs } from '../figures';

/** What opens a collection. G1's tables and concurrent phases also begin with `GC`, as may a program's own label. */
export const COLLECTION = String.raw`(?:Full |Inc )?GC(?! (?:Worker|concurrent|ref-|aggregate|task))(?![a-z]|[\w -]{0,40}\])`;
/** Shenandoah's events. */
export const PHASE = String.raw`(?:Pause|Concurrent) [A-Za-z]`;

const DATE = String.raw`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[.,]\d{3}[+-]\d{4}`;
const DATE_LENGTH = '2000-01-01T00:00:00.000+0000'.length;
const MAX_UPTIME_LENGTH = '1234567890.123: '.length;
const UPTIME = String.raw`(?<=^|[^\d.,+-]|[.,]\d{3}|[+-]\d{4})\d{1,10}[.,]\d{1,9}`;
const COLONS = String.raw`(?:: {0,2}){1,3}`;
const CLOCKS = new RegExp(String.raw`(?<=((?:(${DATE})${COLONS})?(?:(${UPTIME})${COLONS})?(?:#\d{1,10}: )?))`, 'y');
const EVENT = new RegExp(
  String.raw`\[(?:${COLLECTION}|${PHASE}|(?:AS)?CMS-concurrent|GC concurrent|ParNew \d)|Total time for which|Application time: `,
);
/** Nearly every event begins its line so, and needs no search. */
const WHOLE_CLOCKS = String.raw`(?:\d\d\d\d-\d\d-\d\dT\d\d:\d\d:\d\d[.,]\d\d\d[+-]\d\d\d\d: |)(?:\d+[.,]\d\d\d: |)`;
const WHOLE_CLOCKS_AND_EVENT = new RegExp(String.raw`${WHOLE_CLOCKS}(?=\[GC \(|${EVENT.source})`, 'y');
/** Text before an event that is the JVM's own, and no envelope's. */
const OWN_TEXT = /secs\]|->|\[(?:CMS|ParNew|Rescan|weak|YG)|CMS: |[.,]\d{3}: |[+-]\d{4}: |^[:,]|^ ?\(|seconds/;

/** A run's header. Each file of a rotated set repeats it, after a line that says so. */
const HEADER = /^(?:(?:Java HotSpot|OpenJDK).{0,99} JRE \(|[\d-]{10} [\d:]{8} (GC log) )/;

const MAX_EVENT_LENGTH = 400;
const YOUNG_AND_HEAP = /\[(?:ParNew|DefNew|PSYoungGen): (\d+)K->[^[\]]{0,60}\] (\d+)K->/;
const OLD_IN_USE = /\[(?:CMS|Tenured|ParOldGen|PSOldGen): (\d+)K->/;
const OF_A_CYCLE = /concurrent|remark|cleanup|\(mixed\)|Final /;

export class LegacyStamp implements Stamp {
  readonly uptimeMs: number;
  readonly at: number;
  readonly opensPause: boolean;
  opensRun = false;
  private readonly dateAt: number;

  constructor(
    private readonly line: string,
    readonly eventAt: number,
    areClocksWhole = endOfMatch(WHOLE_CLOCKS_AND_EVENT, line, 0) === eventAt,
  ) {
    // Of the events, `[GC concurrent` alone begins so and is no pause.
    const initial = line[eventAt + 1];
    this.opensPause = initial === 'F' || (initial === 'G' && !line.startsWith(' co', eventAt + '[GC'.length));
    const start = eventAt > DATE_LENGTH ? DATE_LENGTH + ': '.length : 0;
    if (areClocksWhole && eventAt - start <= MAX_UPTIME_LENGTH) {
      this.at = 0;
      this.dateAt = start > 0 ? 0 : -1;
      this.uptimeMs = start < eventAt ? secondsToMs(line, start, eventAt - ': '.length) : NaN;
    } else {
      const match = execAt(CLOCKS, line, eventAt);
      this.at = eventAt - (match?.[1].length ?? 0);
      this.dateAt = match?.[2] ? this.at : -1;
      this.uptimeMs = match?.[3] ? secondsToMs(match[3]) : NaN;
    }
  }

  get wallMs(): number {
    const end = this.dateAt + DATE_LENGTH;
    return this.dateAt < 0 ? NaN : dateMsIn(this.line, this.dateAt, end - '+0000'.length, end);
  }

  /** When the JVM started by the line's two clocks, give or take whole minutes. That spares reading the date. */
  get startedMs(): number {
    const at = this.dateAt + 'yyyy-mm-ddThh:mm:'.length;
    return this.dateAt < 0 ? NaN : 1000 * decimal(this.line, at, at + 'ss.sss'.length) - this.uptimeMs;
  }

  /** A run's first collection finds the old generation empty. Nothing where the line does not show it. */
  get midRun(): boolean | undefined {
    const line = this.line.slice(this.at, this.at + MAX_EVENT_LENGTH);
    const [young, old] = [YOUNG_AND_HEAP.exec(line), OLD_IN_USE.exec(line)];
    if (young) return young[1] !== young[2];
    return old ? old[1] !== '0' : OF_A_CYCLE.test(line) || undefined;
  }

  get hasClock(): boolean {
    return this.uptimeMs >= 0 || this.dateAt >= 0;
  }
}

/** In a log that has uptime, a date alone is what is left of a torn stamp. */
export const isTorn = ({ uptimeMs }: Clocks, hasUptime: boolean): boolean => hasUptime && Number.isNaN(uptimeMs);

export function legacyStamper(): Stamper<LegacyStamp> {
  let hasUptime = false;
  /** Whether a header would now be that of another run. */
  let isInRun = false;

  function header(line: string): LegacyStamp | undefined {
    const match = HEADER.exec(line);
    if (match?.[1]) isInRun = false;
    if (!match || !isInRun) return undefined;
    hasUptime = false;
    return Object.assign(new LegacyStamp(line, 0), { opensRun: true });
  }

  return (line) => {
    const clocksEnd = line[0] === '[' || isDigit(line.charCodeAt(0)) ? endOfMatch(WHOLE_CLOCKS_AND_EVENT, line, 0) : -1;
    const eventAt = clocksEnd < 0 ? line.search(EVENT) : clocksEnd;
    if (eventAt < 0) return line[0] === 'J' || line[0] === 'O' || line[0] === '2' ? header(line) : undefined;
    const stamp = new LegacyStamp(line, eventAt, clocksEnd >= 0);
    if (isTorn(stamp, hasUptime) || (stamp.at > 0 && OWN_TEXT.test(line.slice(0, stamp.at)))) return undefined;
    hasUptime ||= stamp.uptimeMs >= 0;
    isInRun = true;
    return stamp;
  };
}
