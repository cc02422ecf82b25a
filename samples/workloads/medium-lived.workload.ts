/**
 * How far a random walk strays from its moving average. A reading lives for as long as it is in the window: past a
 * minor collection or so, and far less than the run. Promoting it is a mistake, which an aging space avoids.
 */
import { NULL, workload } from 'gclens/workload';

/** The Lehmer generator of Park and Miller. */
const MULTIPLIER = 48_271;
const MODULUS = 2 ** 31 - 1;
const MAX_STEP = 100;

/** A reading is a record of this size, whose first double is the walk's position. */
const READING_BYTES = 112;

export default workload({
  description: 'Readings in a sliding window, which survive a minor collection and then die',
  args: { readings: 1_000_000, window: 12_000 },
  run(heap, args) {
    const size = Math.max(1, args.window);
    const ring = heap.addRoot(heap.allocate(size));
    let seed = 1;
    let position = 0;
    let windowSum = 0;
    let widestGap = 0;
    for (let count = 0; count < args.readings; count++) {
      seed = (seed * MULTIPLIER) % MODULUS;
      const step = heap.boxNumber((seed % (2 * MAX_STEP + 1)) - MAX_STEP);
      position += heap.unboxNumber(step);

      const expired = heap.load(heap.getRoot(ring), count % size);
      windowSum += position - (expired === NULL ? 0 : heap.readFloat(expired, 0));
      const reading = heap.allocate(0, READING_BYTES);
      heap.writeFloat(reading, 0, position);
      heap.store(heap.getRoot(ring), count % size, reading);

      const mean = heap.boxNumber(windowSum / Math.min(count + 1, size));
      widestGap = Math.max(widestGap, Math.abs(position - heap.unboxNumber(mean)));
    }
    return { position, windowSum, widestGap };
  },
  opensOn: 'gen-batch',
});
