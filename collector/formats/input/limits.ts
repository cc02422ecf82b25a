/** The limits on any input file. Each is checked as the file streams, so nothing is held in memory to find it out. */
import { GB, MB } from '../../heap/units';

export const MAX_LINE_BYTES = 16 * MB;
export const MAX_DECOMPRESSED_BYTES = 64 * GB;
/** After this much output, a file is refused at once if it would pass the limit at its ratio so far. */
export const RATIO_SAMPLE_BYTES = 256 * MB;
