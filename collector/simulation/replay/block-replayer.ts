/** Plays malloc and free on a heap. Invariant: a block is in the root table from the one to the other, so needs no model. */
import type { Heap } from '../../gc/heap/heap';
import type { SiteId } from '../../gc/heap/layout';
import { grown } from '../../run/columns/grown';
import { ABSENT, type Id, IdTable } from '../traces/id';
import type { BlockSink } from '../traces/trace-format';
import { isSampled } from './heap-objects';
import { checkCount, checkShape, MAX_LIVE_OBJECTS } from './limits';

/** An entry is the index of the block's root, over a bit that is set if the statistics follow the block. */
const SAMPLED_BIT = 1;
const ROOT_SHIFT = 1;

export class BlockReplayer implements BlockSink {
  private readonly entries = new IdTable();
  /** By root. The block's own header would say, at the cost of a cache miss. */
  private sizes = new Int32Array(1);

  constructor(private readonly heap: Heap) {}

  allocate(address: Id, sizeBytes: number, site: SiteId): void {
    const { heap, entries } = this;
    checkShape(sizeBytes, 0);
    checkCount(entries.size + 1, MAX_LIVE_OBJECTS, 'objects alive at once');
    const ref = heap.allocate(sizeBytes | 0, 0, site);
    const root = heap.addRoot(ref);
    if (root >= this.sizes.length) this.sizes = grown(this.sizes, root + 1);
    this.sizes[root] = sizeBytes;
    entries.set(address, (root << ROOT_SHIFT) | (isSampled(heap, ref) ? SAMPLED_BIT : 0));
  }

  free(address: Id): number {
    const { heap } = this;
    const entry = this.entries.delete(address);
    if (entry === ABSENT) return ABSENT;
    const root = entry >> ROOT_SHIFT;
    if (entry & SAMPLED_BIT) heap.noteDeath(heap.getRoot(root));
    heap.removeRoot(root);
    return this.sizes[root];
  }
}
