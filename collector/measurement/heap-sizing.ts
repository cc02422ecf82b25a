/** The sizes that advice suggests, worked out from the run. */
import type { Run } from '../run/run';
import { MB } from '../run/units';

const LEAST_MEGABYTES = 16;

/** At least this many bytes, as a round number of megabytes: a power of two, or one and a half times one. */
export function roundMegabytes(bytes: number): number {
  const megabytes = Math.max(LEAST_MEGABYTES, bytes / MB);
  const power = 2 ** Math.ceil(Math.log2(megabytes));
  return megabytes <= 0.75 * power ? 0.75 * power : power;
}

/** The heap that the run had: its limit, or else the most that it took. */
export function heapBytesOf({ runtime, totals: { memory } }: Run): number | undefined {
  return runtime?.heapLimitBytes ?? memory.peakReservedBytes ?? memory.peakAllocatedBytes ?? undefined;
}

/** The flag with a size of so many times these bytes; none if they are not known. */
export const sized = (bytes: number | undefined, times: number, flag: (megabytes: number) => string): string[] =>
  bytes ? [flag(roundMegabytes(times * bytes))] : [];
