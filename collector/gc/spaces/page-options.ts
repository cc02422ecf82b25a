/** The options of the collectors that allocate from size-class pages, and the sizes that follow from them. */
import type { OptionTable, ValuesOf } from '../../run/options';
import { KB, MB } from '../../run/units';
import { MAX_HEAP_LIMIT_BYTES, type Memory } from '../heap/memory';
import { PageSpace } from './page-space';
import { SizeClasses } from './size-classes';

/** Each size class in use holds a page, so a heap of few pages would be full of nothing. */
const MIN_PAGES_PER_HEAP = 64;

export const PAGE_OPTIONS = {
  heapSize: {
    type: 'bytes',
    default: 16 * MB,
    min: KB,
    max: MAX_HEAP_LIMIT_BYTES,
    description: 'The size that the heap starts at, and never shrinks below.',
  },
  growthFactor: {
    type: 'number',
    default: 2,
    min: 1.1,
    max: 16,
    description: 'After a collection, the heap has room for this many times what survived.',
  },
  pageSize: {
    type: 'bytes',
    default: 64 * KB,
    min: KB,
    max: 4 * MB,
    powerOfTwo: true,
    description:
      'Size of a page, lowered if heapLimit would hold fewer than 64. An object over an eighth of it gets a page of its own.',
  },
} as const satisfies OptionTable;

export type PageOptions = ValuesOf<typeof PAGE_OPTIONS>;

export const PAGE_TUNING = {
  heapSize: [4 * MB, 16 * MB, 64 * MB],
  growthFactor: [1.5, 2, 3],
  pageSize: [16 * KB, 64 * KB, 256 * KB],
};

function pageBytesWithin(heapBytes: number, wantedBytes: number): number {
  const fitting = 2 ** Math.floor(Math.log2(heapBytes / MIN_PAGES_PER_HEAP));
  return Math.max(PAGE_OPTIONS.pageSize.min, Math.min(wantedBytes, fitting)) | 0;
}

export function pagesSizedFor(heapBytes: number): Partial<PageOptions> {
  const { heapSize, pageSize } = PAGE_OPTIONS;
  return {
    heapSize: Math.min(heapSize.max, Math.max(heapSize.min, Math.round(heapBytes))),
    pageSize: pageBytesWithin(heapBytes, pageSize.default),
  };
}

export function createPageSpace(memory: Memory, options: PageOptions): PageSpace {
  return new PageSpace(memory, new SizeClasses(pageBytesWithin(memory.limitBytes, options.pageSize)));
}
