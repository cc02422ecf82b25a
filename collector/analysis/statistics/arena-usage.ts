/** The figures of one arena in a snapshot. NaN is a figure that the input cannot give, or that has no meaning. */
import { bucketOf } from '../../run/columns/histogram';
import type { ArenaSnapshot } from '../../run/memory';

export function arenaUtilization({ allocatedBytes, sizeBytes }: ArenaSnapshot, row: number): number {
  return allocatedBytes[row] / sizeBytes[row];
}

/** 1 - largest free block / total free. A full arena has none, and a wholly empty one is left out. */
export function arenaFragmentation(
  { allocatedBytes, freeBytes, largestFreeBytes }: ArenaSnapshot,
  row: number,
): number {
  if (!largestFreeBytes || allocatedBytes[row] === 0) return NaN;
  return freeBytes[row] === 0 ? 0 : 1 - largestFreeBytes[row] / freeBytes[row];
}

export const ARENA_METRICS = { fragmentation: arenaFragmentation, utilization: arenaUtilization };
export type ArenaMetric = keyof typeof ARENA_METRICS;

/** Whether the snapshot's cell map covers this arena. */
export function hasCells({ cells, allocatedBytes }: ArenaSnapshot, row: number): boolean {
  return cells !== undefined && (cells.firstExtent[row + 1] > cells.firstExtent[row] || allocatedBytes[row] === 0);
}

/** The bytes before the first object that are neither allocated nor free: the arena's bitmaps or header. */
export function metadataBytes(snapshot: ArenaSnapshot, row: number): number {
  const { cells, address, sizeBytes, allocatedBytes, freeBytes } = snapshot;
  const overhead = Math.max(0, sizeBytes[row] - allocatedBytes[row] - freeBytes[row]);
  if (!cells || cells.firstExtent[row] === cells.firstExtent[row + 1]) return overhead;
  return Math.min(overhead, cells.address[cells.firstExtent[row]] - address[row]);
}

/** The arena's free blocks by size, in a Run's histogram buckets; `undefined` without its cell map. */
export function freeBlockSizes(snapshot: ArenaSnapshot, row: number): number[] | undefined {
  const { cells, address, sizeBytes, allocatedBytes, freeBytes } = snapshot;
  if (!cells || !hasCells(snapshot, row)) return undefined;
  const buckets: number[] = [];
  let freeFrom = address[row] + metadataBytes(snapshot, row);
  // What is neither metadata, allocated nor free is padding at the end.
  const end = Math.min(address[row] + sizeBytes[row], freeFrom + allocatedBytes[row] + freeBytes[row]);
  const countGapUpTo = (next: number): void => {
    if (next <= freeFrom) return;
    const bucket = bucketOf(next - freeFrom);
    while (buckets.length <= bucket) buckets.push(0);
    buckets[bucket]++;
  };
  for (let extent = cells.firstExtent[row]; extent < cells.firstExtent[row + 1]; extent++) {
    countGapUpTo(cells.address[extent]);
    freeFrom = cells.address[extent] + cells.blockBytes[extent] * cells.objectCount[extent];
  }
  countGapUpTo(end);
  return buckets;
}
