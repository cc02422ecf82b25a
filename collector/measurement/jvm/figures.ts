/** Numbers and sizes as HotSpot prints them. */
import { GB, KB, MB } from '../../run/units';
import { decimal } from '../logs/scan';

/** Rounded to the nanosecond, so that 0.0120000 s is 12 ms exactly. */
export const toMs = (seconds: number): number => Math.round(seconds * 1e9) / 1e6;
export const secondsToMs = (text: string, start?: number, end?: number): number => toMs(decimal(text, start, end));

/** One group. */
export const FRACTION = String.raw`(\d{1,12}[.,]\d{1,12})`;
/** Two groups: the figure and its unit. */
export const SIZE = String.raw`(\d{1,15}(?:[.,]\d{1,3})?)([BKMG])`;
/** Eight groups: in use before, the capacity then if it is given, in use after, and the capacity after. */
export const CHANGE = String.raw`${SIZE}(?:\(${SIZE}\))?->${SIZE}\(${SIZE}\)`;

/** `pattern` is sticky, or global to search from there. */
export function execAt(pattern: RegExp, line: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(line);
}

/** NaN for a letter that is no unit. */
export const unitBytes = (unit: string): number =>
  unit === 'K' ? KB : unit === 'M' ? MB : unit === 'G' ? GB : unit === 'B' ? 1 : NaN;

export function sizeAt(match: RegExpExecArray, group: number): number {
  const unit = match[group + 1];
  if (unit === undefined) return NaN;
  return Math.round(decimal(match[group]) * unitBytes(unit));
}

/** Two groups, in seconds: how long the program stood still, and from Java 7u80 the part of it that stopping took. */
export const STOPPED =
  `Total time for which application threads were stopped: ${FRACTION} seconds` +
  `(?:, Stopping threads took: ${FRACTION} seconds)?`;

/** The bytes in the heap, or in a part of it, around a collection. A capacity that is not logged is NaN. */
export interface Change {
  readonly name: string;
  readonly before: number;
  readonly capacityBefore: number;
  readonly after: number;
  readonly capacityAfter: number;
}

export const HEAP = 'Heap';

export function changeAt(name: string, match: RegExpExecArray, group: number): Change {
  return {
    name,
    before: sizeAt(match, group),
    capacityBefore: sizeAt(match, group + 2),
    after: sizeAt(match, group + 4),
    capacityAfter: sizeAt(match, group + 6),
  };
}

export function changeOf(name: string, before: number, after: number, capacityAfter = NaN): Change {
  return { name, before, capacityBefore: NaN, after, capacityAfter };
}

/** Where Metaspace has one bracket, it holds the reserved address space, which says nothing of memory. */
export const metaspaceOf = (change: Change): Change =>
  Number.isNaN(change.capacityBefore) ? { ...change, capacityAfter: NaN } : change;
