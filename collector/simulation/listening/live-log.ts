/**
 * What each site has alive, at points of the allocation clock. It traces the heap itself, so its readings are exact
 * and the same under every collector, however seldom that one collects.
 */
import type { Heap } from '../../gc/heap/heap';
import { IntStack } from '../../gc/heap/int-stack';
import { CELL_SHIFT, HEAP_START, type Ref, type SiteId, siteOf, sizeOf, slotCountOf } from '../../gc/heap/layout';
import { Column } from '../../run/columns/column';
import { firstAbove } from '../../run/columns/search';
import { sum } from '../../run/columns/sum';
import type { Moment } from '../../run/memory';
import type { LiveHistory } from '../../run/sites';
import { KB } from '../../run/units';
import type { Census } from '../survey/census';

/** Readings are this share of the clock apart, and at least this many bytes. */
const STEP = { share: 0.08, bytes: 16 * KB };
/** Where much is alive they wait for this many times as much to be allocated, up to the larger share of the clock. */
const COSTLY_STEP = { times: 4, share: 0.25 };
const RISING = { bytes: 32 * KB, sites: 5 };
const MARK_WORD_SHIFT = 5;

export class LiveLog {
  peakBytes = 0;
  private readonly timeMs = new Column();
  private readonly clockBytes = new Column();
  private readonly endEntry = new Column();
  private readonly site = new Column();
  private readonly bytes = new Column();
  /** A bit a cell, all clear between readings. The host backs only the pages that are touched. */
  private readonly marks: Int32Array;
  private readonly gray = new IntStack();
  private dueAtBytes = STEP.bytes;

  constructor(private readonly heap: Heap) {
    this.marks = new Int32Array((heap.memory.bytes.length >> (CELL_SHIFT + MARK_WORD_SHIFT)) + 1);
  }

  isDue(): boolean {
    return this.heap.requestedBytes >= this.dueAtBytes;
  }

  read(now: Moment): void {
    const liveBytes = this.add(now, this.trace());
    const costlyBytes = Math.min(COSTLY_STEP.times * liveBytes, COSTLY_STEP.share * now.clockBytes);
    this.dueAtBytes = now.clockBytes + Math.max(STEP.bytes, STEP.share * now.clockBytes, costlyBytes);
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

  /** The bytes that can be reached, by site. */
  private trace(): Float64Array {
    const { heap, marks, gray } = this;
    const { words } = heap;
    const bySite = new Float64Array(heap.sites.sources.length);
    let lastWord = 0;
    const shade = (ref: Ref): Ref => {
      const cell = ref >> CELL_SHIFT;
      const word = cell >> MARK_WORD_SHIFT;
      if (ref < HEAP_START || marks[word] & (1 << cell)) return ref;
      marks[word] |= 1 << cell;
      if (word > lastWord) lastWord = word;
      gray.push(ref);
      return ref;
    };
    heap.roots.visitAll(shade);
    while (gray.length > 0) {
      const object = gray.pop();
      bySite[siteOf(words, object)] += sizeOf(words, object);
      for (let slot = slotCountOf(words, object) - 1; slot >= 0; slot--) shade(heap.load(object, slot));
    }
    marks.fill(0, 0, lastWord + 1);
    return bySite;
  }
}
