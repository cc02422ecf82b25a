import { expect, it } from 'vitest';
import { KB } from '../../../../collector/run/units';
import { quadHeap } from './support';

const SMALL = { arenaSize: 64 * KB, stepBytes: 16 * KB, stepWork: 3001, youngBytes: 128 * KB, heapGrowth: 1.1 };
/** Slots and bytes: leaves, small objects, either side of the loop's limit, and a huge block. */
const COMMON = [
  [0, 24],
  [1, 32],
  [2, 32],
  [5, 64],
];
const RARE = [
  [256, 0],
  [257, 0],
  [3, 20 * KB],
];
const KEPT = 2000;

/** A random graph that keeps changing. Gives each pause's work, and the gray objects that it left. */
function play(options, preset) {
  const { heap, collector, parts, pauses } = quadHeap({ ...SMALL, ...options }, preset);
  let seed = 7;
  const below = (count) => (seed = (seed * 48271) % 0x7fffffff) % count;
  const sites = [1, 2, 3].map((line) => heap.sites.declare({ file: 'a', line, function: null }));
  const slotsOf = [];
  const grays = [];
  let cutShortInLoop = 0;
  for (let step = 0; step < 14_000; step++) {
    const shapes = below(30) === 0 ? RARE : COMMON;
    const [slots, bytes] = shapes[below(shapes.length)];
    const ref = heap.allocate(bytes, slots, sites[below(3)]);
    const index = step < KEPT ? heap.push(ref) : below(KEPT);
    for (let slot = 0; slot < slots; slot += 1 + below(3))
      heap.store(ref, slot, heap.getStack(below(heap.stackDepth)), 0);
    heap.setStack(index, ref);
    slotsOf[index] = slots;
    const older = below(heap.stackDepth);
    if (slotsOf[older] > 0) heap.store(heap.getStack(older), below(slotsOf[older]), ref, 0);
    if (step % 3000 === 0) heap.collect();
    if (grays.length === pauses.length) continue;
    const entries = collector.sideTables()[0].entries;
    grays[pauses.length - 1] = entries.map((gray) => `${gray} ${collector.colorOf(gray)}`).join();
    if (parts.marker.loop && entries.length > 0) cutShortInLoop++;
    if (!options.cacheClock && pauses.length % 8 === 0) collector.checkInvariants();
  }
  return { cutShortInLoop, pauses, grays, charged: [...heap.sites.pauseWork] };
}

it.each(['quad', 'quad-tuned'])(
  "%s marks with its compiled loop exactly as with the plain one, which a cache clock's run keeps",
  (preset) => {
    const compiled = play({}, preset);
    expect(compiled.cutShortInLoop).toBeGreaterThan(10);
    expect(play({ cacheClock: true }, preset)).toEqual({ ...compiled, cutShortInLoop: 0 });
  },
);
