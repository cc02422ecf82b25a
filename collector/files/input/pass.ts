/** One pass over a file's content, out of whatever packs it. Invariant: no file stays open. */
import fs from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../run/errors';
import { formatBytes, KB } from '../../run/units';
import type { InputListener } from '../format';
import { type Member, tarContent, zipContent } from './archive';
import { type Compression, compressionOf, CutShort, MAGIC_BYTES } from './decompress';
import { BeyondLimit, MAX_DECOMPRESSED_BYTES, MAX_LAYERS, RATIO_SAMPLE_BYTES } from './limits';

const CHUNK_BYTES = 256 * KB;
/** For a small file, and for what is added to a followed one. */
const SMALL_CHUNK_BYTES = 32 * KB;
const FOLLOW_INTERVAL_MS = 200;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  ENOTDIR: 'it does not exist',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
};

type Chunks = AsyncIterable<Uint8Array>;

/** Where a file's content is stored. */
export interface Place {
  /** As the user knows it. */
  readonly path: string;
  readonly diskPath: string;
  readonly member?: Member;
}

export function unreadable(error: unknown, file: string): InputError {
  if (error instanceof InputError) return error;
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(error instanceof BeyondLimit ? message : `Cannot read the file: ${CAUSES[code] ?? message}.`, {
    file,
  });
}

export class Pass {
  compressed = false;
  /** Whether the compressed stream stopped before its end. */
  cutShort = false;
  /** Whether a followed file gave way to another of its name. */
  replaced = false;
  private readBytes = 0;
  /** Of those, how many the outermost decompressor has been given. */
  private decodedBytes = 0;
  private storedBytes = 0;

  constructor(
    private readonly place: Place,
    private readonly listener: InputListener,
  ) {}

  /** With `follow`, an empty chunk says that it has caught up. A packed file is never followed. */
  async *chunks(follow = false): AsyncGenerator<Uint8Array> {
    const { path, diskPath, member } = this.place;
    let handle: fs.FileHandle | undefined;
    try {
      const stats = await fs.stat(diskPath);
      if (!stats.isFile()) {
        const what = stats.isDirectory() ? 'a folder' : 'a pipe or a device';
        throw new InputError(`This is ${what}, not a file.`, { file: path });
      }
      const opened = (handle = await fs.open(diskPath));
      this.storedBytes = member?.zip ? member.storedBytes : stats.size;
      if (member?.zip) {
        const read = (offset: number, length: number): Chunks => this.stored(opened, offset, length);
        return yield* this.unpacked(zipContent(opened, { ...member, zip: member.zip }, read));
      }
      const { buffer: magic } = await handle.read(Buffer.alloc(MAGIC_BYTES), 0, MAGIC_BYTES, 0);
      const compression = compressionOf(magic);
      if (!compression && !member) return yield* follow ? this.followed(handle) : this.stored(handle);
      const content = this.unpacked(this.stored(handle));
      yield* member ? this.unpacked(tarContent(content, member), 1) : content;
    } catch (error) {
      throw unreadable(error, path);
    } finally {
      await handle?.close();
    }
  }

  private async *stored(handle: fs.FileHandle, offset = 0, length = Infinity): AsyncGenerator<Uint8Array> {
    const chunkBytes = this.storedBytes - this.readBytes > SMALL_CHUNK_BYTES ? CHUNK_BYTES : SMALL_CHUNK_BYTES;
    const readInto = (buffer: Buffer): Promise<fs.FileReadResult<Buffer>> =>
      handle.read(buffer, 0, Math.min(chunkBytes, length - this.readBytes), offset + this.readBytes);
    let spare: Buffer = Buffer.allocUnsafe(chunkBytes);
    let next = readInto(Buffer.allocUnsafe(chunkBytes));
    for (;;) {
      const { buffer, bytesRead } = await next;
      if (bytesRead === 0) return;
      this.readBytes += bytesRead;
      // The disk works on the next chunk meanwhile. Its failure matters only if that chunk is asked for.
      next = readInto(spare);
      next.catch(() => undefined);
      spare = buffer;
      yield buffer.subarray(0, bytesRead);
      this.listener.progress(Math.min(1, this.readBytes / this.storedBytes));
    }
  }

  /** Ends when the file is rotated or emptied, once all that the old one held has been given. */
  private async *followed(handle: fs.FileHandle): AsyncGenerator<Uint8Array> {
    const { ino } = await handle.stat();
    for (;;) {
      const now = await fs.stat(this.place.diskPath).catch(() => undefined);
      const replaced = now !== undefined && (now.ino !== ino || now.size < this.readBytes);
      yield* this.stored(handle);
      if (replaced) break;
      yield new Uint8Array(0);
      await sleep(FOLLOW_INTERVAL_MS);
    }
    this.replaced = true;
  }

  /** Undoes each layer of compression: a gzipped log may be in a zip. */
  private async *unpacked(chunks: Chunks, layer = 0): AsyncGenerator<Uint8Array> {
    const iterator = chunks[Symbol.asyncIterator]();
    try {
      const first = await iterator.next();
      if (first.done) return;
      const whole = (async function* () {
        yield first.value;
        yield* { [Symbol.asyncIterator]: () => iterator };
      })();
      const compression = layer < MAX_LAYERS && compressionOf(Buffer.concat([first.value], MAGIC_BYTES));
      yield* compression ? this.unpacked(this.decompressed(whole, compression, layer), layer + 1) : whole;
    } finally {
      await iterator.return?.();
    }
  }

  private async *steps(chunks: Chunks, { stepBytes }: Compression): AsyncGenerator<Uint8Array | null> {
    for await (const chunk of chunks) {
      for (let start = 0; start < chunk.length; start += stepBytes) yield chunk.subarray(start, start + stepBytes);
    }
    yield null;
  }

  private async *decompressed(chunks: Chunks, compression: Compression, layer: number): AsyncGenerator<Uint8Array> {
    this.compressed = true;
    const output: Uint8Array[] = [];
    let outputBytes = 0;
    const decompressor = compression.open((bytes) => {
      if (bytes.length > 0) output.push(bytes);
      outputBytes += bytes.length;
    });
    try {
      for await (const bytes of this.steps(chunks, compression)) {
        const failure = await decompressor.push(bytes).catch((error: unknown) => error as Error);
        if (layer === 0) this.decodedBytes += bytes?.length ?? 0;
        this.checkSize(outputBytes);
        yield* output.splice(0);
        if (failure) this.streamFailed(compression, failure);
      }
    } finally {
      decompressor.close();
    }
  }

  private checkSize(outputBytes: number): void {
    const projectedBytes = (outputBytes / (this.decodedBytes || this.readBytes)) * this.storedBytes;
    if (outputBytes < RATIO_SAMPLE_BYTES || projectedBytes <= MAX_DECOMPRESSED_BYTES) return;
    throw new BeyondLimit(
      `The file would expand to about ${formatBytes(projectedBytes)}, and the limit for a compressed file is ` +
        `${formatBytes(MAX_DECOMPRESSED_BYTES)}. Decompress it first.`,
    );
  }

  private streamFailed(compression: Compression, error: Error): void {
    if (error instanceof BeyondLimit) throw error;
    const name = this.place.member?.zip ? 'zip' : compression.name;
    if (!(error instanceof CutShort)) {
      throw new InputError(`The ${name} data is damaged: ${error.message}.`, { file: this.place.path });
    }
    this.cutShort = true;
    this.listener.warn(`The file is cut short: its ${name} data ends early. All that it holds is shown.`);
  }
}
