/**
 * What a real runtime's heap shows of its live bytes. A collection that traced the whole heap gives a reading. What a
 * minor collection leaves may be old garbage, and counts only once a later reading has found it alive.
 */
import { firstAtLeast } from '../../run/columns/search';
import { HEAP_AFTER } from '../../run/counters';
import type { MemorySeries } from '../../run/memory';
import { type PauseTable, TRAIT } from '../../run/pauses';
import type { Run } from '../../run/run';
import { cached } from '../queries/cached';

/** Of what the minor collections added, this share must outlive the next reading. */
const CONFIRMED_SHARE = 0.8;

export interface Reading {
  /** Of the memory series. */
  readonly row: number;
  readonly bytes: number;
}

export interface LiveReadings {
  /** From the tracing of the whole heap. */
  readonly traced: readonly Reading[];
  /** Those, and between them what they confirm. */
  readonly confirmed: readonly Reading[];
  /** What minor collections have left since the last. */
  readonly unconfirmed: readonly Reading[];
  /** The least of those since a last concurrent cycle, whose garbage may not all be freed yet. */
  readonly sinceLastCycle?: Reading;
}

/** A series repeats its last reading of live bytes until there is another. */
export function isLiveReading({ liveBytes, allocatedBytes }: MemorySeries, row: number): boolean {
  if (!liveBytes || !(liveBytes[row] >= 0)) return false;
  return liveBytes[row] === allocatedBytes[row] || (liveBytes[row] > 0 && liveBytes[row] !== liveBytes[row - 1]);
}

/** The samples that a collection left. */
export function afterCollections(memory: MemorySeries): number[] {
  const { allocatedBytes } = memory;
  const rows = [];
  for (let row = 0; row < allocatedBytes.length; row++) {
    if (allocatedBytes[row] < allocatedBytes[row - 1] || isLiveReading(memory, row)) rows.push(row);
  }
  return rows;
}

/** One pause of each concurrent cycle: of the kinds that are neither minor nor full, those of the commonest. */
function cycleTimes({ count, traits, kind, kindNames, startMs, counters }: PauseTable): Float64Array {
  // Pauses without traits are taken for a concurrent collector's only if none of them frees anything.
  if (!traits && counters.some(({ key }) => key === HEAP_AFTER.key)) return new Float64Array();
  const inCycle = (row: number): boolean => ((traits?.[row] ?? 0) & (TRAIT.minor | TRAIT.full)) === 0;
  const counts = kindNames.map(() => 0);
  for (let row = 0; row < count; row++) if (inCycle(row)) counts[kind[row]]++;
  const commonest = counts.indexOf(Math.max(...counts));
  const timesMs = new Float64Array(counts[commonest] ?? 0);
  for (let row = 0, next = 0; next < timesMs.length; row++)
    if (kind[row] === commonest && inCycle(row)) timesMs[next++] = startMs[row];
  return timesMs;
}

/** A concurrent cycle frees its garbage bit by bit, so its reading is the lowest level before the next one. */
function tracedReadings(memory: MemorySeries, rows: readonly number[], cycleMs: Float64Array): Reading[] {
  const { timeMs, allocatedBytes, liveBytes = allocatedBytes } = memory;
  const exact: Reading[] = [];
  const lowest = new Map<number, Reading>();
  const cyclesRead = new Set<number>();
  for (const row of rows) {
    const cycle = firstAtLeast(cycleMs, timeMs[row]);
    if (isLiveReading(memory, row)) {
      exact.push({ row, bytes: liveBytes[row] });
      cyclesRead.add(cycle);
    } else if (cycle > 0 && cycle < cycleMs.length && allocatedBytes[row] < (lowest.get(cycle)?.bytes ?? Infinity)) {
      lowest.set(cycle, { row, bytes: allocatedBytes[row] });
    }
  }
  for (const cycle of cyclesRead) lowest.delete(cycle);
  return [...exact, ...lowest.values()].sort((a, b) => a.row - b.row);
}

export const liveReadings = cached(({ memory, pauses, basis }: Run): LiveReadings => {
  if (!memory || basis.memory === 'modelled') return { traced: [], confirmed: [], unconfirmed: [] };
  const rows = afterCollections(memory);
  const cycleMs = pauses ? cycleTimes(pauses) : new Float64Array();
  const traced = tracedReadings(memory, rows, cycleMs);
  const confirmed: Reading[] = [];
  let left: Reading[] = [];
  let next = 0;
  for (const row of rows) {
    if (row !== traced[next]?.row) {
      left.push({ row, bytes: memory.allocatedBytes[row] });
      continue;
    }
    const reading = traced[next++];
    const fromBytes = (confirmed.at(-1) ?? left.at(0))?.bytes ?? 0;
    // A level counts if the next is as high: a failed evacuation leaves a spike.
    const levels = left.map(({ bytes }, at) => Math.min(bytes, left[at + 1]?.bytes ?? bytes));
    const addedBytes = levels.reduce((most, bytes) => Math.max(most, bytes - fromBytes), 0);
    if (reading.bytes - fromBytes >= CONFIRMED_SHARE * addedBytes) {
      confirmed.push(...left.map(({ row }, at) => ({ row, bytes: Math.min(reading.bytes, levels[at]) })));
    }
    confirmed.push(reading);
    left = [];
  }
  const lastCycleMs = cycleMs.at(-1) ?? NaN;
  const isUnread = !(memory.timeMs[traced.at(-1)?.row ?? -1] > lastCycleMs);
  const since = left.filter(({ row }) => isUnread && memory.timeMs[row] > lastCycleMs);
  const sinceLastCycle = since.reduce((least, each) => (each.bytes < least.bytes ? each : least), since[0]);
  return { traced, confirmed, unconfirmed: left, sinceLastCycle };
});
