/**
 * When to read the sampler, and how finely to sample next. A reading forces a full collection, so they are rare; but
 * only such a collection shows a heap to be growing, and what was sampled since the last one is lost in a crash.
 */
import { MB } from '../../../../run/units';
import { FULL_COLLECTION, NEAR_LIMIT_SHARE, oldBytes, type Tick } from '../protocol';

/** Divisible by most small object sizes, so that the weight of a sample tells those sizes apart. */
const FINEST_INTERVAL_BYTES = 6720;
const COARSEST_INTERVAL_BYTES = 32 * FINEST_INTERVAL_BYTES;
const SAMPLES_PER_READING = 6000;
/** Less than this, allocated or promoted, is no reason for a reading. */
const MIN_NEWS_BYTES = 2 * MB;
/** Readings are spread so that the run grows by this share from one to the next. */
const GAP_SHARE = 0.5;
const MIN_GAP_BYTES = 32 * MB;
const MIN_GAP_MS = 1000;
const MAX_GAP_MS = 30_000;
/** Readings may take this long in all, and this share of the run besides. */
const FREE_MS = 60;
const COST_SHARE = 0.04;
/** Near the limit, so many readings may be taken at any cost. */
const URGENT_READINGS = 8;

export class Schedule {
  intervalBytes = FINEST_INTERVAL_BYTES;
  private usedBytes = 0;
  private clockBytes = 0;
  private read = { timeMs: 0, clockBytes: 0, costMs: 0 };
  private full = { oldBytes: 0, clockBytes: 0 };
  private spentMs = 0;
  private urgentBytes = 0;
  private urgentReadings = URGENT_READINGS;

  constructor(private readonly limitBytes: number) {}

  isDueAfter({ timeMs, level, collections }: Tick): boolean {
    for (const { type, before, after } of [...collections, { type: '', before: level, after: level }]) {
      this.clockBytes += Math.max(0, before.usedBytes - this.usedBytes);
      this.usedBytes = after.usedBytes;
      if (type === FULL_COLLECTION) this.full = { oldBytes: oldBytes(after), clockBytes: this.clockBytes };
    }
    const { read, full, clockBytes } = this;
    const isAffordable = this.spentMs + read.costMs <= FREE_MS + COST_SHARE * timeMs;
    if (level.usedBytes >= this.urgentBytes && (isAffordable || this.urgentReadings-- > 0)) return true;

    const isLate = timeMs - read.timeMs >= Math.min(MAX_GAP_MS, Math.max(MIN_GAP_MS, GAP_SHARE * read.timeMs));
    const hasSamples =
      clockBytes - read.clockBytes >= (isLate ? MIN_NEWS_BYTES : SAMPLES_PER_READING * this.intervalBytes);
    const mayBeGrowing =
      oldBytes(level) - full.oldBytes >= MIN_NEWS_BYTES &&
      clockBytes - full.clockBytes >= Math.max(MIN_GAP_BYTES, GAP_SHARE * full.clockBytes);
    return isAffordable && (hasSamples || mayBeGrowing);
  }

  /** Also for the start, at no cost. The next stretch is sampled as if it were eight times all that went before. */
  noteReading(costMs: number, { timeMs, level, collections }: Tick): void {
    const { clockBytes, limitBytes } = this;
    this.spentMs += costMs;
    this.read = { timeMs, clockBytes, costMs };
    this.full = { oldBytes: oldBytes(collections.at(-1)?.after ?? level), clockBytes };
    this.usedBytes = level.usedBytes;
    this.urgentBytes = Math.max(limitBytes * NEAR_LIMIT_SHARE, level.usedBytes + (limitBytes - level.usedBytes) / 4);
    const wantedBytes = Math.min(COARSEST_INTERVAL_BYTES, (8 * clockBytes) / SAMPLES_PER_READING);
    while (2 * this.intervalBytes <= wantedBytes) this.intervalBytes *= 2;
  }
}
