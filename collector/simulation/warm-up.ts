/** Runs a collector on a small scratch heap, so that the first measured pauses are not those of the interpreter. */
import type { Heap } from '../gc/heap/heap';
import { NULL } from '../gc/heap/layout';
import type { Plan } from '../gc/heap/plan';
import type { OptionValues } from '../run/options';
import { KB, MB } from '../run/units';
import { RunListener } from './listening/run-listener';

const HEAP_BYTES = 256 * KB;
const ALLOCATIONS = 25_000;
/** Sampling is off the clocks, and needs only to have been seen. */
const SAMPLED_ALLOCATIONS = 100;
const OBJECT_BYTES = 32;
/** Enough lists, each dropped often enough, that some objects grow old and die there. */
const LISTS = 61;
const LIST_LENGTH = 37;
const RARE_EVERY = 50;
const LARGE_SLOTS = 5000;

/** The scratch heaps stay alive, because V8 throws compiled code away when an object that it has built in dies. */
const warm = new Map<Plan, Heap>();

export function warmUp(HeapClass: typeof Heap, plan: Plan, options: OptionValues): void {
  if (warm.has(plan)) return;
  const listener = new RunListener({ withoutCells: true });
  const small = { ...options, ...plan.sizedFor(HEAP_BYTES), heapLimit: 64 * MB };
  const heap = new HeapClass(plan, small, listener);
  warm.set(plan, heap);
  try {
    listener.start(heap);
    const lists = heap.push(heap.allocate(0, LISTS, 0));
    const large = heap.push(NULL);
    for (let i = 0; i < ALLOCATIONS; i++) {
      if (i === SAMPLED_ALLOCATIONS) heap.sites.countdown[0] = 2 * ALLOCATIONS;
      const list = Math.floor(i / LIST_LENGTH) % LISTS;
      const node = heap.allocate(OBJECT_BYTES, 2, 0);
      heap.store(node, 0, i % LIST_LENGTH === 0 ? NULL : heap.load(heap.getStack(lists), list), 0);
      heap.store(heap.getStack(lists), list, node, 0);
      // V8 throws compiled code away at the first case that it has not seen.
      if (i % RARE_EVERY === 0) heap.addWeak(node);
      if (i % (RARE_EVERY * RARE_EVERY) === 0) heap.setStack(large, heap.allocate(0, LARGE_SLOTS, 0));
      if (i % RARE_EVERY === 1) heap.store(heap.getStack(large), i % LARGE_SLOTS, heap.allocate(OBJECT_BYTES, 0, 0), 0);
    }
    heap.collect();
  } finally {
    heap.dispose();
  }
}
