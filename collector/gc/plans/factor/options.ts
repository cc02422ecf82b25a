/** The options of `factor`, and the sizes that follow from them. */
import type { OptionTable, ValuesOf } from '../../../run/options';
import { KB, MB } from '../../../run/units';
import { MAX_HEAP_LIMIT_BYTES } from '../../heap/memory';
import { wholeCells } from '../../spaces/copy-space';

export const FACTOR_OPTIONS = {
  generations: {
    type: 'integer',
    default: 3,
    min: 2,
    max: 3,
    description: 'With 3, survivors of the nursery go to aging space; with 2, straight to tenured space.',
  },
  promotion: {
    type: 'choice',
    default: 'aging',
    choices: ['aging', 'always'],
    description: 'When aging space fills: collect it in place for as long as that makes room, or always promote it.',
  },
  cardFlags: {
    type: 'integer',
    default: 2,
    min: 1,
    max: 2,
    description: 'With 2, a card tells nursery from aging references, and a minor collection unmarks it; with 1, not.',
  },
  cardSize: {
    type: 'bytes',
    default: 64,
    min: 64,
    max: 4 * KB,
    powerOfTwo: true,
    description: 'The memory that one card stands for.',
  },
  nurserySize: {
    type: 'bytes',
    default: 2 * MB,
    min: 64,
    max: 256 * MB,
    description: 'Size of the nursery, at most 1/24 of the heap limit. Larger objects start in tenured space.',
  },
  agingSize: {
    type: 'bytes',
    default: 8 * MB,
    min: 192,
    max: 768 * MB,
    description: 'Size of each aging semispace: at least three nurseries, at most 1/8 of the heap limit.',
  },
  tenuredSize: {
    type: 'bytes',
    default: 24 * MB,
    min: 256,
    max: MAX_HEAP_LIMIT_BYTES / 2,
    description: 'Starting and least size of each tenured semispace.',
  },
  growthFactor: {
    type: 'number',
    default: 2,
    min: 1.1,
    max: 16,
    description: 'A full collection sizes tenured space to this many times its survivors, plus the young generations.',
  },
} as const satisfies OptionTable;

export type FactorOptions = ValuesOf<typeof FACTOR_OPTIONS>;
type Sizes = Pick<FactorOptions, 'nurserySize' | 'agingSize' | 'tenuredSize'>;

/** One nursery to arrive, one of room for an aging collection's worst case, and one to stay. */
const MIN_AGING_NURSERIES = 3;
const NURSERIES_PER_HEAP = 24;

/** Divides a heap among the nursery and the four semispaces. */
export function divideHeap(heapBytes: number): Sizes {
  const nurserySize = Math.max(FACTOR_OPTIONS.nurserySize.min, wholeCells(heapBytes / NURSERIES_PER_HEAP));
  const agingSize = MIN_AGING_NURSERIES * nurserySize;
  const tenuredSize = wholeCells((heapBytes - nurserySize) / 2 - agingSize);
  return { nurserySize, agingSize, tenuredSize: Math.max(FACTOR_OPTIONS.tenuredSize.min, tenuredSize) };
}

/** The sizes of the young generations, cut down so that they leave most of the limit to tenured space. */
export function youngSizes(options: FactorOptions, limitBytes: number): { nurseryBytes: number; agingBytes: number } {
  const most = divideHeap(limitBytes);
  const nurseryBytes = wholeCells(Math.min(options.nurserySize, most.nurserySize));
  const agingBytes = Math.max(MIN_AGING_NURSERIES * nurseryBytes, Math.min(options.agingSize, most.agingSize));
  return { nurseryBytes, agingBytes: options.generations === 2 ? 0 : wholeCells(agingBytes) };
}
