/**
 * Follows sampled objects to their deaths, for each site's survival, sizes and lifetimes. It sees deaths as any weak
 * reference would, so it works on every collector, including those whose sweep reads no object.
 */
import type { Heap } from '../../gc/heap/heap';
import { type Ref, SAMPLED_FLAG, serialOf, type SiteId, sizeOf, WORD_SHIFT } from '../../gc/heap/layout';
import type { WeakTable } from '../../gc/heap/weak-table';
import { Column } from '../../run/columns/column';
import { bucketOf } from '../../run/columns/histogram';
import { firstAtLeast } from '../../run/columns/search';
import { HISTOGRAM_BUCKETS, type Site, type SiteHistory } from '../../run/sites';
import { Births } from '../survey/births';

/** How a sample met its first collection. One that the input freed before that has died too. */
const UNTESTED = 0;
const SURVIVED = 1;
const DIED = 2;
/** In place of a tracker entry, once the object is dead. */
const UNTRACKED = -1;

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
  private readonly site = new Column();
  private readonly serial = new Column();
  private readonly weight = new Column();
  private readonly sizeBytes = new Column();
  private readonly bornAtBytes = new Column();
  private readonly firstFate = new Column();
  private readonly entry = new Column();
  private readonly rowOfEntry = new Column();
  private readonly tallies: Tally[] = [];

  constructor(private readonly heap: Heap) {
    this.tracker = heap.createTracker((entry, survived) => this.settle(entry, survived));
  }

  follow(ref: Ref, site: SiteId, weight: number): void {
    const { words, requestedBytes } = this.heap;
    words[ref >> WORD_SHIFT] |= SAMPLED_FLAG;
    const sizeBytes = sizeOf(words, ref);
    const entry = this.tracker.add(ref);
    this.rowOfEntry.set(entry, this.site.length);
    this.site.push(site);
    this.serial.push(serialOf(words, ref) >>> 0);
    this.weight.push(weight);
    this.sizeBytes.push(sizeBytes);
    this.bornAtBytes.push(requestedBytes);
    this.firstFate.push(UNTESTED);
    this.entry.push(entry);
    this.tallies[site] ??= { tested: 0, survived: 0, sizes: [], lifetimes: [] };
    count(this.tallies[site].sizes, sizeBytes, weight);
  }

  died(ref: Ref): void {
    const serial = serialOf(this.heap.words, ref) >>> 0;
    const row = firstAtLeast(this.serial.view(), serial);
    if (this.serial.at(row) === serial && this.entry.at(row) !== UNTRACKED) this.settle(this.entry.at(row), false);
  }

  figuresOf(site: SiteId): Pick<Site, 'survival' | 'sizes' | 'lifetimes'> {
    const { tested = 0, survived = 0, sizes = [], lifetimes = [] } = this.tallies.at(site) ?? {};
    return { survival: tested > 0 ? survived / tested : null, sizes: [...sizes], lifetimes: [...lifetimes] };
  }

  /** The samples' survival, by the entry of the history in which they were born. */
  survivalIn(history: SiteHistory): Pick<SiteHistory, 'samples' | 'tested' | 'survived'> {
    const [samples, tested, survived] = Array.from({ length: 3 }, () => new Float64Array(history.site.length));
    const births = new Births(history);
    for (let row = 0; row < this.site.length; row++) {
      if (this.firstFate.at(row) === UNTESTED) continue;
      const entry = births.entryOf(this.site.at(row), this.serial.at(row));
      samples[entry]++;
      tested[entry] += this.weight.at(row);
      if (this.firstFate.at(row) === SURVIVED) survived[entry] += this.weight.at(row);
    }
    return { samples, tested, survived };
  }

  private settle(entry: number, survived: boolean): void {
    const row = this.rowOfEntry.at(entry);
    const tally = this.tallies[this.site.at(row)];
    const weight = this.weight.at(row);
    if (this.firstFate.at(row) === UNTESTED) {
      this.firstFate.set(row, survived ? SURVIVED : DIED);
      tally.tested += weight;
      if (survived) tally.survived += weight;
    }
    if (survived) return;
    count(tally.lifetimes, this.heap.requestedBytes - this.bornAtBytes.at(row), weight);
    this.entry.set(row, UNTRACKED);
    this.tracker.remove(entry);
  }
}
