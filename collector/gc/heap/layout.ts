/**
 * The object layout that every collector shares.
 *
 *     word 0   site (20 bits) | flags (4 bits) | the collector's byte
 *     word 1   size in bytes, as the mutator asked for it
 *     word 2   number of reference slots
 *     word 3   serial number; in a forwarded object, the new address
 *     ...      reference slots, 4 bytes each, then raw data from the next multiple of 8
 *
 * Invariant: the header alone gives a block's length, also after the object has been forwarded.
 */

/** A byte offset into simulated memory. */
export type Address = number & { readonly kind?: 'address' };
/** The address of an object, or `NULL`. */
export type Ref = Address;
/** An index into the run's site table. */
export type SiteId = number & { readonly kind?: 'site' };

export const NULL: Ref = 0;

export const WORD_SHIFT = 2;
export const WORD_BYTES = 1 << WORD_SHIFT;
export const DOUBLE_SHIFT = 3;
export const CELL_SHIFT = 4;
export const CELL_BYTES = 1 << CELL_SHIFT;
const CELL_MASK = CELL_BYTES - 1;
const DOUBLE_MASK = (1 << DOUBLE_SHIFT) - 1;

export const SIZE_WORD = 1;
export const SLOT_COUNT_WORD = 2;
export const SERIAL_WORD = 3;
export const HEADER_WORDS = 4;
export const HEADER_BYTES = HEADER_WORDS * WORD_BYTES;

/** The low byte of word 0, which is `bytes[ref]`. Its meaning is the collector's own. */
export const COLLECTOR_BYTE_MASK = 0xff;
const FORWARDED_FLAG = 1 << 8;
/** Set on the objects whose fate the statistics follow. */
export const SAMPLED_FLAG = 1 << 9;
export const SITE_SHIFT = 12;

export const MAX_SITES = 1 << 19;
export const MAX_OBJECT_BYTES = 1 << 30;
export const MAX_SLOTS = 1 << 26;

/** Prebuilt objects lie below this address, so `ref >= HEAP_START` rules out both them and `NULL`. */
export const HEAP_START: Address = 1 << 23;

/** The whole cells that an object takes: what was asked for, and never less than its header and slots. */
export function blockBytesFor(sizeBytes: number, slotCount: number): number {
  const neededBytes = HEADER_BYTES + (slotCount << WORD_SHIFT);
  return ((sizeBytes > neededBytes ? sizeBytes : neededBytes) + CELL_MASK) & ~CELL_MASK;
}

/** Where raw data starts, counted from the object's address. */
export function dataOffsetFor(slotCount: number): number {
  return (HEADER_BYTES + (slotCount << WORD_SHIFT) + DOUBLE_MASK) & ~DOUBLE_MASK;
}

export function siteOf(words: Int32Array, ref: Ref): SiteId {
  return words[ref >> WORD_SHIFT] >> SITE_SHIFT;
}

export function sizeOf(words: Int32Array, ref: Ref): number {
  return words[(ref >> WORD_SHIFT) + SIZE_WORD];
}

export function slotCountOf(words: Int32Array, ref: Ref): number {
  return words[(ref >> WORD_SHIFT) + SLOT_COUNT_WORD];
}

/** The object's identity: 1 for the first allocation of a run, negative for prebuilt objects. Survives moving. */
export function serialOf(words: Int32Array, ref: Ref): number {
  return words[(ref >> WORD_SHIFT) + SERIAL_WORD];
}

export function blockBytesOf(words: Int32Array, ref: Ref): number {
  return blockBytesFor(sizeOf(words, ref), slotCountOf(words, ref));
}

/** The index in `words` of the object's slot 0. */
export function firstSlotWord(ref: Ref): number {
  return (ref >> WORD_SHIFT) + HEADER_WORDS;
}

export function isForwarded(words: Int32Array, ref: Ref): boolean {
  return (words[ref >> WORD_SHIFT] & FORWARDED_FLAG) !== 0;
}

export function forwardingAddressOf(words: Int32Array, ref: Ref): Ref {
  return words[(ref >> WORD_SHIFT) + SERIAL_WORD];
}

/** Leaves a forwarding address in the old copy of an object. */
export function forwardTo(words: Int32Array, from: Ref, to: Ref): void {
  words[from >> WORD_SHIFT] |= FORWARDED_FLAG;
  words[(from >> WORD_SHIFT) + SERIAL_WORD] = to;
}
