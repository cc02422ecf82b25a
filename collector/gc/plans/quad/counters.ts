/** The running totals that the collector reports. One that its options rule out is left out, not shown as zero. */
import type { Counter } from '../../heap/collector';
import type { QuadParts } from './cycle';

export function countersOf({ options, arenas, barrier, marker, generations }: QuadParts): Counter[] {
  const counters: Counter[] = [];
  const count = (key: string, label: string, read: () => number): void => {
    counters.push({ key, label, unit: 'count', read });
  };
  const { cards } = marker;
  count('bumpAllocations', 'Bump allocations', () => {
    arenas.recordBlocks();
    return arenas.totals.bumpAllocations;
  });
  count('fitAllocations', 'Fit allocations', () => arenas.totals.fitAllocations);
  count('barrierSlowPaths', 'Barrier slow paths', () => barrier.slowPaths);
  count('majorCollections', 'Major collections', () => generations.majorCount);
  if (options.generational || options.autoGenerational) {
    count('minorCollections', 'Minor collections', () => generations.minorCount);
  }
  if (options.autoGenerational) count('modeSwitches', 'Generational mode switches', () => generations.switchCount);
  if (cards) count('cardsDirtied', 'Cards dirtied', () => cards.dirtiedCount);
  if (options.releaseArenas) count('arenasReleased', 'Arenas released', () => arenas.supply.releasedCount);
  return counters;
}
