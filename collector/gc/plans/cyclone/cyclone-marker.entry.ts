/** The real collector thread: shades what the mutator sends, traces from it, and sleeps when nothing is gray. */
import { workerData } from 'node:worker_threads';
import { SizeClasses } from '../../spaces/size-classes';
import * as channel from './channel';
import { Marker } from './marker';

/** How much it marks between two looks at the ring. */
const WORK_PER_TURN = 1 << 14;

const { heap, pageBytes, control, ring, siteWork } = workerData as channel.Channel;
const marker = new Marker({ bytes: new Uint8Array(heap), words: new Int32Array(heap) }, new SizeClasses(pageBytes), {
  charge: (site, work) => void (siteWork[site] += work),
});

for (let emptied = 0; ;) {
  if (marker.isDue()) Atomics.wait(control, channel.FILLED, emptied);
  // The colour is read second: the mutator sets it before it sends a cycle's first root.
  const filled = Atomics.load(control, channel.FILLED);
  marker.start(Atomics.load(control, channel.BLACK));
  for (; emptied !== filled; emptied = (emptied + 1) | 0) marker.shade(ring[emptied & channel.RING_MASK]);
  Atomics.store(control, channel.EMPTIED, emptied);

  Atomics.add(control, channel.UNREPORTED_WORK, marker.advance(WORK_PER_TURN));
  Atomics.add(control, channel.MARKED_BYTES, marker.markedBytes);
  if (marker.isDue()) Atomics.store(control, channel.TRACED, emptied);
  Atomics.add(control, channel.HEARTBEAT, 1);
  Atomics.notify(control, channel.HEARTBEAT);
}
