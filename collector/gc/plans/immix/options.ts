import { KB, MB, type Options, type Values } from 'gclens/collector';

export const IMMIX_OPTIONS = {
  heapSize: {
    type: 'bytes',
    default: 32 * MB,
    min: KB,
    max: 1024 * MB,
    description: 'The size that the heap starts at, and the least that a collection sizes it to.',
  },
  heapGrowth: {
    type: 'number',
    default: 1.75,
    min: 1.1,
    max: 16,
    description: 'A full collection sizes the heap to this many times the lines and huge blocks that it left marked.',
  },
  evacuate: {
    type: 'boolean',
    default: true,
    description: 'Move the survivors out of fragmented blocks while marking. Without it, nothing ever moves.',
  },
  headroom: {
    type: 'number',
    default: 0.025,
    min: 0,
    max: 0.5,
    description: 'The share of the heap that is held back as room for evacuation.',
  },
  sticky: {
    type: 'boolean',
    default: false,
    description: 'Keep marks between minor collections, and remember the old objects that are stored into.',
  },
  exactLines: {
    type: 'boolean',
    default: false,
    description: 'Mark every line that a small object touches, not only its first, so that no hole loses a line.',
  },
} as const satisfies Options;

export type ImmixOptions = Values<typeof IMMIX_OPTIONS>;
