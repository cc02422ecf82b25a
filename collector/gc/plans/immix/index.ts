/** Immix, written against the public kit alone: a copy of this folder in a workspace is a collector like any other. */
import { collector, MB } from 'gclens/collector';
import { Immix } from './immix';
import { IMMIX_OPTIONS } from './options';
import { StickyImmix } from './sticky';

export default collector({
  description: 'Mark-region: bump allocation through the free lines of blocks, and evacuation of fragmented blocks.',
  source:
    'Stephen Blackburn and Kathryn McKinley, "Immix: A Mark-Region Garbage Collector with Space Efficiency, ' +
    'Fast Collection, and Mutator Performance"',
  moving: true,
  options: IMMIX_OPTIONS,
  tuning: {
    heapSize: [MB, 4 * MB, 16 * MB, 64 * MB],
    heapGrowth: [1.25, 1.75, 3],
    sticky: [false, true],
    exactLines: [false, true],
  },
  create: (context, options) => new (options.sticky ? StickyImmix : Immix)(context, options),
});
