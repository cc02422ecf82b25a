/** The options of the three generational collectors. */
import type { OptionTable, ValuesOf } from '../../../run/options';
import { KB, MB } from '../../../run/units';
import { MAX_HEAP_LIMIT_BYTES } from '../../heap/memory';

export const SIZE_OPTIONS = {
  initialHeap: {
    type: 'bytes',
    default: 16 * MB,
    min: KB,
    max: MAX_HEAP_LIMIT_BYTES,
    description: 'Starting size of both generations together, at most the heap limit. Only the old generation grows.',
  },
  sizeRatio: {
    type: 'number',
    default: 3,
    min: 1,
    max: 1000,
    description: 'The old generation starts this many times as large as the two young spaces together.',
  },
  tableEntries: {
    type: 'integer',
    default: 1 << 16,
    min: 1,
    max: 1 << 24,
    description: 'Old-to-young references that the indirection table holds. Filling it forces a minor collection.',
  },
  growthFactor: {
    type: 'number',
    default: 3,
    min: 1.1,
    max: 16,
    description: 'After a sweep, the old generation grows to this many times its live data, plus one young space.',
  },
} as const satisfies OptionTable;

export const BATCH_OPTIONS = {
  ...SIZE_OPTIONS,
  walkLiveHeap: {
    type: 'boolean',
    default: false,
    description:
      "A handicap, for comparing with the thesis's figures: walk all live objects in every minor collection, as its " +
      'published code does. The design needs no such walk, and it frees nothing.',
  },
} as const satisfies OptionTable;

const CLOCK_OPTIONS = {
  tracingRate: {
    type: 'choice',
    default: 'thesis',
    choices: ['thesis', 'inverse'],
    description:
      'Bytes traced for each byte promoted, with M the old generation and L its live data: (M - L) / 2L as in the ' +
      'thesis, or its inverse, the slowest rate that keeps up.',
  },
  sweep: {
    type: 'choice',
    default: 'incremental',
    choices: ['incremental', 'one-pass'],
    description: 'Sweep a little after each copy, or, as in the thesis, all in the pause that finishes marking.',
  },
} as const satisfies OptionTable;

export const INTERLEAVED_OPTIONS = {
  ...SIZE_OPTIONS,
  ...CLOCK_OPTIONS,
  roundsPerNursery: {
    type: 'integer',
    default: 8,
    min: 1,
    max: 1024,
    description: 'Tracing rounds in the time that it takes to promote one young space full of objects.',
  },
} as const satisfies OptionTable;

export const OPTIMIZED_OPTIONS = {
  ...SIZE_OPTIONS,
  ...CLOCK_OPTIONS,
  batchUp: {
    type: 'integer',
    default: 1,
    min: 1,
    max: 64,
    description: 'Minor collections for each tracing round. The thesis uses 2 at a size ratio of 10.',
  },
} as const satisfies OptionTable;

export type SizeOptions = ValuesOf<typeof SIZE_OPTIONS>;
type ClockOptions = ValuesOf<typeof CLOCK_OPTIONS>;
export type TracingRate = ClockOptions['tracingRate'];

/** When the old generation is traced: all that the three collectors differ in. */
export type Schedule =
  | { readonly timing: 'when full'; readonly walkLiveHeap: boolean }
  | (ClockOptions & { readonly timing: 'during copy'; readonly roundsPerNursery: number })
  | (ClockOptions & { readonly timing: 'after copy'; readonly batchUp: number });
