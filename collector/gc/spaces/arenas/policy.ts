/** What the pools of an arena space share: its policy, its parts and its running totals. */
import type { Memory } from '../../heap/memory';
import type { ArenaBitmaps } from './bitmaps';
import type { ArenaSupply } from './supply';

export interface ArenaPolicy {
  readonly arenaSize: number;
  readonly allocator: 'bump' | 'fit' | 'adaptive';
  readonly bumpHoleCells: number;
  readonly fragmentationLimit: number;
  readonly leafArenas: boolean;
  readonly sizeClasses: boolean;
  readonly sizeClassLimit: number;
  readonly lazyBins: boolean;
  readonly binScanWords: number;
  readonly denseFirst: boolean;
  readonly releaseArenas: boolean;
  readonly shareArenas: boolean;
  /** The most that bump allocation may hand out before it calls the slow path again. */
  readonly windowBytes: number;
}

/** What open bump windows have placed is in none of these yet. */
export class ArenaTotals {
  /** Never falls: the clock that collectors pace on. */
  placedBytes = 0;
  allocatedBytes = 0;
  bumpAllocations = 0;
  fitAllocations = 0;
  unsweptCount = 0;
  /** Found so far by the sweep under way. */
  survivingBytes = 0;
  /** Likewise: the free bytes of arenas whose mean hole is too small for bump allocation. */
  scatteredBytes = 0;
}

export interface ArenaParts {
  readonly policy: ArenaPolicy;
  readonly memory: Memory;
  readonly bitmaps: ArenaBitmaps;
  readonly supply: ArenaSupply;
  readonly totals: ArenaTotals;
  /** The cursor, then the limit, of each lane's bump window. Both are 0 while it has none. */
  readonly windows: Int32Array;
  /** The size of the windows opened from now on. */
  readonly windowBytes: number;
}
