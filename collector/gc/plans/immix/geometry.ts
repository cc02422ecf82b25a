/** The sizes of blocks and lines. It imports nothing, so that the bundler folds these into the hot paths. */

export const BLOCK_SHIFT = 15;
export const BLOCK_BYTES = 1 << BLOCK_SHIFT;
export const OFFSET_MASK = BLOCK_BYTES - 1;
export const LINE_SHIFT = 7;
export const LINE_BYTES = 1 << LINE_SHIFT;
export const LINES = BLOCK_BYTES >> LINE_SHIFT;
/** Larger objects are huge. */
export const MAX_SMALL_BYTES = 8192;

/** A word of mark bits covers 32 cells. */
export const MARK_WORD_SHIFT = 9;
/** A block starts with its marks: a byte a line, then the bits. */
export const MARK_BYTES = LINES + 4 * (BLOCK_BYTES >> MARK_WORD_SHIFT);
export const FIRST_LINE = MARK_BYTES >> LINE_SHIFT;
export const USABLE_BYTES = BLOCK_BYTES - MARK_BYTES;

/** The collector's byte. A prebuilt object's is 0 too, which keeps it out of the barrier. */
export const YOUNG = 0;
export const OLD = 1;
export const REMEMBERED = 2;
