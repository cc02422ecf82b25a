/**
 * What the mutator and a real collector thread share besides the heap: a ring of references to shade, which one fills
 * and the other empties, and a few words that are only ever accessed atomically. Positions count up and wrap in 32 bits.
 */
import { MAX_SITES } from '../../heap/layout';

export const RING_ENTRIES = 1 << 14;
export const RING_MASK = RING_ENTRIES - 1;

/** Written by the mutator: how far the ring is filled, and this cycle's black. */
export const FILLED = 0;
export const BLACK = 1;
/** Written by the collector: how far the ring is emptied, and up to where all that it led to is marked. */
export const EMPTIED = 2;
export const TRACED = 3;
export const MARKED_BYTES = 4;
/** The collector adds to it; the mutator takes it. */
export const UNREPORTED_WORK = 5;
/** Advances whenever the collector has got anything done. The mutator sleeps on it. */
export const HEARTBEAT = 6;
const CONTROL_WORDS = 7;

export interface Channel {
  readonly heap: ArrayBufferLike;
  readonly pageBytes: number;
  readonly control: Int32Array;
  readonly ring: Int32Array;
  /** Marking work by site. The mutator touches it only while the collector is idle. */
  readonly siteWork: Int32Array;
}

const sharedWords = (length: number): Int32Array =>
  new Int32Array(new SharedArrayBuffer(length * Int32Array.BYTES_PER_ELEMENT));

export function createChannel(heap: ArrayBufferLike, pageBytes: number): Channel {
  return {
    heap,
    pageBytes,
    control: sharedWords(CONTROL_WORDS),
    ring: sharedWords(RING_ENTRIES),
    siteWork: sharedWords(MAX_SITES),
  };
}
