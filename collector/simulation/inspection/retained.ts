/** What would be freed with each object of an embedded heap. */
import type { Heap } from '../../gc/heap/heap';
import { IntStack } from '../../gc/heap/int-stack';
import { CELL_SHIFT, HEAP_START, type Ref, sizeOf, slotCountOf } from '../../gc/heap/layout';
import { retainedSizes, ROOT } from '../../run/dominators';

/** Gives the bytes asked for of an object and all that only it keeps alive, or `null` for garbage. */
export function retainedBytesIn(heap: Heap): (ref: Ref) => number | null {
  // By cell. The host backs only the pages that are touched.
  const nodes = new Int32Array(heap.memory.bytes.length >> CELL_SHIFT);
  const [refs, firstEdge, target] = [new IntStack(), new IntStack(), new IntStack()];
  const link = (ref: Ref): void => {
    if (ref < HEAP_START) return;
    if (nodes[ref >> CELL_SHIFT] === ROOT) {
      nodes[ref >> CELL_SHIFT] = refs.length;
      refs.push(ref);
    }
    target.push(nodes[ref >> CELL_SHIFT]);
  };
  const { stack, table, prebuilt } = heap.roots;
  refs.push(0);
  firstEdge.push(0);
  for (const roots of [prebuilt.registered, table.entries, stack]) roots.view().forEach(link);
  for (let node = 1; node < refs.length; node++) {
    const ref = refs.items[node];
    firstEdge.push(target.length);
    for (let slot = 0, slots = slotCountOf(heap.words, ref); slot < slots; slot++) link(heap.load(ref, slot));
  }
  firstEdge.push(target.length);
  const sizes = refs.view().map((ref, node) => (node === ROOT ? 0 : sizeOf(heap.words, ref)));
  const retained = retainedSizes({ firstEdge: firstEdge.view(), target: target.view() }, sizes);
  return (ref) => (nodes[ref >> CELL_SHIFT] === ROOT ? null : retained[nodes[ref >> CELL_SHIFT]]);
}
