/** Every parameter of the quad-colour collector. The defaults are the thesis's, with each remedy off. */
import type { OptionSpec, OptionTable, ValuesOf } from '../../../run/options';
import { GB, KB, MB } from '../../../run/units';
import { HUGE_PAGE_BYTES } from '../../spaces/huge-blocks';

export const MIN_ARENA_BYTES = 64 * KB;

const off = (description: string): OptionSpec & { type: 'boolean' } => ({
  type: 'boolean',
  default: false,
  description,
});

export const QUAD_OPTIONS = {
  arenaSize: {
    type: 'bytes',
    default: MB,
    min: MIN_ARENA_BYTES,
    max: MB,
    powerOfTwo: true,
    description: 'Size of an arena. A heap limit that would hold only a few makes them smaller.',
  },
  hugeThreshold: {
    type: 'bytes',
    default: 16 * KB,
    min: 256,
    max: 32 * KB,
    description: 'Larger objects are huge blocks, outside the arenas.',
  },
  allocator: {
    type: 'choice',
    default: 'bump',
    choices: ['bump', 'fit', 'adaptive'],
    description:
      'bump: bump allocation wherever a large hole or an empty arena exists, else segregated fit. ' +
      'fit: segregated fit only. adaptive: bump, but fit first while fragmentation is high.',
  },
  bumpHoleCells: {
    type: 'integer',
    default: 256,
    min: 1,
    max: 2048,
    description: 'The smallest hole used for bump allocation, in 16-byte cells.',
  },
  fragmentationLimit: {
    type: 'number',
    default: 0.1,
    min: 0,
    max: 1,
    description:
      'The adaptive allocator turns to fit when small holes pass this share of the arenas, and back at half.',
  },
  stepBytes: {
    type: 'bytes',
    default: MB,
    min: 64,
    max: GB,
    description: 'Without the pacer: allocation between two incremental steps.',
  },
  stepsPerCollection: {
    type: 'integer',
    default: 10,
    min: 1,
    max: 1000,
    description: 'Without the pacer: every so many steps, one finishes marking and sweeps. 1 is stop-the-world.',
  },
  stepWork: {
    type: 'integer',
    default: 16384,
    min: 16,
    max: 1 << 28,
    description: 'The work after which an incremental step stops.',
  },
  generational: off('Keep survivors black, so that minor collections mark only new and written objects.'),
  majorEvery: {
    type: 'integer',
    default: 5,
    min: 1,
    max: 1000,
    description: 'In generational mode, at least every so many collections is a major one.',
  },
  autoGenerational: off('Switch the generational mode on while most young objects die, and off when they do not.'),
  survivalLimit: {
    type: 'number',
    default: 0.5,
    min: 0,
    max: 1,
    description: 'With autoGenerational: the share of young bytes surviving above which the mode goes off.',
  },
  tricolor: off('Do without white: a major sweep flips the meaning of the gray bit, so survivors turn light gray.'),
  storeBuffer: off('The barrier appends to a sequential store buffer, which is emptied onto the gray stacks later.'),
  storeBufferEntries: {
    type: 'integer',
    default: 1024,
    min: 1,
    max: 1 << 20,
    description: 'Size of the sequential store buffer.',
  },
  grayQueue: off('A gray stack for each arena, and a queue that gives the marker the arena with the largest.'),
  markInOrder: off('The marker takes children in the order in which they lie in memory, which the caches can foresee.'),
  leafArenas: off('Objects without references get arenas of their own, and are marked without being read.'),
  lazyBins: off('Fill the free lists by short scans of the bitmaps when they run dry, not during the sweep.'),
  binScanWords: {
    type: 'integer',
    default: 256,
    min: 1,
    max: 2048,
    description: 'With lazyBins: bitmap words in one scan.',
  },
  lazySweep: off('Sweep in steps, and when the allocator needs an arena, not all at the end of marking.'),
  cardMarking: off('A store into a marked huge block dirties one card, and only that is scanned again.'),
  mediumCards: off('With cardMarking: objects in arenas have cards too, if their slots fill two.'),
  cardSize: {
    type: 'bytes',
    default: 512,
    min: 16,
    max: HUGE_PAGE_BYTES,
    powerOfTwo: true,
    description: 'Size of a card.',
  },
  sliceObjects: off('Scan large objects in slices, so that a step can stop in the middle of one.'),
  sliceRoots: off('Scan the root table and prebuilt objects in slices, once a cycle, under a barrier of their own.'),
  sliceStack: off('Scan the shadow stack in slices, once a cycle, behind a watermark. Only its top is scanned again.'),
  sliceWeak: off('Clear weak references in slices, before the sweep. Reading one meanwhile gives what it will hold.'),
  sliceHuge: off('Sweep the table of huge blocks in slices.'),
  sizeClasses: off('Small objects share an arena only with others of their size, so that every hole can be reused.'),
  sizeClassLimit: {
    type: 'bytes',
    default: 128,
    min: 16,
    max: 256,
    description: 'With sizeClasses: each size up to this one is a class. Larger objects share mixed arenas.',
  },
  shareArenas: off("Before it takes a new arena, a size class fills a sparse one that another class's survivors pin."),
  denseFirst: off('Fill the fullest arenas first, and empty ones last, so that sparse arenas drain.'),
  releaseArenas: off('Give back to the memory manager the arenas that stay empty for a whole cycle.'),
  pacer: off('Start cycles as the heap grows and tie their steps to allocation, so that none is finished at once.'),
  workPerKB: {
    type: 'integer',
    default: 512,
    min: 1,
    max: 1 << 16,
    description: 'With the pacer: work done for each KB allocated during a cycle.',
  },
  paceByBytes: off('With the pacer: in a run of large blocks, each pays for its bytes, and cycles start early enough.'),
  largeWorkPerKB: {
    type: 'integer',
    default: 80,
    min: 1,
    max: 1 << 16,
    description: 'With paceByBytes: work done for each KB of a large block, where that is more than a step.',
  },
  paceByStores: off(
    'With the pacer: keep up with stores, and with a program that outruns it, by more steps, not longer ones.',
  ),
  paceByRoom: off('With the pacer: start cycles early enough, and step often enough, to end within heapLimit.'),
  youngBytes: {
    type: 'bytes',
    default: 8 * MB,
    min: 256,
    max: GB,
    description:
      'With the pacer: allocation before a minor cycle, and the least growth of the heap before a major one.',
  },
  heapGrowth: {
    type: 'number',
    default: 2,
    min: 1,
    max: 16,
    description: 'With the pacer: a major collection is due when the heap is this many times what the last one left.',
  },
} as const satisfies OptionTable;

export type QuadOptions = ValuesOf<typeof QUAD_OPTIONS>;
