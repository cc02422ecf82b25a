/**
 * What each site has alive, at points of the allocation clock. It traces the heap itself, so its readings are exact
 * and the same under every collector, however seldom that one collects.
 */
import type { Heap } from '../../gc/heap/heap';
import type { SiteId } from '../../gc/heap/layout';
import { Column } from '../../run/columns/column';
import { firstAbove } from '../../run/columns/search';
import { sum } from '../../run/columns/sum';
import type { Moment } from '../../run/memory';
import type { LiveHistory } from '../../run/sites';
import { KB } from '../../run/units';
import type { Census } from '../survey/census';
import { LiveTracer } from '../survey/live-tracer';

/** Readings are this share of the clock apart, and at least this many bytes. */
const STEP = { share: 0.08, bytes: 16 * KB };
/** Where much is alive they wait for this many times as much to be allocated, up to the larger share of the clock. */
const COSTLY_STEP = { times: 4, share: 0.25 };
const RISING = { bytes: 32 * KB, sites: 5 };

export class LiveLog {
  peakBytes = 0;
  private readonly timeMs = new Column();
  private readonly clockBytes = new Column();
  private readonly endEntry = new Column();
  private readonly site = new Column();
  private readonly bytes = new Column();
  private readonly tracer: LiveTracer;
  private dueAtBytes = STEP.bytes;

  constructor(private readonly heap: Heap) {
    this.tracer = new LiveTracer(heap);
  }

  isDue(): boolean {
    return this.heap.requestedBytes >= this.dueAtBytes;
  }

  read(now: Moment): void {
    const liveBytes = this.add(now, this.tracer.bytesBySite());
    const costlyBytes = Math.min(COSTLY_STEP.times * liveBytes, COSTLY_STEP.share * now.clockBytes);
    this.dueAtBytes = now.clockBytes + Math.ceil(Math.max(STEP.bytes, STEP.share * now.clockBytes, costlyBytes));
  }

  end(now: Moment, { bytes, cyclicBytes }: Census): void {
    this.add(
      now,
      bytes.map((held, site) => held - cyclicBytes[site]),
    );
  }

  /** After `end`: the sites that gained most over the second half of the clock, if they gained much. */
  risingSites(): SiteId[] {
    const { clockBytes, endEntry } = this;
    const last = clockBytes.length - 1;
    const gains = new Map<SiteId, number>();
    for (const [reading, sign] of [
      [firstAbove(clockBytes.view(), clockBytes.at(last) / 2) - 1, -1],
      [last, 1],
    ]) {
      if (reading < 0) continue;
      for (let entry = reading > 0 ? endEntry.at(reading - 1) : 0; entry < endEntry.at(reading); entry++) {
        gains.set(this.site.at(entry), (gains.get(this.site.at(entry)) ?? 0) + sign * this.bytes.at(entry));
      }
    }
    const rising = [...gains].filter(([, bytes]) => bytes >= RISING.bytes).sort((a, b) => b[1] - a[1]);
    return rising.slice(0, RISING.sites).map(([site]) => site);
  }

  history(): LiveHistory {
    return {
      timeMs: this.timeMs.toFloat64(),
      clockBytes: this.clockBytes.toFloat64(),
      firstEntry: Int32Array.of(0, ...this.endEntry.view()),
      site: this.site.toInt32(),
      bytes: this.bytes.toFloat64(),
    };
  }

  private add({ timeMs, clockBytes }: Moment, bySite: Float64Array): number {
    bySite.forEach((bytes, site) => {
      if (bytes === 0) return;
      this.site.push(site);
      this.bytes.push(bytes);
    });
    this.timeMs.push(timeMs);
    this.clockBytes.push(clockBytes);
    this.endEntry.push(this.site.length);
    const liveBytes = sum(bySite);
    this.peakBytes = Math.max(this.peakBytes, liveBytes);
    return liveBytes;
  }
}
