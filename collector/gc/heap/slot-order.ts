/**
 * The order of an object's slots in which a depth-first trace walks through memory, which the caches can foresee.
 * The last child pushed is taken next, and children that lie above their parent were mostly made first to last.
 */
import { firstSlotWord, type Ref } from './layout';

/** 1 from the first slot to the last, or -1. */
export function stepThroughSlots(words: Int32Array, ref: Ref, slotCount: number): number {
  return slotCount > 1 && words[firstSlotWord(ref)] > ref ? -1 : 1;
}

/** The index in `words` of the slot to start with. It has no branch, since V8 throws code away at a new one. */
export function startOfSlots(ref: Ref, slotCount: number, step: number): number {
  return (firstSlotWord(ref) + ((slotCount - 1) & (step >> 1))) | 0;
}
