/** Sizes that follow from others: for a small heap, under a small heap limit, and of the bump allocator's window. */
import { KB } from '../../../run/units';
import { CELL_BYTES } from '../../heap/layout';
import { HUGE_PAGE_BYTES } from '../../spaces/huge-blocks';
import { MIN_ARENA_BYTES, QUAD_OPTIONS, type QuadOptions } from './options';
import { stepIntervalBytes } from './schedule';

/** Small enough that a window, once zeroed, is still in the first-level cache when it is used. */
const MAX_WINDOW_BYTES = 16 * KB;
const MIN_WINDOWS_PER_STEP = 2;
/** Smaller steps would make the pauses of a tiny heap too many to read. */
const MIN_SCALED_STEP_WORK = 128;
/** How many arenas a heap limit should hold, so that the partly filled one of each pool does not use it up. */
const MIN_ARENAS = 8;
const MIN_ARENAS_WITH_CLASSES = 64;

const powerOfTwoBelow = (value: number): number => 1 << Math.log2(value);

function within({ min, max }: { min: number; max: number }, value: number): number {
  return Math.min(max, Math.max(min, Math.floor(value)));
}

/** The thesis's proportions, scaled down: a collection for each heapful, in ten steps. */
export function sizedFor(heapBytes: number): Partial<QuadOptions> {
  const { stepBytes, stepsPerCollection, stepWork, youngBytes, arenaSize } = QUAD_OPTIONS;
  const interval = within(stepBytes, heapBytes / stepsPerCollection.default);
  return {
    arenaSize: within(arenaSize, powerOfTwoBelow(interval)),
    stepBytes: interval,
    stepWork: within(
      { min: MIN_SCALED_STEP_WORK, max: stepWork.default },
      (stepWork.default * interval) / stepBytes.default,
    ),
    youngBytes: within(youngBytes, heapBytes / 2),
    // Each pool takes an arena at least, and all of such a heap fits in one.
    ...(heapBytes <= MIN_ARENA_BYTES && { sizeClasses: false, leafArenas: false }),
  };
}

/** Smaller arenas, if need be below the design's 64 KB, and at last fewer pools, so that a small limit can be filled. */
export function fittedToLimit(options: QuadOptions, limitBytes: number): QuadOptions {
  const wantedCount = options.sizeClasses ? MIN_ARENAS_WITH_CLASSES : MIN_ARENAS;
  const arenaSize = Math.max(HUGE_PAGE_BYTES, Math.min(options.arenaSize, powerOfTwoBelow(limitBytes / wantedCount)));
  return {
    ...options,
    arenaSize,
    hugeThreshold: Math.min(options.hugeThreshold, arenaSize >> 1),
    sizeClasses: options.sizeClasses && limitBytes >= arenaSize * MIN_ARENAS_WITH_CLASSES,
    leafArenas: options.leafArenas && limitBytes >= arenaSize * MIN_ARENAS,
  };
}

/** No window has room for a huge block, so the fast path need not test for one. */
export function windowBytesFor(options: QuadOptions): number {
  const stepShare = stepIntervalBytes(options) / MIN_WINDOWS_PER_STEP;
  return powerOfTwoBelow(Math.min(MAX_WINDOW_BYTES, options.hugeThreshold, Math.max(CELL_BYTES, stepShare)));
}
