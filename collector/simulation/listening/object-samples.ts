/**
 * Follows sampled objects to their deaths, for each site's survival, sizes and lifetimes. It sees deaths as any weak
 * reference would, so it works on every collector, including those whose sweep reads no object.
 */
import type { Heap } from '../../gc/heap/heap';
import { type Ref, SAMPLED_FLAG, serialOf, type SiteId, sizeOf, WORD_SHIFT } from '../../gc/heap/layout';
import type { WeakTable } from '../../gc/heap/weak-table';
import { Column } from '../../run/columns/column';
import { bucketOf } from '../../run/columns/histogram';
import { Rows } from '../../run/columns/rows';
import { firstAtLeast } from '../../run/columns/search';
import { HISTOGRAM_BUCKETS, type Site, type SiteHistory } from '../../run/sites';
import { Births } from '../survey/births';

/** How a sample met its first collection. One that the input freed before that has died too. */
const UNTESTED = 0;
const SURVIVED = 1;
const DIED = 2;
/** In place of a tracker entry, once the object is dead. */
const UNTRACKED = -1;

/** A sample's fields. */
const SITE = 0;
const WEIGHT = 1;
const SIZE_BYTES = 2;
const BORN_AT_BYTES = 3;
const DIED_AT_BYTES = 4;
const FIRST_FATE = 5;
const ENTRY = 6;

export interface SampledFates {
  readonly bySite: readonly Pick<Site, 'survival' | 'sizes' | 'lifetimes'>[];
  /** By the entry of the history in which the samples were born. */
  readonly byBirth: Pick<SiteHistory, 'samples' | 'tested' | 'survived'>;
}

interface Tally {
  /** Objects whose first collection, or earlier death, has been seen. */
  tested: number;
  survived: number;
  readonly sizes: number[];
  readonly lifetimes: number[];
}

function count(histogram: number[], value: number, weight: number): void {
  const bucket = Math.min(HISTOGRAM_BUCKETS - 1, bucketOf(value));
  while (histogram.length <= bucket) histogram.push(0);
  histogram[bucket] += weight;
}

export class ObjectSamples {
  private readonly tracker: WeakTable;
  // A row for each sample, in order of birth. Objects would keep the host's own collector busy throughout the run.
  private readonly samples = new Rows(ENTRY + 1);
  private readonly serial = new Column();
  private readonly rowOfEntry = new Column();

  constructor(private readonly heap: Heap) {
    this.tracker = heap.createTracker((entry, survived) => this.settle(entry, survived));
  }

  follow(ref: Ref, site: SiteId, weight: number): void {
    const { words, requestedBytes } = this.heap;
    words[ref >> WORD_SHIFT] |= SAMPLED_FLAG;
    const { samples } = this;
    const entry = this.tracker.add(ref);
    this.rowOfEntry.set(entry, samples.length);
    this.serial.push(serialOf(words, ref) >>> 0);
    const sample = samples.add();
    const { values } = samples;
    values[sample + SITE] = site;
    values[sample + WEIGHT] = weight;
    values[sample + SIZE_BYTES] = sizeOf(words, ref);
    values[sample + BORN_AT_BYTES] = requestedBytes;
    values[sample + FIRST_FATE] = UNTESTED;
    values[sample + ENTRY] = entry;
  }

  died(ref: Ref): void {
    const serial = serialOf(this.heap.words, ref) >>> 0;
    const row = firstAtLeast(this.serial.view(), serial);
    const entry = row < this.serial.length && this.serial.at(row) === serial ? this.samples.at(row, ENTRY) : UNTRACKED;
    if (entry !== UNTRACKED) this.settle(entry, false);
  }

  /** What is known so far. */
  fatesIn(history: SiteHistory): SampledFates {
    const tallies = this.heap.sites.sources.map((): Tally => ({ tested: 0, survived: 0, sizes: [], lifetimes: [] }));
    const [samples, tested, survived] = Array.from({ length: 3 }, () => new Float64Array(history.site.length));
    const births = new Births(history);
    const { values, width, length } = this.samples;
    for (let row = 0, sample = 0; row < length; row++, sample += width) {
      const site = values[sample + SITE];
      const weight = values[sample + WEIGHT];
      const tally = tallies[site];
      count(tally.sizes, values[sample + SIZE_BYTES], weight);
      if (values[sample + ENTRY] === UNTRACKED)
        count(tally.lifetimes, values[sample + DIED_AT_BYTES] - values[sample + BORN_AT_BYTES], weight);
      if (values[sample + FIRST_FATE] === UNTESTED) continue;
      const entry = births.entryOf(site, this.serial.at(row));
      const survivors = values[sample + FIRST_FATE] === SURVIVED ? weight : 0;
      samples[entry]++;
      tested[entry] += weight;
      survived[entry] += survivors;
      tally.tested += weight;
      tally.survived += survivors;
    }
    return {
      bySite: tallies.map((tally) => ({
        survival: tally.tested > 0 ? tally.survived / tally.tested : null,
        sizes: tally.sizes,
        lifetimes: tally.lifetimes,
      })),
      byBirth: { samples, tested, survived },
    };
  }

  private settle(entry: number, survived: boolean): void {
    const { values, width } = this.samples;
    const sample = this.rowOfEntry.at(entry) * width;
    if (values[sample + FIRST_FATE] === UNTESTED) values[sample + FIRST_FATE] = survived ? SURVIVED : DIED;
    if (survived) return;
    values[sample + DIED_AT_BYTES] = this.heap.requestedBytes;
    values[sample + ENTRY] = UNTRACKED;
    this.tracker.remove(entry);
  }
}
