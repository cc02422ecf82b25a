/**
 * Segregated free lists: a bin for each size up to 31 cells, then one for each power of two.
 * Invariant: a bin's bit in the masks is set exactly when the bin holds a hole.
 */
import { IntStack } from '../../heap/int-stack';
import { type Address, CELL_SHIFT, NULL } from '../../heap/layout';
import { PRICE, type WorkMeter } from '../../heap/work';

const EXACT_SHIFT = 5;
const EXACT_BINS = 1 << EXACT_SHIFT;
/** An arena has fewer than 2^16 usable cells. */
export const BIN_COUNT = EXACT_BINS + 16 - EXACT_SHIFT;
/** An entry is a hole's address, then its size in bytes. */
const ENTRY_INTS = 2;
const INITIAL_INTS = 16;

const log2 = (value: number): number => 31 - Math.clz32(value);

function binOf(sizeBytes: number): number {
  const cells = sizeBytes >> CELL_SHIFT;
  return cells < EXACT_BINS ? cells : EXACT_BINS + log2(cells) - EXACT_SHIFT;
}

export class Bins {
  /** The size of the hole that `take` gave last. */
  takenBytes = 0;
  private readonly bins = Array.from({ length: BIN_COUNT }, () => new IntStack(INITIAL_INTS));
  /** One mask for the exact bins and one for the rest. */
  private readonly filled = new Int32Array(2);

  constructor(private readonly meter: WorkMeter) {}

  add(hole: Address, sizeBytes: number): void {
    this.meter.charge(PRICE.hole);
    const bin = binOf(sizeBytes);
    this.bins[bin].push(hole);
    this.bins[bin].push(sizeBytes);
    this.filled[bin >> EXACT_SHIFT] |= 1 << bin;
  }

  /**
   * Removes a hole of at least this size, or gives `NULL`: the best fit from the request's own bin, else the first
   * fit from the next `reach` bins. A bin of mixed sizes is searched at most `probes` entries deep.
   */
  take(sizeBytes: number, reach: number, probes: number): Address {
    const own = binOf(sizeBytes);
    const { items, length } = this.bins[own];
    for (let at = length - ENTRY_INTS; at >= 0 && probes > 0; at -= ENTRY_INTS, probes--) {
      this.meter.charge(PRICE.hole);
      if (items[at + 1] >= sizeBytes) return this.remove(own, at);
    }
    this.meter.charge(PRICE.bitmapWord);
    const larger = this.firstFilled(own + 1);
    if (larger === BIN_COUNT || larger > own + reach) return NULL;
    return this.remove(larger, this.bins[larger].length - ENTRY_INTS);
  }

  /** Whether some hole is sure to be large enough. */
  canServe(sizeBytes: number): boolean {
    const own = binOf(sizeBytes);
    return this.firstFilled(own < EXACT_BINS ? own : own + 1) < BIN_COUNT;
  }

  clear(): void {
    for (const bin of this.bins) bin.length = 0;
    this.filled.fill(0);
  }

  forEach(visit: (hole: Address, sizeBytes: number) => void): void {
    for (const { items, length } of this.bins) {
      for (let at = 0; at < length; at += ENTRY_INTS) visit(items[at], items[at + 1]);
    }
  }

  private firstFilled(from: number): number {
    const exact = from < EXACT_BINS ? this.filled[0] & (-1 << from) : 0;
    if (exact !== 0) return log2(exact & -exact);
    const mixed = from < EXACT_BINS ? this.filled[1] : this.filled[1] & (-1 << from);
    return mixed === 0 ? BIN_COUNT : EXACT_BINS + log2(mixed & -mixed);
  }

  private remove(bin: number, at: number): Address {
    const stack = this.bins[bin];
    const { items } = stack;
    const hole = items[at];
    this.takenBytes = items[at + 1];
    items[at + 1] = stack.pop();
    items[at] = stack.pop();
    if (stack.length === 0) this.filled[bin >> EXACT_SHIFT] &= ~(1 << bin);
    return hole;
  }
}
