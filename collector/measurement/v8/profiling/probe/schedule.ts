/**
 * When to read the sampler, and how finely to sample next. A reading forces a full collection, so they are rare; but
 * only such a collection shows a heap to be growing, and what was sampled since the last one is lost in a crash.
 */
import { MB } from '../../../../run/units';
import { FULL_COLLECTION, liveLevel, NEAR_LIMIT_SHARE, oldBytes, type Start, type Tick } from '../protocol';

/** Divisible by most small object sizes, so that the weight of a sample tells those sizes apart. */
const FINEST_INTERVAL_BYTES = 6720;
const COARSEST_INTERVAL_BYTES = 128 * FINEST_INTERVAL_BYTES;
const SAMPLES_PER_READING = 2000;
/** So many samples of shallow stacks cost next to nothing. A new node in the tree of calls costs several samples. */
const SAMPLES_PER_MS = 2;
const SAMPLES_PER_NODE = 8;
/** Less than this, allocated or promoted, is no reason for a reading. */
const MIN_NEWS_BYTES = 2 * MB;
/** Readings are spread so that the run doubles in bytes from one to the next, or grows by this share in time. */
const GAP_SHARE = 0.5;
const MIN_GAP_BYTES = 8 * MB;
const MIN_GAP_MS = 1000;
const MAX_GAP_MS = 30_000;
/** Readings may take this long in all, and a share of the run besides: the lesser if they only save the samples. */
const FREE_MS = 100;
const COST_SHARE = 0.04;
const SAVING_COST_SHARE = 0.01;
/** The first come while the heap is small, and a short run has no others to show its growth. */
const FREE_READINGS = 3;
/** Near the limit, so many readings may be taken at any cost. */
const URGENT_READINGS = 8;
/** From this share of the largest heap that can have a snapshot, the closing one may come too late. */
const NEAR_MAX_SNAPSHOT_SHARE = 0.75;

export class Schedule {
  intervalBytes = FINEST_INTERVAL_BYTES;
  /** Whether the last reading calls for the one early snapshot: death by lack of memory gives no warning. */
  isSnapshotDue = false;
  /** The live heap that does so. */
  private earlySnapshotBytes: number;
  private usedBytes = 0;
  private clockBytes = 0;
  private read = { timeMs: 0, clockBytes: 0, costMs: 0 };
  private full = { oldBytes: 0, clockBytes: 0 };
  private nodesPerSample = 1;
  private readings = 0;
  private spentMs = 0;
  private urgentBytes = 0;
  private urgentReadings = URGENT_READINGS;

  constructor(private readonly limits: Pick<Start, 'limitBytes' | 'maxSnapshotBytes'>) {
    const { limitBytes, maxSnapshotBytes } = limits;
    this.earlySnapshotBytes = Math.min(NEAR_LIMIT_SHARE * limitBytes, NEAR_MAX_SNAPSHOT_SHARE * maxSnapshotBytes);
  }

  isDueAfter({ timeMs, level, collections }: Tick): boolean {
    for (const { type, before, after } of [...collections, { type: '', before: level, after: level }]) {
      this.clockBytes += Math.max(0, before.usedBytes - this.usedBytes);
      this.usedBytes = after.usedBytes;
      if (type === FULL_COLLECTION) this.full = { oldBytes: oldBytes(after), clockBytes: this.clockBytes };
    }
    const { read, full, clockBytes } = this;
    const isAffordable = (share: number): boolean => this.spentMs + read.costMs <= FREE_MS + share * timeMs;
    if (level.usedBytes >= this.urgentBytes && (isAffordable(COST_SHARE) || this.urgentReadings-- > 0)) return true;

    const samples = (clockBytes - read.clockBytes) / this.intervalBytes;
    const coarseness = this.intervalBytes / this.wantedIntervalBytes(timeMs);
    // To go on sampling so finely would cost more than the reading.
    if (coarseness < 1 / 2 && samples * (1 + this.nodesPerSample) >= SAMPLES_PER_READING) return true;

    const isLate =
      timeMs - read.timeMs >= Math.min(MAX_GAP_MS, Math.max(MIN_GAP_MS, GAP_SHARE * read.timeMs)) &&
      clockBytes - read.clockBytes >= MIN_NEWS_BYTES;
    const mayBeGrowing =
      oldBytes(level) - full.oldBytes >= MIN_NEWS_BYTES &&
      clockBytes - full.clockBytes >= Math.max(MIN_GAP_BYTES, full.clockBytes);
    if (mayBeGrowing && this.readings < FREE_READINGS) return true;
    if (mayBeGrowing || (isLate && coarseness > 2)) return isAffordable(COST_SHARE);
    return (isLate || samples >= SAMPLES_PER_READING) && isAffordable(SAVING_COST_SHARE);
  }

  start(tick: Tick): void {
    this.plan(0, tick);
  }

  noteReading(costMs: number, tick: Tick, nodesPerSample: number): void {
    const { usedBytes } = liveLevel(tick);
    const isLarge = usedBytes >= this.earlySnapshotBytes;
    this.isSnapshotDue = isLarge && usedBytes <= this.limits.maxSnapshotBytes;
    if (isLarge) this.earlySnapshotBytes = Infinity;
    this.nodesPerSample = nodesPerSample;
    this.readings++;
    this.spentMs += costMs;
    this.plan(costMs, tick);
  }

  private plan(costMs: number, tick: Tick): void {
    const { timeMs, level } = tick;
    const { clockBytes } = this;
    const { limitBytes, maxSnapshotBytes } = this.limits;
    const wantedBytes = this.wantedIntervalBytes(timeMs);
    this.intervalBytes = FINEST_INTERVAL_BYTES;
    while (2 * this.intervalBytes <= wantedBytes) this.intervalBytes *= 2;
    this.read = { timeMs, clockBytes, costMs };
    this.full = { oldBytes: oldBytes(liveLevel(tick)), clockBytes };
    this.usedBytes = level.usedBytes;
    const nearing = (fromBytes: number, toBytes: number): number =>
      Math.max(fromBytes, level.usedBytes + (toBytes - level.usedBytes) / 4);
    this.urgentBytes = Math.min(
      nearing(NEAR_LIMIT_SHARE * limitBytes, limitBytes),
      nearing(this.earlySnapshotBytes, maxSnapshotBytes),
    );
  }

  /** Coarse enough for the next reading to cover twice the run so far, unless the program allocates slowly. */
  private wantedIntervalBytes(timeMs: number): number {
    const { clockBytes, read } = this;
    const bytesPerMs = (clockBytes - read.clockBytes) / (timeMs - read.timeMs) || 0;
    const shallowBytes = Math.min((2 * clockBytes) / SAMPLES_PER_READING, bytesPerMs / SAMPLES_PER_MS);
    return Math.min(COARSEST_INTERVAL_BYTES, shallowBytes * (1 + SAMPLES_PER_NODE * this.nodesPerSample));
  }
}
