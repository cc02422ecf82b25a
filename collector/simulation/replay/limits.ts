/** What a trace may ask for. None of it depends on the collector. */
import { MAX_OBJECT_BYTES, MAX_SLOTS } from '../../gc/heap/layout';
import { InputError } from '../../run/errors';
import { formatBytes } from '../../run/units';

export const MAX_LIVE_OBJECTS = 1 << 25;
export const MAX_LIVE_SLOTS = 1 << 27;
export const MAX_THREADS = 1 << 12;
/** For each of the shadow stack, the keyed roots and the weak references. */
export const MAX_ENTRIES = 1 << 25;

export class OverLimit extends InputError {}

export function checkCount(count: number, limit: number, what: string): void {
  if (count > limit) throw new OverLimit(`The limit is ${limit.toLocaleString('en-US')} ${what}.`);
}

export function checkShape(sizeBytes: number, slotCount: number): void {
  if (sizeBytes > MAX_OBJECT_BYTES) {
    throw new OverLimit(
      `An object of ${formatBytes(sizeBytes)} is over the limit of ${formatBytes(MAX_OBJECT_BYTES)}.`,
    );
  }
  checkCount(slotCount, MAX_SLOTS, 'slots in an object');
}
