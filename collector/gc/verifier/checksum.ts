/**
 * A checksum of an object's contents that does not depend on any address: a slot counts as the serial number of its target.
 * It is a sum of one term a word, and a zero word adds nothing, so a write updates it in constant time.
 */
import * as layout from '../heap/layout';
import type { Ref } from '../heap/layout';

const { NULL, WORD_SHIFT, WORD_BYTES, SIZE_WORD, SLOT_COUNT_WORD } = layout;

/** The identity of what a root or a slot refers to; 0 for `NULL`. */
export function identityOf(words: Int32Array, ref: Ref): number {
  return ref === NULL ? 0 : layout.serialOf(words, ref);
}

/** What the word at this offset in its object adds. One-to-one in `value`, so a single changed word always shows. */
export function term(offsetWords: number, value: number): number {
  const mixed = Math.imul(value, Math.imul(2 * offsetWords + 1, 0x9e3779b1));
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
}

/** The whole checksum of a new object. */
export function headerChecksum(words: Int32Array, ref: Ref): number {
  const site = term(0, layout.siteOf(words, ref));
  const size = term(SIZE_WORD, layout.sizeOf(words, ref));
  return (site + size + term(SLOT_COUNT_WORD, layout.slotCountOf(words, ref))) | 0;
}

/** What the words that overlap these bytes of the object add. */
export function dataChecksum(words: Int32Array, ref: Ref, startOffset: number, endOffset: number): number {
  const header = ref >> WORD_SHIFT;
  const end = (endOffset + WORD_BYTES - 1) >> WORD_SHIFT;
  let sum = 0;
  for (let word = startOffset >> WORD_SHIFT; word < end; word++) sum = (sum + term(word, words[header + word])) | 0;
  return sum;
}
