/**
 * Collatz chain lengths, memoized in a direct-mapped cache. The cache soon grows old, and each miss stores a new entry
 * somewhere in it: work for write barriers, cards and remembered sets. Bursts of misses alternate with quiet spells of
 * short-lived garbage, in which a collector has no reason to look at the cache again.
 */
import { type Heap, NULL, workload } from 'gclens/workload';

/** An entry holds two doubles. */
const KEY = 0;
const STEPS = 1;
const ENTRY_BYTES = 16;

const next = (n: number): number => (n % 2 === 0 ? n / 2 : 3 * n + 1);

class Cache {
  misses = 0;
  private readonly table: number;

  constructor(
    private readonly heap: Heap,
    private readonly size: number,
  ) {
    this.table = heap.addRoot(heap.allocate(size));
  }

  /** The steps from `n` down to 1. */
  stepsFrom(n: number): number {
    if (n === 1) return 0;
    const { heap, size } = this;
    const found = heap.load(heap.getRoot(this.table), n % size);
    if (found !== NULL && heap.readFloat(found, KEY) === n) return heap.readFloat(found, STEPS);
    this.misses++;
    const steps = 1 + this.stepsFrom(next(n));
    const entry = heap.allocate(0, ENTRY_BYTES);
    heap.writeFloat(entry, KEY, n);
    heap.writeFloat(entry, STEPS, steps);
    heap.store(heap.getRoot(this.table), n % size, entry);
    return steps;
  }
}

/** The highest value on the chain from `n`, in boxed arithmetic. */
function peakFrom(heap: Heap, n: number): number {
  let peak = n;
  for (let box = heap.boxNumber(n); heap.unboxNumber(box) !== 1; box = heap.boxNumber(next(heap.unboxNumber(box)))) {
    peak = Math.max(peak, heap.unboxNumber(box));
  }
  return peak;
}

export default workload({
  description: 'A long-lived cache of Collatz chain lengths whose entries are replaced in bursts',
  args: { entries: 65_536, bursts: 8, numbersPerBurst: 4000 },
  run(heap, { entries, bursts, numbersPerBurst }) {
    const cache = new Cache(heap, Math.max(1, entries));
    let totalSteps = 0;
    let highestValue = 0;
    for (let burst = 0; burst < bursts; burst++) {
      const first = 1 + burst * numbersPerBurst;
      heap.phase('fill the cache');
      for (let n = first; n < first + numbersPerBurst; n++) totalSteps += cache.stepsFrom(n);
      heap.phase('leave it alone');
      for (let n = first; n < first + numbersPerBurst; n++) highestValue = Math.max(highestValue, peakFrom(heap, n));
    }
    return { totalSteps, highestValue, misses: cache.misses };
  },
  opensOn: 'quad',
});
