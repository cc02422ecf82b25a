/** Figures as people read them. A figure that is not known is a dash, never a zero. */
import { formatBytes } from './units';

export type Unit = 'count' | 'bytes' | 'ms' | 'share' | 'work' | 'cycles';

const UNKNOWN = '–';
// Making the first `Intl` object of a thread takes some 15 ms, which a short run would notice.
let compact: Intl.NumberFormat | undefined;
const DURATION_UNITS = [
  [3_600_000, 'h', 2],
  [60_000, 'min', 10],
  [1000, 's', 1],
  [1, 'ms', 1],
  [0.001, 'µs', 0],
] as const;

const significant = (value: number, digits = 3): number =>
  Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits));

/** The unit in which a duration of this size reads best: its length in milliseconds, and its symbol. */
export function durationUnit(ms: number): [unitMs: number, symbol: string] {
  const [unitMs, symbol] = DURATION_UNITS.find(([size, , least]) => Math.abs(ms) >= size * least) ?? [1, 'ms'];
  return [unitMs, symbol];
}

export function formatMs(ms: number): string {
  if (ms === 0) return '0 ms';
  const [unitMs, symbol] = durationUnit(significant(ms));
  return `${significant(ms / unitMs)} ${symbol}`;
}

export function formatCount(count: number): string {
  return String(Math.sign(count) * Math.round(Math.abs(count))).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Never rounds to all or nothing what is neither. */
export function formatShare(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share > 0.999 && share < 1) return '>99.9%';
  return `${Number((share * 100).toFixed(1))}%`;
}

export const formatRate = (bytesPerSecond: number): string => `${formatBytes(bytesPerSecond)}/s`;

/** In full: `1.25 ms`, `236 MB`, `42.5%`, `15,333,863`. */
export function formatValue(value: number | null | undefined, unit: Unit): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return UNKNOWN;
  if (unit === 'ms') return formatMs(value);
  if (unit === 'bytes') return formatBytes(value);
  return unit === 'share' ? formatShare(value) : formatCount(value);
}

/** Short enough for an axis: large counts become `15.3M`. */
export function formatShort(value: number, unit: Unit): string {
  if (unit === 'ms' || unit === 'bytes' || unit === 'share') return formatValue(value, unit);
  compact ??= new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });
  return compact.format(value);
}

/** `1 pause`, `2,000 arenas`. */
export const plural = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** The last part of a path, from whichever system. */
export const baseName = (path: string): string => path.replace(/.*[\\/]/, '');

/** `SessionCache.java:10`. */
export const formatPlace = (file: string, line: number | null): string =>
  baseName(file) + (line === null ? '' : `:${line}`);

export const formatAddress = (address: number): string => `0x${address.toString(16)}`;
