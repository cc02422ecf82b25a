/** Where the model's objects are on the heap. Invariant: a node that is alive has an object, at its current address. */
import type { Heap } from '../../gc/heap/heap';
import { NULL, type Ref, SAMPLED_FLAG, type SiteId, WORD_SHIFT } from '../../gc/heap/layout';
import { UNKNOWN_SITE } from '../../gc/heap/sites';
import type { WeakTable } from '../../gc/heap/weak-table';
import { NO_NODE, type Node, type ObjectGraph } from './object-graph';
import { Records } from './records';
import type { DeathListener } from './trace-model';

const TRACKER_INDEX = 0;
const SIZE_BYTES = 1;
const SITE = 2;
/** 1 until the statistics, which follow only some objects, have heard of this one's death. */
const FOLLOWED = 3;
const FIELDS = 4;

/** Worth asking at birth, while the header is in the cache. By the time of death it seldom is. */
export const isSampled = (heap: Heap, ref: Ref): boolean => (heap.words[ref >> WORD_SHIFT] & SAMPLED_FLAG) !== 0;

export class HeapObjects implements DeathListener {
  /** How many objects have had to be made again. */
  rebuiltCount = 0;
  private readonly tracker: WeakTable;
  private readonly nodes = new Records(FIELDS);

  constructor(private readonly heap: Heap) {
    this.tracker = heap.createTracker();
  }

  /** `NULL` for `NO_NODE`, and for a dormant object that the collector has freed. */
  refOf(node: Node): Ref {
    return node === NO_NODE ? NULL : this.tracker.get(this.nodes.get(node, TRACKER_INDEX));
  }

  place(node: Node, ref: Ref, sizeBytes: number, site: SiteId): void {
    const { nodes } = this;
    nodes.reserve(node);
    nodes.set(node, TRACKER_INDEX, this.tracker.add(ref));
    nodes.set(node, SIZE_BYTES, sizeBytes);
    nodes.set(node, SITE, site);
    nodes.set(node, FOLLOWED, isSampled(this.heap, ref) ? 1 : 0);
  }

  unreachable(node: Node): void {
    if (this.nodes.get(node, FOLLOWED) === 0) return;
    this.nodes.set(node, FOLLOWED, 0);
    this.heap.noteDeath(this.refOf(node));
  }

  removed(node: Node): void {
    this.tracker.remove(this.nodes.get(node, TRACKER_INDEX));
  }

  /** Whether the heap's slots are the model's. The first node must be on the heap, and each other follow a referrer. */
  areIntact(nodes: Int32Array, graph: ObjectGraph): boolean {
    return nodes.every((node) => {
      for (let slot = 0; slot < graph.slotCountOf(node); slot++) {
        const target = graph.getSlot(node, slot);
        if (target === NO_NODE) continue;
        const ref = this.refOf(target);
        if (ref === NULL || this.heap.load(this.refOf(node), slot) !== ref) return false;
      }
      return true;
    });
  }

  /** Makes these objects again. The trace knows of no safepoint here, so what it has `inHand` is rooted meanwhile. */
  rebuild(nodes: Int32Array, graph: ObjectGraph, inHand: Int32Array): void {
    const { heap } = this;
    const depth = heap.stackDepth;
    for (const node of inHand) heap.push(this.refOf(node));
    for (const node of nodes) {
      const [sizeBytes, site] = [this.nodes.get(node, SIZE_BYTES), this.nodes.get(node, SITE)];
      const ref = heap.allocate(sizeBytes, graph.slotCountOf(node), site);
      heap.push(ref);
      this.removed(node);
      this.place(node, ref, sizeBytes, site);
    }
    for (const node of nodes) {
      for (let slot = 0; slot < graph.slotCountOf(node); slot++) {
        const target = graph.getSlot(node, slot);
        if (target !== NO_NODE) heap.store(this.refOf(node), slot, this.refOf(target), UNKNOWN_SITE);
      }
    }
    while (heap.stackDepth > depth) heap.pop();
    this.rebuiltCount += nodes.length;
  }
}
