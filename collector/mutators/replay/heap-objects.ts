/** Where the model's objects are on the heap. Invariant: a node that is alive has an object, at its current address. */
import type { Heap } from '../../heap/heap';
import { grown } from '../../heap/int-stack';
import { NULL, type Ref, type SiteId } from '../../heap/layout';
import { UNKNOWN_SITE } from '../../heap/sites';
import type { WeakTable } from '../../heap/weak-table';
import { NO_NODE, type Node, type ObjectGraph } from './object-graph';
import type { DeathListener } from './trace-model';

export class HeapObjects implements DeathListener {
  /** How many objects have had to be made again. */
  rebuiltCount = 0;
  private readonly tracker: WeakTable;
  private trackerIndex = new Int32Array(1);
  private sizeBytes = new Int32Array(1);
  private site = new Int32Array(1);
  private mourned = new Uint8Array(1);

  constructor(private readonly heap: Heap) {
    this.tracker = heap.createTracker();
  }

  /** `NULL` for `NO_NODE`, and for a dormant object that the collector has freed. */
  refOf(node: Node): Ref {
    return node === NO_NODE ? NULL : this.tracker.get(this.trackerIndex[node]);
  }

  place(node: Node, ref: Ref, sizeBytes: number, site: SiteId): void {
    if (node >= this.site.length) {
      this.trackerIndex = grown(this.trackerIndex, node + 1);
      this.sizeBytes = grown(this.sizeBytes, node + 1);
      this.site = grown(this.site, node + 1);
      this.mourned = grown(this.mourned, node + 1);
    }
    this.trackerIndex[node] = this.tracker.add(ref);
    this.sizeBytes[node] = sizeBytes;
    this.site[node] = site;
    this.mourned[node] = 0;
  }

  unreachable(node: Node): void {
    if (this.mourned[node] === 0) this.heap.noteDeath(this.refOf(node));
    this.mourned[node] = 1;
  }

  removed(node: Node): void {
    this.tracker.remove(this.trackerIndex[node]);
  }

  /** Whether the heap's slots are the model's. The first node must be on the heap, and each other follow a referrer. */
  areIntact(nodes: Int32Array, graph: ObjectGraph): boolean {
    return nodes.every((node) => {
      for (let slot = 0; slot < graph.slotCount[node]; slot++) {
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
      const ref = heap.allocate(this.sizeBytes[node], graph.slotCount[node], this.site[node]);
      heap.push(ref);
      this.removed(node);
      this.place(node, ref, this.sizeBytes[node], this.site[node]);
    }
    for (const node of nodes) {
      for (let slot = 0; slot < graph.slotCount[node]; slot++) {
        const target = graph.getSlot(node, slot);
        if (target !== NO_NODE) heap.store(this.refOf(node), slot, this.refOf(target), UNKNOWN_SITE);
      }
    }
    while (heap.stackDepth > depth) heap.pop();
    this.rebuiltCount += nodes.length;
  }
}
