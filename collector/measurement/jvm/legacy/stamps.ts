/**
 * The date and the uptime before an event. The JVM prints each part separately, so two threads can leave
 * `12.345: 12.345: [` or `12.34512.346: : [`. They are therefore read backwards from the event.
 */
import type { Clocks, Stamp, Stamper } from '../../logs/log';
import { secondsToMs } from '../figures';

/** What opens a collection. G1's tables and concurrent phases also begin with `GC`, as may a program's own label. */
export const COLLECTION = String.raw`(?:Full |Inc )?GC(?! (?:Worker|concurrent|ref-|aggregate|task))(?![a-z]|[\w -]{0,40}\])`;
/** Shenandoah's events. */
export const PHASE = String.raw`(?:Pause|Concurrent) [A-Za-z]`;

const DATE = String.raw`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[.,]\d{3}(?:Z|[+-]\d\d:?\d\d)`;
const UPTIME = String.raw`(?<=^|[^\d.,+-]|[.,]\d{3}|[+-]\d{4})\d{1,10}[.,]\d{1,9}`;
const COLONS = String.raw`(?:: {0,2}){1,3}`;
const CLOCKS = new RegExp(String.raw`(?<=((?:(${DATE})${COLONS})?(?:(${UPTIME})${COLONS})?(?:#\d{1,10}: )?))`, 'y');
const EVENT = new RegExp(
  String.raw`\[(?:${COLLECTION}|${PHASE}|(?:AS)?CMS-concurrent|GC concurrent|ParNew \d)|Total time for which|Application time: `,
);
/** Text before an event that is the JVM's own, and no envelope's. */
const OWN_TEXT = /secs\]|->|\[(?:CMS|ParNew|Rescan|weak|YG)|CMS: |[.,]\d{3}: |[+-]\d{4}: |^[:,]|^ ?\(|seconds/;

export class LegacyStamp implements Stamp {
  readonly uptimeMs: number;
  readonly at: number;
  private readonly date: string | undefined;

  /** Of the event that begins at `eventAt`. */
  constructor(line: string, eventAt: number) {
    CLOCKS.lastIndex = eventAt;
    const match = CLOCKS.exec(line);
    this.at = eventAt - (match?.[1].length ?? 0);
    this.date = match?.[2];
    this.uptimeMs = match?.[3] ? secondsToMs(match[3]) : NaN;
  }

  get wallMs(): number {
    return this.date ? Date.parse(this.date.replace(',', '.')) : NaN;
  }

  get hasClock(): boolean {
    return this.uptimeMs >= 0 || this.date !== undefined;
  }
}

/** In a log that has uptime, a date alone is what is left of a torn stamp. */
export const isTorn = ({ uptimeMs }: Clocks, hasUptime: boolean): boolean => hasUptime && Number.isNaN(uptimeMs);

export function legacyStamper(): Stamper {
  let hasUptime = false;
  return (line) => {
    const eventAt = line.search(EVENT);
    if (eventAt < 0) return undefined;
    const stamp = new LegacyStamp(line, eventAt);
    if (isTorn(stamp, hasUptime) || (stamp.at > 0 && OWN_TEXT.test(line.slice(0, stamp.at)))) return undefined;
    hasUptime ||= stamp.uptimeMs >= 0;
    return stamp;
  };
}
