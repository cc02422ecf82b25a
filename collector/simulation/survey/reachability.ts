/** A breadth-first walk of the object graph, for analysis. It reads the heap and changes nothing. */
import type { Heap } from '../../gc/heap/heap';
import { IntStack } from '../../gc/heap/int-stack';
import { CELL_SHIFT, HEAP_START, type Ref, slotCountOf } from '../../gc/heap/layout';
import type { RootPath } from '../../run/inspection';

const UNREACHED = 0;
/** In place of a parent, an object held by a root has the negative of that root's position here, from 1. */
const ROOT_KINDS = ['shadow stack', 'root table', 'prebuilt object'] as const;

export class Reachability {
  /** By cell: the object through which each was first reached. The host backs only the pages that are touched. */
  private readonly parents: Int32Array;

  constructor(heap: Heap) {
    const parents = (this.parents = new Int32Array(heap.memory.bytes.length >> CELL_SHIFT));
    const queue = new IntStack();
    const reach = (ref: Ref, parent: number): void => {
      if (parents[ref >> CELL_SHIFT] !== UNREACHED) return;
      parents[ref >> CELL_SHIFT] = parent;
      queue.push(ref);
    };
    const { stack, table, prebuilt } = heap.roots;
    for (const ref of prebuilt.registered.view()) reach(ref, -3);
    for (const ref of table.entries.view()) if (ref >= HEAP_START) reach(ref, -2);
    for (const ref of stack.view()) if (ref >= HEAP_START) reach(ref, -1);
    for (let next = 0; next < queue.length; next++) {
      const object = queue.items[next];
      for (let slot = 0, slots = slotCountOf(heap.words, object); slot < slots; slot++) {
        const child = heap.load(object, slot);
        if (child >= HEAP_START) reach(child, object);
      }
    }
  }

  has(ref: Ref): boolean {
    return this.parents[ref >> CELL_SHIFT] !== UNREACHED;
  }

  /** A shortest path to a reachable object, from the rooted object on. */
  pathTo(ref: Ref): { root: RootPath['root']; objects: Ref[] } {
    const objects: Ref[] = [];
    let step = ref;
    for (; step > 0; step = this.parents[step >> CELL_SHIFT]) objects.push(step);
    return { root: ROOT_KINDS[-step - 1], objects: objects.reverse() };
  }
}
