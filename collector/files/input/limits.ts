/** The limits on any input file. Each is checked as the file streams, so nothing is held in memory to find it out. */
import { GB, KB, MB } from '../../run/units';

/** A format is told by this much of a file. */
export const HEAD_BYTES = 256 * KB;
/** A file is searched this far for where its format begins, and for damage behind a bad line. */
export const SEARCHED_BYTES = 64 * MB;
export const MAX_LINE_BYTES = 16 * MB;
export const MAX_DECOMPRESSED_BYTES = 64 * GB;
/** After this much output, a file is refused at once if it would pass the limit at its ratio so far. */
export const RATIO_SAMPLE_BYTES = 256 * MB;
/** Compression within compression. */
export const MAX_LAYERS = 3;
/** How far back zstd data may refer. It is also the zstd program's own limit. */
export const MAX_WINDOW_BYTES = 128 * MB;
/** In a folder or an archive. */
export const MAX_SET_FILES = 2000;

/** The input is sound, but too large. The message is a whole one. */
export class BeyondLimit extends Error {}
