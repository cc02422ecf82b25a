/** Samples the spaces' totals and the collector's counters. The peaks are exact; the series is thinned. */
import type { Heap } from '../../gc/heap/heap';
import { Rows } from '../../run/columns/rows';
import { keepExtremes } from '../../run/columns/thin';
import type { MemoryLevels, MemorySeries } from '../../run/memory';

const SAMPLE_BUDGET = 8192;

/** A sample's fields: two clocks, the three levels of the whole heap and then of each space, and last the counters. */
const TIME_MS = 0;
const CLOCK_BYTES = 1;
const TOTAL = 2;
const ALLOCATED = 0;
const RESERVED = 1;
const LIVE = 2;
const LEVELS = 3;

const levelsOf = (space: number): number => TOTAL + LEVELS * (space + 1);

export class MemoryLog {
  peakAllocatedBytes = 0;
  peakReservedBytes = 0;
  peakLiveBytes = 0;
  /** Allocated over reserved at the latest sample; NaN for an empty heap. */
  utilization = NaN;
  /** Reserved less allocated at the latest sample. */
  unusedBytes = 0;
  private readonly samples: Rows;
  /** By space, what pauses have moved into it. That stands for its live bytes until it is first collected. */
  private readonly movedIn: Float64Array;
  private readonly lastAllocated: Float64Array;

  constructor(private readonly heap: Heap) {
    const { spaces, counters } = heap.collector;
    this.samples = new Rows(levelsOf(spaces.length) + counters.length);
    this.movedIn = new Float64Array(spaces.length);
    this.lastAllocated = new Float64Array(spaces.length);
  }

  /** `inPause` says that the program has not run since the last sample. */
  sample(timeMs: number, inPause = false): void {
    const { spaces, counters } = this.heap.collector;
    const { samples, movedIn, lastAllocated } = this;
    const row = samples.add();
    const { values } = samples;
    let allocatedBytes = 0;
    let reservedBytes = 0;
    let liveBytes = 0;
    let tracedBytes = 0;
    for (let index = 0; index < spaces.length; index++) {
      const allocated = spaces[index].allocatedBytes();
      const reserved = spaces[index].reservedBytes();
      const traced = spaces[index].liveBytes();
      const addedBytes = allocated - lastAllocated[index];
      const moved = movedIn[index] + (inPause ? addedBytes : 0);
      const live = traced + (movedIn[index] = traced > 0 || addedBytes < 0 ? 0 : moved);
      values[row + levelsOf(index) + ALLOCATED] = lastAllocated[index] = allocated;
      values[row + levelsOf(index) + RESERVED] = reserved;
      values[row + levelsOf(index) + LIVE] = live;
      tracedBytes += traced;
      allocatedBytes += allocated;
      reservedBytes += reserved;
      liveBytes += live;
    }
    const firstCounter = row + levelsOf(spaces.length);
    for (let index = 0; index < counters.length; index++) values[firstCounter + index] = counters[index].read();
    values[row + TIME_MS] = timeMs;
    values[row + CLOCK_BYTES] = this.heap.requestedBytes;
    values[row + TOTAL + ALLOCATED] = allocatedBytes;
    values[row + TOTAL + RESERVED] = reservedBytes;
    values[row + TOTAL + LIVE] = liveBytes;
    this.utilization = allocatedBytes / reservedBytes;
    this.unusedBytes = reservedBytes - allocatedBytes;
    this.peakAllocatedBytes = Math.max(this.peakAllocatedBytes, allocatedBytes);
    this.peakReservedBytes = Math.max(this.peakReservedBytes, reservedBytes);
    this.peakLiveBytes = Math.max(this.peakLiveBytes, tracedBytes);
    if (samples.length === 2 * SAMPLE_BUDGET) this.thin();
  }

  series(): MemorySeries {
    const { spaces, counters } = this.heap.collector;
    return {
      timeMs: this.samples.column(TIME_MS),
      clockBytes: this.samples.column(CLOCK_BYTES),
      ...this.levelsAt(TOTAL),
      spaces: spaces.map(({ name }, index) => ({ name, ...this.levelsAt(levelsOf(index)) })),
      counters: counters.map(({ key, label, unit }, index) => ({
        key,
        label,
        unit,
        values: this.samples.column(levelsOf(spaces.length) + index),
      })),
    };
  }

  private levelsAt(field: number): MemoryLevels {
    const { samples } = this;
    return {
      allocatedBytes: samples.column(field + ALLOCATED),
      reservedBytes: samples.column(field + RESERVED),
      liveBytes: samples.column(field + LIVE),
    };
  }

  /** By the allocation clock, so that the same samples are kept on every run. */
  private thin(): void {
    const { samples } = this;
    const levels = [ALLOCATED, RESERVED].map((level) => samples.column(TOTAL + level));
    samples.keep(keepExtremes(samples.column(CLOCK_BYTES), levels, SAMPLE_BUDGET));
  }
}
