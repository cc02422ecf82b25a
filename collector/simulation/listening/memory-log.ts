/** Samples the spaces' totals and the collector's counters. The peaks are exact; the series is thinned. */
import type { Heap } from '../../gc/heap/heap';
import { Column } from '../../run/columns/column';
import { keepExtremes } from '../../run/columns/thin';
import type { MemoryLevels, MemorySeries } from '../../run/memory';

const SAMPLE_BUDGET = 8192;

class Levels {
  readonly allocated = new Column();
  readonly reserved = new Column();
  readonly live = new Column();

  push(allocatedBytes: number, reservedBytes: number, liveBytes: number): void {
    this.allocated.push(allocatedBytes);
    this.reserved.push(reservedBytes);
    this.live.push(liveBytes);
  }

  copy(): MemoryLevels {
    return {
      allocatedBytes: this.allocated.toFloat64(),
      reservedBytes: this.reserved.toFloat64(),
      liveBytes: this.live.toFloat64(),
    };
  }
}

export class MemoryLog {
  peakAllocatedBytes = 0;
  peakReservedBytes = 0;
  peakLiveBytes = 0;
  /** Allocated over reserved at the latest sample; NaN for an empty heap. */
  utilization = NaN;
  /** Reserved less allocated at the latest sample. */
  unusedBytes = 0;
  private readonly timeMs = new Column();
  private readonly clockBytes = new Column();
  private readonly total = new Levels();
  private readonly spaces: Levels[];
  private readonly counters: Column[];
  /** By space, what pauses have moved into it. That stands for its live bytes until it is first collected. */
  private readonly movedIn = new Column();

  constructor(private readonly heap: Heap) {
    this.spaces = heap.collector.spaces.map(() => new Levels());
    this.counters = heap.collector.counters.map(() => new Column());
  }

  /** `inPause` says that the program has not run since the last sample. */
  sample(timeMs: number, inPause = false): void {
    const { spaces, counters } = this.heap.collector;
    let allocatedBytes = 0;
    let reservedBytes = 0;
    let liveBytes = 0;
    let tracedBytes = 0;
    for (let index = 0; index < spaces.length; index++) {
      const allocated = spaces[index].allocatedBytes();
      const reserved = spaces[index].reservedBytes();
      const traced = spaces[index].liveBytes();
      const addedBytes = allocated - this.spaces[index].allocated.at(this.timeMs.length - 1);
      if (traced > 0 || addedBytes < 0) this.movedIn.set(index, 0);
      else if (inPause) this.movedIn.add(index, addedBytes);
      const live = traced + this.movedIn.at(index);
      tracedBytes += traced;
      this.spaces[index].push(allocated, reserved, live);
      allocatedBytes += allocated;
      reservedBytes += reserved;
      liveBytes += live;
    }
    for (let index = 0; index < counters.length; index++) this.counters[index].push(counters[index].read());
    this.total.push(allocatedBytes, reservedBytes, liveBytes);
    this.timeMs.push(timeMs);
    this.clockBytes.push(this.heap.requestedBytes);
    this.utilization = allocatedBytes / reservedBytes;
    this.unusedBytes = reservedBytes - allocatedBytes;
    this.peakAllocatedBytes = Math.max(this.peakAllocatedBytes, allocatedBytes);
    this.peakReservedBytes = Math.max(this.peakReservedBytes, reservedBytes);
    this.peakLiveBytes = Math.max(this.peakLiveBytes, tracedBytes);
    if (this.timeMs.length === 2 * SAMPLE_BUDGET) this.thin();
  }

  series(): MemorySeries {
    const { spaces, counters } = this.heap.collector;
    return {
      timeMs: this.timeMs.toFloat64(),
      clockBytes: this.clockBytes.toFloat64(),
      ...this.total.copy(),
      spaces: spaces.map(({ name }, index) => ({ name, ...this.spaces[index].copy() })),
      counters: counters.map(({ key, label, unit }, index) => ({
        key,
        label,
        unit,
        values: this.counters[index].toFloat64(),
      })),
    };
  }

  /** By the allocation clock, so that the same samples are kept on every run. */
  private thin(): void {
    const kept = keepExtremes(
      this.clockBytes.view(),
      [this.total.allocated.view(), this.total.reserved.view()],
      SAMPLE_BUDGET,
    );
    const levels = [this.total, ...this.spaces].flatMap(({ allocated, reserved, live }) => [allocated, reserved, live]);
    for (const column of [this.timeMs, this.clockBytes, ...levels, ...this.counters]) column.keep(kept);
  }
}
