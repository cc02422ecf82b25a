/**
 * Follows sampled objects to their deaths, for each site's survival, sizes and lifetimes. It sees deaths as any weak
 * reference would, so it works on every collector, including those whose sweep reads no object.
 */
import type { Heap } from '../../heap/heap';
import { type Ref, SAMPLED_FLAG, serialOf, type SiteId, sizeOf, WORD_SHIFT } from '../../heap/layout';
import type { WeakTable } from '../../heap/weak-table';
import { HISTOGRAM_BUCKETS, type Site, type SiteHistory } from '../../run/run';
import { Births } from '../births';

/** Survivors are counted by the part of the run in which they were born. */
const BIRTH_PERIODS = 4;

interface Sample {
  readonly site: SiteId;
  readonly serial: number;
  readonly weight: number;
  readonly sizeBytes: number;
  readonly bornAtBytes: number;
  /** Whether it outlived its first collection. Absent until that, or its earlier death, has been seen. */
  survived?: boolean;
}

interface Tally {
  /** Objects whose first collection, or earlier death, has been seen. */
  tested: number;
  survived: number;
  readonly sizes: number[];
  readonly lifetimes: number[];
}

function count(histogram: number[], value: number, weight: number): void {
  const bucket = value < 1 ? 0 : Math.min(HISTOGRAM_BUCKETS - 1, Math.floor(Math.log2(value)) + 1);
  while (histogram.length <= bucket) histogram.push(0);
  histogram[bucket] += weight;
}

export class ObjectSamples {
  private readonly tracker: WeakTable;
  /** By tracker entry. */
  private readonly samples: (Sample | undefined)[] = [];
  private readonly entriesBySerial = new Map<number, number>();
  private readonly tallies: Tally[] = [];
  private readonly tested: Sample[] = [];

  constructor(private readonly heap: Heap) {
    this.tracker = heap.createTracker((entry, survived) => this.settle(entry, survived));
  }

  follow(ref: Ref, site: SiteId, weight: number): void {
    const { words, requestedBytes } = this.heap;
    words[ref >> WORD_SHIFT] |= SAMPLED_FLAG;
    const sample = {
      site,
      weight,
      serial: serialOf(words, ref),
      sizeBytes: sizeOf(words, ref),
      bornAtBytes: requestedBytes,
      survived: undefined,
    };
    const entry = this.tracker.add(ref);
    this.samples[entry] = sample;
    this.entriesBySerial.set(sample.serial, entry);
    this.tallies[site] ??= { tested: 0, survived: 0, sizes: [], lifetimes: [] };
    count(this.tallies[site].sizes, sample.sizeBytes, weight);
  }

  died(ref: Ref): void {
    const entry = this.entriesBySerial.get(serialOf(this.heap.words, ref));
    if (entry !== undefined) this.settle(entry, false);
  }

  figuresOf(site: SiteId): Pick<Site, 'survival' | 'sizes' | 'lifetimes'> {
    const { tested = 0, survived = 0, sizes = [], lifetimes = [] } = this.tallies.at(site) ?? {};
    return { survival: tested > 0 ? survived / tested : null, sizes: [...sizes], lifetimes: [...lifetimes] };
  }

  /** The samples' survival, by the entry of the history in which they were born. */
  survivalIn(history: SiteHistory): Pick<SiteHistory, 'samples' | 'tested' | 'survived'> {
    const [samples, tested, survived] = Array.from({ length: 3 }, () => new Float64Array(history.site.length));
    const births = new Births(history);
    for (const sample of this.tested) {
      const entry = births.entryOf(sample.site, sample.serial);
      samples[entry]++;
      tested[entry] += sample.weight;
      if (sample.survived) survived[entry] += sample.weight;
    }
    return { samples, tested, survived };
  }

  /** For each site, an estimate of the bytes still alive that were born in each equal part of the allocation clock. */
  survivorsByBirth(): Map<SiteId, number[]> {
    const bySite = new Map<SiteId, number[]>();
    for (const sample of this.samples) {
      if (!sample) continue;
      const periods = bySite.get(sample.site) ?? new Array<number>(BIRTH_PERIODS).fill(0);
      const period = Math.floor((BIRTH_PERIODS * sample.bornAtBytes) / (this.heap.requestedBytes + 1));
      periods[period] += sample.weight * sample.sizeBytes;
      bySite.set(sample.site, periods);
    }
    return bySite;
  }

  private settle(entry: number, survived: boolean): void {
    const sample = this.samples[entry] as Sample;
    const tally = this.tallies[sample.site];
    if (sample.survived === undefined) {
      sample.survived = survived;
      this.tested.push(sample);
      tally.tested += sample.weight;
      if (survived) tally.survived += sample.weight;
    }
    if (survived) return;
    count(tally.lifetimes, this.heap.requestedBytes - sample.bornAtBytes, sample.weight);
    this.samples[entry] = undefined;
    this.entriesBySerial.delete(sample.serial);
    this.tracker.remove(entry);
  }
}
