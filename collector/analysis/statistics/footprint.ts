/** Reserved against live memory: what the heap takes, and what the program needs. */
import type { MemorySeries } from '../../run/memory';
import type { Run } from '../../run/run';

export interface Level {
  readonly timeMs: number;
  readonly reservedBytes: number | null;
  readonly liveBytes: number | null;
  /** No collection traced the whole heap just then: `liveBytes` is what the nearest one left, garbage included. */
  readonly liveIsUpperBound: boolean;
}

export interface Footprint {
  /** When most was reserved; of several such moments, the one with most alive. */
  readonly peak: Level;
  readonly end: Level;
}

const known = (bytes: number | undefined): number | null => (bytes === undefined || Number.isNaN(bytes) ? null : bytes);

/** A series repeats its last reading of live bytes until there is another. */
function isLiveReading({ liveBytes, allocatedBytes }: MemorySeries, row: number): boolean {
  return (
    !!liveBytes &&
    liveBytes[row] > 0 &&
    (liveBytes[row] !== liveBytes[row - 1] || liveBytes[row] === allocatedBytes[row])
  );
}

/** The samples that a collection left. */
function afterCollections(memory: MemorySeries): number[] {
  const { allocatedBytes } = memory;
  const rows = [];
  for (let row = 1; row < allocatedBytes.length; row++) {
    if (allocatedBytes[row] < allocatedBytes[row - 1] || isLiveReading(memory, row)) rows.push(row);
  }
  return rows;
}

export function footprintOf({ memory, totals }: Run): Footprint | null {
  if (!memory || memory.timeMs.length === 0) return null;
  const { timeMs, allocatedBytes, reservedBytes, liveBytes } = memory;
  const collected = afterCollections(memory);
  const last = timeMs.length - 1;
  const levelAt = (row: number, nearest = row): Level => {
    const isReading = isLiveReading(memory, nearest);
    return {
      timeMs: timeMs[row],
      reservedBytes: known(reservedBytes?.[row]),
      liveBytes: known((isReading ? liveBytes : allocatedBytes)?.[nearest]),
      liveIsUpperBound: !isReading,
    };
  };
  const end =
    totals.live.bytes === null
      ? levelAt(last, collected.at(-1))
      : { ...levelAt(last), liveBytes: totals.live.bytes, liveIsUpperBound: false };

  const sizes = reservedBytes ?? allocatedBytes;
  const peakBytes = sizes.reduce((most, bytes) => (bytes > most ? bytes : most), 0);
  const levels = collected.filter((row) => sizes[row] === peakBytes).map((row) => levelAt(row));
  if (sizes[last] === peakBytes) levels.push(end);
  const readings = levels.filter(({ liveIsUpperBound }) => !liveIsUpperBound);
  const [fullest] = (readings.length > 0 ? readings : levels).sort((a, b) => (b.liveBytes ?? 0) - (a.liveBytes ?? 0));
  const row = Math.max(0, sizes.lastIndexOf(peakBytes));
  return {
    peak:
      fullest ??
      levelAt(
        row,
        collected.find((later) => later > row),
      ),
    end,
  };
}
