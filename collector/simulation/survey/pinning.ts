/** Pinned bytes: the free bytes of sparse arenas, shared among the sites whose survivors keep those arenas reserved. */
import type { Heap } from '../../gc/heap/heap';
import { siteOf } from '../../gc/heap/layout';
import { type Pinning, SPARSE_SHARE } from '../../run/memory';
import { forEachObjectIn, type SurveyedArena } from './arena-survey';

export interface PinningBySite extends Pinning {
  /** It lacks the sites that were declared later. */
  readonly bytesBySite: Float64Array;
}

export const NO_PINNING: PinningBySite = {
  arenas: 0,
  freeBytes: 0,
  idleBytes: 0,
  survivorBytes: 0,
  reservedBytes: 0,
  bytesBySite: new Float64Array(),
};

/** Call it just after a sweep. */
export function measurePinning(heap: Heap, arenas: readonly SurveyedArena[]): PinningBySite {
  const sparse = arenas.filter(
    ({ usage }) => usage.allocatedBytes > 0 && usage.allocatedBytes < SPARSE_SHARE * usage.sizeBytes,
  );
  const freeBytes = sparse.reduce((sum, { usage }) => sum + usage.freeBytes, 0);
  const bytesBySite = new Float64Array(sparse.length > 0 ? heap.sites.sources.length : 0);
  for (const arena of sparse) {
    const pinnedPerByte = arena.usage.freeBytes / arena.usage.allocatedBytes;
    forEachObjectIn(heap, arena, (ref, blockBytes) => {
      bytesBySite[siteOf(heap.words, ref)] += blockBytes * pinnedPerByte;
    });
  }
  return {
    arenas: sparse.length,
    freeBytes,
    idleBytes: freeBytes,
    survivorBytes: sparse.reduce((sum, { usage }) => sum + usage.allocatedBytes, 0),
    reservedBytes: arenas.reduce((sum, { usage }) => sum + usage.sizeBytes, 0),
    bytesBySite,
  };
}
