/**
 * Plays malloc and free on a heap. Invariant: a block is in the root table from the one to the other, so needs no model.
 * From the first block that the heap cannot hold, nothing more is played, and the trace is read on without it.
 */
import type { Heap } from '../../gc/heap/heap';
import type { SiteId } from '../../gc/heap/layout';
import { grown } from '../../run/columns/grown';
import { type InputError, OutOfMemoryError } from '../../run/errors';
import type { BlockSink } from '../traces/trace-format';
import { isSampled } from './heap-objects';
import { checkCount, checkShape, MAX_LIVE_OBJECTS, OverLimit } from './limits';

/** An entry is the index of the block's root, over a bit that is set if the statistics follow the block. */
const SAMPLED_BIT = 1;
const ROOT_SHIFT = 1;

export class BlockReplayer implements BlockSink {
  /** Why the heap was left, and on which line of the trace. */
  refusal: { readonly error: InputError; readonly line: number } | undefined;
  /** By block. */
  private entries = new Int32Array(1);

  constructor(
    private readonly heap: Heap,
    private readonly position: { readonly line: number },
  ) {}

  allocate(block: number, sizeBytes: number, site: SiteId): void {
    if (this.refusal) return;
    const { heap } = this;
    try {
      checkShape(sizeBytes, 0);
      checkCount(block + 1, MAX_LIVE_OBJECTS, 'objects alive at once');
      const ref = heap.allocate(sizeBytes | 0, 0, site);
      if (block >= this.entries.length) this.entries = grown(this.entries, block + 1);
      this.entries[block] = (heap.addRoot(ref) << ROOT_SHIFT) | (isSampled(heap, ref) ? SAMPLED_BIT : 0);
    } catch (error) {
      if (!(error instanceof OutOfMemoryError || error instanceof OverLimit)) throw error;
      this.refusal = { error, line: this.position.line };
    }
  }

  free(block: number): void {
    if (this.refusal) return;
    const { heap } = this;
    const entry = this.entries[block];
    const root = entry >> ROOT_SHIFT;
    if (entry & SAMPLED_BIT) heap.noteDeath(heap.getRoot(root));
    heap.removeRoot(root);
  }
}
