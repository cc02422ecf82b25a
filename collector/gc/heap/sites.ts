/**
 * The site table: where allocations and stores come from, and the exact tallies kept for each.
 * Site 0 stands for code with no known position.
 */
import { grown } from '../../run/columns/grown';
import { InputError } from '../../run/errors';
import type { SiteSource } from '../../run/stacks';
import { IntStack } from './int-stack';
import { MAX_SITES, type SiteId } from './layout';

export const UNKNOWN_SITE: SiteId = 0;

/** A site's first allocations are all sampled; later ones thin out, to about this many each time its count triples. */
const SAMPLES_PER_SITE = 512;
const INITIAL_SITES = 1024;

export class SiteTable {
  readonly sources: SiteSource[] = [{ file: null, line: null, function: null }];
  /** Bytes asked for. */
  bytes = new Float64Array(INITIAL_SITES);
  /** Allocations left until the next sampled one. Counting down does the site's counting too. */
  countdown = new Int32Array(INITIAL_SITES).fill(1, 0, 1);
  /** Collector work in the pause under way, by the site of the object worked on. */
  pauseWork = new Float64Array(INITIAL_SITES);
  /** The sites with a non-zero `pauseWork`. */
  readonly charged = new IntStack();
  /** By the site of the store. */
  barrierSlowPaths = new Float64Array(INITIAL_SITES);
  /** Slots scanned again because a store dirtied their object, by the site of that store. */
  rescanWork = new Float64Array(INITIAL_SITES);
  /** Bytes moved into the oldest generation. */
  promotedBytes = new Float64Array(INITIAL_SITES);
  /** Bytes asked for by objects that counting kept and only a trace could free. */
  cyclicBytes = new Float64Array(INITIAL_SITES);
  /** The site's count once its countdown reaches zero. */
  private countAtSample = new Float64Array(INITIAL_SITES).fill(1, 0, 1);
  private countAtLastSample = new Float64Array(INITIAL_SITES);
  private seed = 1;

  declare(source: SiteSource): SiteId {
    const site = this.sources.length;
    if (site === MAX_SITES) throw new InputError(`An input may have at most ${MAX_SITES - 1} sites.`);
    this.sources.push(source);
    if (site === this.bytes.length) this.grow(site + 1);
    this.countdown[site] = this.countAtSample[site] = 1;
    return site;
  }

  countOf(site: SiteId): number {
    return this.countAtSample[site] - this.countdown[site];
  }

  /** Attributes collector work, which must be positive, to the site of the object that it was spent on. */
  charge(site: SiteId, work: number): void {
    if (this.pauseWork[site] === 0) this.charged.push(site);
    this.pauseWork[site] += work;
  }

  /** Starts the next countdown. Returns how many allocations the one just sampled stands for. */
  rearm(site: SiteId): number {
    const count = this.countAtSample[site];
    const weight = count - this.countAtLastSample[site];
    // A fixed stride would fall into step with the program's loops. The generator is seeded, so runs repeat.
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) | 0;
    const stride = 1 + Math.floor(((this.seed >>> 0) / 2 ** 32) * 2 * (count / SAMPLES_PER_SITE));
    this.countAtLastSample[site] = count;
    this.countAtSample[site] = count + stride;
    this.countdown[site] = stride;
    return weight;
  }

  private grow(length: number): void {
    this.bytes = grown(this.bytes, length);
    this.countdown = grown(this.countdown, length);
    this.pauseWork = grown(this.pauseWork, length);
    this.barrierSlowPaths = grown(this.barrierSlowPaths, length);
    this.rescanWork = grown(this.rescanWork, length);
    this.promotedBytes = grown(this.promotedBytes, length);
    this.cyclicBytes = grown(this.cyclicBytes, length);
    this.countAtSample = grown(this.countAtSample, length);
    this.countAtLastSample = grown(this.countAtLastSample, length);
  }
}
