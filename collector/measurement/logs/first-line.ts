/**
 * A log that was cut by bytes, or selected by hand, may begin inside an uptime: `3.456: [GC` for `98123.456: [GC`. The hours
 * that it seems to span would make any heap look healthy, so the lost digits are taken from what follows.
 */
import type { Envelope, SourceLine } from './envelopes/envelope';
import type { Stamp, Stamper } from './log';
import { decimal } from './scan';

const UPTIME = /^(\d+)[.,]\d+(?=: )/;
/** A generation's bracket may have a stamp of its own. */
const INNER_UPTIME = /GC[^[\d]*(\d+)[.,]\d+: \[/;
/** How many times longer than any later interval the first must be: where its line shows earlier collections, and where not. */
const [LEAP_IN_MID_RUN, LEAP] = [2, 20];
/** Stands in for the later intervals of a log that has none. */
const LONG_INTERVAL_MS = 600_000;

export interface FirstLine {
  readonly envelope: Envelope;
  readonly warning: string;
}

/** Whether the first stamp is too far before the others to be whole. */
function leaps({ uptimeMs, midRun }: Pick<Stamp, 'uptimeMs' | 'midRun'>, later: readonly Stamp[]): boolean {
  // A date comes before the uptime, and so would be there too.
  if (later[0].wallMs >= 0) return true;
  const intervalsMs = later.slice(1).map(({ uptimeMs }, index) => Math.abs(uptimeMs - later[index].uptimeMs));
  const longestMs = Math.max(0, ...intervalsMs) || LONG_INTERVAL_MS;
  return midRun !== false && later[0].uptimeMs - uptimeMs > (midRun ? LEAP_IN_MID_RUN : LEAP) * longestMs;
}

/** The figure that stood before the digits of the first line's uptime, or 0. */
function lostBefore(
  [uptime, digits]: RegExpExecArray,
  [first, ...rest]: readonly SourceLine[],
  stampOf: Stamper,
): number {
  // Without a stamp, the cut is in a generation's own.
  const stamp = stampOf(first.text.trimEnd()) ?? { uptimeMs: 1000 * decimal(uptime), midRun: true };
  const later = rest.flatMap(({ text }) => stampOf(text.trimEnd()) ?? []).filter(({ uptimeMs }) => uptimeMs >= 0);
  const inner = INNER_UPTIME.exec(first.text)?.[1];
  if (inner?.endsWith(digits)) return Number(inner.slice(0, -digits.length));
  if (later.length === 0 || !leaps(stamp, later)) return 0;
  return Math.floor((later[0].uptimeMs - stamp.uptimeMs) / (1000 * 10 ** digits.length));
}

/** Gives nothing if the first line seems whole. */
export function cutFirstLine(sample: readonly SourceLine[], stampOf: Stamper): FirstLine | undefined {
  const first = sample.at(0)?.text ?? '';
  const match = UPTIME.exec(first);
  const lost = match ? lostBefore(match, sample, stampOf) : 0;
  if (!match || lost <= 0) return undefined;
  return {
    envelope: (inner) => ({
      push: (text, source, line, follows) => inner.push(text === first ? lost + text : text, source, line, follows),
      end: () => inner.end(),
    }),
    warning: `The first line seems to be cut inside its time, which is taken to be ${lost}${match[0]} s to fit what follows.`,
  };
}
