/** ISO 8601, as runtimes write it. `Date.parse` is slow, so it is asked only once for each minute and each zone. */
import { Phrases } from './phrases';
import { decimal, endOfMatch } from './scan';

const DATE = /\d\d\d\d-\d\d-\d\dT\d\d:\d\d:\d\d[.,]\d+/y;
const ZONE = /(?:[+-]\d\d:?\d\d)?/y;
const MINUTE_LENGTH = 'yyyy-mm-ddThh:mm'.length;
const LENGTH_TO_MS = 'yyyy-mm-ddThh:mm:ss.sss'.length;

const MINUTES_MS = new Phrases((minute) => Date.parse(`${minute}Z`));
const ZONES_MS = new Phrases((zone) => Date.parse(`1970-01-01T00:00${zone}`));

/** In whole milliseconds since 1970, or NaN if no date stands here. One without a zone is read as UTC. */
export function dateMsAt(text: string, start: number): number {
  const zoneAt = endOfMatch(DATE, text, start);
  if (zoneAt < 0) return NaN;
  return dateMsIn(text, start, zoneAt, zoneAt < text.length ? endOfMatch(ZONE, text, zoneAt) : zoneAt);
}

/** The same, of a date whose form has been checked. */
export function dateMsIn(text: string, start: number, zoneAt: number, end: number): number {
  const seconds = decimal(text, start + MINUTE_LENGTH + ':'.length, Math.min(zoneAt, start + LENGTH_TO_MS));
  const zoneMs = zoneAt < end ? ZONES_MS.at(text, zoneAt, end) : 0;
  return MINUTES_MS.at(text, start, start + MINUTE_LENGTH) + Math.round(1000 * seconds) + zoneMs;
}
