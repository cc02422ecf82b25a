/** Opens any input for streaming. Invariant: memory use does not depend on the file's length, and no file stays open. */
import fs from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../run/errors';
import { formatBytes, KB } from '../../run/units';
import type { FollowOptions, InputFile, InputListener } from '../format';
import { type Compression, compressionOf, CutShort, MAGIC_BYTES } from './decompress';
import { HEAD_BYTES, MAX_DECOMPRESSED_BYTES, RATIO_SAMPLE_BYTES, SEARCHED_BYTES } from './limits';
import { LineSplitter } from './text';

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

/** For a file that is read on the side, whose progress and warnings are not the run's. */
export const UNHEARD: InputListener = { progress: () => undefined, warn: () => undefined };

export class EmptyFile extends InputError {}

function unreadable(error: unknown, file: string): InputError {
  if (error instanceof InputError) return error;
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(`Cannot read the file: ${CAUSES[code] ?? message}.`, { file });
}

async function* thenEnd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array | null> {
  yield* chunks;
  yield null;
}

/** One pass over a file, from its start. */
class Pass {
  compressed = false;
  /** Whether the compressed stream stopped before its end. */
  cutShort = false;
  /** Whether a followed file gave way to another of its name. */
  replaced = false;
  private readBytes = 0;
  private fileBytes = 0;

  constructor(
    private readonly path: string,
    private readonly listener: InputListener,
  ) {}

  /** With `follow`, an empty chunk says that it has caught up. A compressed file is never followed. */
  async *chunks(follow = false): AsyncGenerator<Uint8Array> {
    let handle: fs.FileHandle | undefined;
    try {
      const stats = await fs.stat(this.path);
      if (!stats.isFile()) {
        const what = stats.isDirectory() ? 'a folder' : 'a pipe or a device';
        throw new InputError(`This is ${what}, not a file.`, { file: this.path });
      }
      this.fileBytes = stats.size;
      handle = await fs.open(this.path);
      const { buffer: magic } = await handle.read(Buffer.alloc(MAGIC_BYTES), 0, MAGIC_BYTES, 0);
      const compression = compressionOf(magic);
      this.compressed = compression !== undefined;
      if (compression) yield* this.decompressed(handle, compression);
      else yield* follow ? this.followed(handle) : this.stored(handle, CHUNK_BYTES);
    } catch (error) {
      throw unreadable(error, this.path);
    } finally {
      await handle?.close();
    }
  }

  private async *stored(handle: fs.FileHandle, stepBytes: number): AsyncGenerator<Uint8Array> {
    const chunkBytes = this.fileBytes - this.readBytes > SMALL_CHUNK_BYTES ? CHUNK_BYTES : SMALL_CHUNK_BYTES;
    let spare = Buffer.allocUnsafe(chunkBytes);
    let next = handle.read(Buffer.allocUnsafe(chunkBytes), 0, chunkBytes, this.readBytes);
    for (;;) {
      const { buffer, bytesRead } = await next;
      if (bytesRead === 0) return;
      // The disk works on the next chunk meanwhile. Its failure matters only if that chunk is asked for.
      next = handle.read(spare, 0, chunkBytes, this.readBytes + bytesRead);
      next.catch(() => undefined);
      spare = buffer;
      for (let start = 0; start < bytesRead; start += stepBytes) {
        const step = buffer.subarray(start, Math.min(bytesRead, start + stepBytes));
        this.readBytes += step.length;
        yield step;
        this.listener.progress(Math.min(1, this.readBytes / this.fileBytes));
      }
    }
  }

  /** Ends when the file is rotated or emptied, once all that the old one held has been given. */
  private async *followed(handle: fs.FileHandle): AsyncGenerator<Uint8Array> {
    const { ino } = await handle.stat();
    for (;;) {
      const now = await fs.stat(this.path).catch(() => undefined);
      const replaced = now !== undefined && (now.ino !== ino || now.size < this.readBytes);
      yield* this.stored(handle, CHUNK_BYTES);
      if (replaced) break;
      yield new Uint8Array(0);
      await sleep(FOLLOW_INTERVAL_MS);
    }
    this.replaced = true;
  }

  private async *decompressed(handle: fs.FileHandle, compression: Compression): AsyncGenerator<Uint8Array> {
    const output: Uint8Array[] = [];
    let outputBytes = 0;
    const decompressor = compression.open((bytes) => {
      if (bytes.length > 0) output.push(bytes);
      outputBytes += bytes.length;
    });
    try {
      for await (const bytes of thenEnd(this.stored(handle, compression.stepBytes))) {
        const failure = await decompressor.push(bytes).catch((error: unknown) => error as Error);
        this.checkSize(outputBytes);
        yield* output.splice(0);
        if (failure) this.streamFailed(compression, failure);
      }
    } finally {
      decompressor.close();
    }
  }

  private checkSize(outputBytes: number): void {
    const projectedBytes = (outputBytes / this.readBytes) * this.fileBytes;
    if (outputBytes < RATIO_SAMPLE_BYTES || projectedBytes <= MAX_DECOMPRESSED_BYTES) return;
    throw new InputError(
      `The file would expand to about ${formatBytes(projectedBytes)}, and the limit for a compressed file is ` +
        `${formatBytes(MAX_DECOMPRESSED_BYTES)}. Decompress it first.`,
      { file: this.path },
    );
  }

  private streamFailed(compression: Compression, error: Error): void {
    if (!(error instanceof CutShort)) {
      throw new InputError(`The ${compression.name} data is damaged: ${error.message}.`, { file: this.path });
    }
    this.cutShort = true;
    this.listener.warn(`The file is cut short: its ${compression.name} data ends early. All that it holds is shown.`);
  }
}

async function readHead(path: string): Promise<Buffer> {
  const pass = new Pass(path, UNHEARD);
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of pass.chunks()) {
    chunks.push(Buffer.from(chunk));
    if ((length += chunk.length) >= HEAD_BYTES) break;
  }
  if (length > 0) return Buffer.concat(chunks, Math.min(length, HEAD_BYTES));
  if (pass.cutShort)
    throw new InputError('The file is cut short before any of it can be decompressed.', { file: path });
  throw new EmptyFile('The file is empty.', { file: path });
}

/** One pass, and one more for each file that replaces a followed one. */
function* passes(path: string, listener: InputListener, options: FollowOptions): Generator<Pass> {
  for (;;) {
    const pass = new Pass(path, listener);
    yield pass;
    if (!pass.replaced) return;
    listener.warn('The file was rotated or emptied while it was followed. Reading went on from its new start.');
    options.onRestart?.();
  }
}

/** Rejects if the file is compressed and damaged. That shows only at its checksum, after the garbled lines. */
export async function checkForDamage(path: string): Promise<void> {
  const pass = new Pass(path, UNHEARD);
  let searchedBytes = 0;
  for await (const chunk of pass.chunks()) {
    if (!pass.compressed || (searchedBytes += chunk.length) > SEARCHED_BYTES) return;
  }
}

export async function openInput(path: string, listener: InputListener): Promise<InputFile> {
  const head = await readHead(path);
  const splitter = new LineSplitter(path, head);
  const warned = new Set<string>();
  // A reader may make several passes.
  const once: InputListener = {
    progress: (share) => listener.progress(share),
    warn(message) {
      if (!warned.has(message)) listener.warn(message);
      warned.add(message);
    },
  };
  return {
    path,
    head,
    headText: Buffer.concat([splitter.push(head), splitter.flush()]).toString(),
    async *bytes(options = {}) {
      for (const pass of passes(path, once, options)) yield* pass.chunks(options.follow);
    },
    async *lines(options = {}) {
      for (const pass of passes(path, once, options)) {
        const lines = new LineSplitter(path, head);
        for await (const chunk of pass.chunks(options.follow)) {
          yield* chunk.length > 0 ? lines.split(chunk) : [Buffer.alloc(0)];
        }
        // Half a line could be misread as a whole one.
        const last = lines.flush();
        if (last.length > 0 && !pass.cutShort && !pass.replaced) yield last;
      }
    },
  };
}
