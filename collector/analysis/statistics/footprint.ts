/** Reserved against live memory: what the heap takes, and what the program needs. */
import { sumAndMax } from '../../run/columns/percentiles';
import { sum } from '../../run/columns/sum';
import { isMeasured, type Run } from '../../run/run';
import { afterCollections, isLiveReading } from './live-readings';

export interface Level {
  readonly timeMs: number;
  readonly reservedBytes: number | null;
  readonly liveBytes: number | null;
  /** No collection traced the whole heap just then: `liveBytes` is what the nearest one left, garbage included. */
  readonly liveIsUpperBound: boolean;
}

export interface Footprint {
  /** When most was reserved; of several such moments, or if that is not known, the one with most alive. */
  readonly peak: Level;
  readonly end: Level;
}

const known = (bytes: number | undefined): number | null => (bytes === undefined || Number.isNaN(bytes) ? null : bytes);

/** What was alive at each of the exact readings by site. */
function readingsBySite({ liveHistory, basis }: Run): { timeMs: number; bytes: number }[] {
  if (!liveHistory || basis.live !== 'exact') return [];
  const { timeMs, firstEntry, bytes } = liveHistory;
  return Array.from(timeMs, (ms, at) => ({
    timeMs: ms,
    bytes: sum(bytes.subarray(firstEntry[at], firstEntry[at + 1])),
  }));
}

export function footprintOf(run: Run): Footprint | null {
  const { memory, totals } = run;
  if (!memory || memory.timeMs.length === 0) return null;
  const { timeMs, allocatedBytes, reservedBytes, liveBytes } = memory;
  const collected = afterCollections(memory);
  const exact = readingsBySite(run);
  const last = timeMs.length - 1;
  const exactly = (row: number, bytes: number): Level => ({
    timeMs: timeMs[row],
    reservedBytes: known(reservedBytes?.[row]),
    liveBytes: known(bytes),
    liveIsUpperBound: false,
  });
  const levelAt = (row: number, nearest = row): Level =>
    liveBytes && isLiveReading(memory, nearest)
      ? exactly(row, liveBytes[nearest])
      : { ...exactly(row, allocatedBytes[nearest]), liveIsUpperBound: true };
  const endBytes = isMeasured(run) ? undefined : (totals.live.bytes ?? exact.at(-1)?.bytes);
  const end = endBytes === undefined ? levelAt(last, collected.at(-1)) : exactly(last, endBytes);

  const sizes = reservedBytes ?? allocatedBytes;
  const peakBytes = sumAndMax(sizes).max;
  const [firstPeak, lastPeak] = [sizes.indexOf(peakBytes), sizes.lastIndexOf(peakBytes)];
  if (firstPeak < 0) return { peak: end, end };
  if (exact.length > 0) {
    // From the last reading before the peak to the first one after it.
    const from = Math.max(
      0,
      exact.findLastIndex((reading) => reading.timeMs <= timeMs[firstPeak]),
    );
    const around = exact.filter((_, at) => at === from || (at > from && exact[at - 1].timeMs < timeMs[lastPeak]));
    return { peak: exactly(firstPeak, Math.min(peakBytes, Math.max(...around.map(({ bytes }) => bytes)))), end };
  }
  const levels = collected.filter((row) => !reservedBytes || sizes[row] === peakBytes).map((row) => levelAt(row));
  if (!reservedBytes || lastPeak === last) levels.push(end);
  const traced = levels.filter(({ liveIsUpperBound }) => !liveIsUpperBound);
  const fullest = (traced.length > 0 ? traced : levels).sort((a, b) => (b.liveBytes ?? 0) - (a.liveBytes ?? 0)).at(0);
  return {
    peak:
      fullest ??
      levelAt(
        lastPeak,
        collected.find((later) => later > lastPeak),
      ),
    end,
  };
}
