/** Cuts a stream into chunks. Invariant: one chunk is held at a time, and room is made only for bytes that have come. */
import { formatBytes, GB, MB } from '../../../../run/units';
import { Damage } from './cursor';
import { type Header, HEADER_BYTES, readHeader, startsChunk, Unsupported } from './header';

/** The JVM starts a new chunk at 12 MB, and async-profiler at 100. */
const MAX_CHUNK_BYTES = 2 * GB;
/** Untouched pages cost nothing, and this holds a usual chunk without copying. */
const FIRST_BUFFER_BYTES = 16 * MB;

export interface RawChunk {
  readonly header: Header;
  /** From the header on, and valid until the next chunk is asked for. Too few, if the file was cut short. */
  readonly bytes: Buffer;
}

export class CutInHeader extends Error {}

export async function* splitChunks(stream: AsyncIterable<Uint8Array>): AsyncGenerator<RawChunk> {
  let buffer = Buffer.allocUnsafe(FIRST_BUFFER_BYTES);
  let length = 0;
  let header: Header | undefined;
  let lastIsFinished = true;
  for await (let piece of stream) {
    while (piece.length > 0) {
      const taken = piece.subarray(0, (header?.sizeBytes ?? HEADER_BYTES) - length);
      piece = piece.subarray(taken.length);
      if (length + taken.length > buffer.length) {
        if (length + taken.length > MAX_CHUNK_BYTES) {
          throw new Unsupported(`A chunk of a recording may hold at most ${formatBytes(MAX_CHUNK_BYTES)}.`);
        }
        buffer = Buffer.concat([buffer.subarray(0, length)], Math.min(2 * (length + taken.length), MAX_CHUNK_BYTES));
      }
      buffer.set(taken, length);
      length += taken.length;
      if (!header && length === HEADER_BYTES) {
        // A running JVM writes on past the size that it last put in the header.
        if (!lastIsFinished && !startsChunk(buffer)) return;
        header = readHeader(buffer);
      } else if (length === header?.sizeBytes) {
        yield { header, bytes: buffer.subarray(0, length) };
        [lastIsFinished, header, length] = [header.isFinished, undefined, 0];
      }
    }
  }
  if (header) yield { header, bytes: buffer.subarray(0, length) };
  else if (length > 0 && lastIsFinished) {
    throw buffer[0] === 'F'.charCodeAt(0) ? new CutInHeader() : new Damage('what follows a chunk is no chunk');
  }
}
