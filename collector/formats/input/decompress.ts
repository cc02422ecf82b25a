/** gzip and zstd, told by their magic numbers. Invariant: all that can be decoded is given before any failure is. */
import zlib from 'node:zlib';
import { Decompress, ZstdErrorCode } from 'fzstd';
import { KB } from '../../heap/units';

export interface Decompressor {
  /** Decodes the next bytes of the file; `null` is its end. */
  push(bytes: Uint8Array | null): Promise<void>;
  close(): void;
}

export interface Compression {
  readonly name: string;
  /** How much to push at once, so that even the densest stream gives no more than 64 MB in one go. */
  readonly stepBytes: number;
  open(emit: (bytes: Uint8Array) => void): Decompressor;
  /** Whether this failure means only that the stream stops early. */
  isCutShort(error: unknown): boolean;
}

const codeOf = (error: unknown): unknown => (error as { code?: unknown }).code;

const GZIP: Compression = {
  name: 'gzip',
  stepBytes: 64 * KB,
  isCutShort: (error) => codeOf(error) === 'Z_BUF_ERROR',
  open(emit) {
    const stream = zlib.createGunzip({ chunkSize: 256 * KB });
    let fail: (error: Error) => void;
    let succeed: () => void;
    stream.on('data', emit);
    stream.on('error', (error) => fail(error));
    stream.on('end', () => succeed());
    return {
      push: (bytes) =>
        new Promise((resolve, reject) => {
          [succeed, fail] = [resolve, reject];
          // Padding after the last member ends the stream before the file ends.
          if (stream.readableEnded) resolve();
          else if (bytes) stream.write(bytes, (error) => (error ? reject(error) : resolve()));
          else stream.end();
        }),
      close: () => stream.destroy(),
    };
  },
};

const ZSTD: Compression = {
  name: 'zstd',
  stepBytes: 2 * KB,
  isCutShort: (error) => codeOf(error) === ZstdErrorCode.UnexpectedEOF,
  open(emit) {
    const stream = new Decompress((bytes) => emit(bytes));
    return {
      // The decoder keeps what it is given, and the caller reuses its buffer: hence the copy.
      push: async (bytes) => void stream.push(new Uint8Array(bytes ?? []), bytes === null),
      close: () => undefined,
    };
  },
};

const GZIP_MAGIC = 0x1f8b;
const ZSTD_MAGIC = 0xfd2fb528;
/** pzstd starts with a skippable frame, whose low four bits are free. */
const ZSTD_SKIPPABLE_MAGIC = 0x184d2a5;
const ZSTD_SKIPPABLE_SHIFT = 4;
export const MAGIC_BYTES = 4;

export function compressionOf(magic: Buffer): Compression | undefined {
  if (magic.readUInt16BE() === GZIP_MAGIC) return GZIP;
  const word = magic.readUInt32LE();
  return word === ZSTD_MAGIC || word >>> ZSTD_SKIPPABLE_SHIFT === ZSTD_SKIPPABLE_MAGIC ? ZSTD : undefined;
}
