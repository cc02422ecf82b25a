import type { OptionTable, ValuesOf } from '../../../run/options';
import { PAGE_OPTIONS } from '../../spaces/page-options';

export const COUNTING_OPTIONS = {
  ...PAGE_OPTIONS,
  partialTracing: {
    type: 'boolean',
    default: false,
    description: 'Also free garbage cycles, by trial deletion from the objects that are new or have lost a reference.',
  },
  bufferEntries: {
    type: 'integer',
    default: 1 << 20,
    min: 1,
    max: 1 << 26,
    description:
      'When this many increments and decrements are buffered, a pause applies them without freeing anything.',
  },
} as const satisfies OptionTable;

export type CountingOptions = ValuesOf<typeof COUNTING_OPTIONS>;
