/** Pinned bytes: the free bytes of sparse arenas, shared among the sites whose survivors keep those arenas reserved. */
import type { Heap } from '../../gc/heap/heap';
import { type SiteId, siteOf } from '../../gc/heap/layout';
import { type Pinning, SPARSE_SHARE } from '../../run/memory';
import { forEachObjectIn, type SurveyedArena } from './arena-survey';

export interface PinningBySite extends Pinning {
  readonly bytesBySite: ReadonlyMap<SiteId, number>;
}

export const NO_PINNING: PinningBySite = {
  arenas: 0,
  freeBytes: 0,
  idleBytes: 0,
  survivorBytes: 0,
  reservedBytes: 0,
  bytesBySite: new Map(),
};

/** Call it just after a sweep. */
export function measurePinning(heap: Heap, arenas: readonly SurveyedArena[]): PinningBySite {
  const sparse = arenas.filter(
    ({ usage }) => usage.allocatedBytes > 0 && usage.allocatedBytes < SPARSE_SHARE * usage.sizeBytes,
  );
  const freeBytes = sparse.reduce((sum, { usage }) => sum + usage.freeBytes, 0);
  const bytesBySite = new Map<SiteId, number>();
  for (const arena of sparse) {
    const pinnedPerByte = arena.usage.freeBytes / arena.usage.allocatedBytes;
    forEachObjectIn(heap, arena, (ref, blockBytes) => {
      const site = siteOf(heap.words, ref);
      bytesBySite.set(site, (bytesBySite.get(site) ?? 0) + blockBytes * pinnedPerByte);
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
