/** gzip, zstd and LZ4, told by their magic numbers. Invariant: a stream that stops early gives all that can be decoded. */
import zlib from 'node:zlib';
import { KB } from '../../run/units';
import { isLz4, Lz4Frames } from './lz4';
import { isZstd, ZstdFrames } from './zstd';

/** The stream stops early. Any other failure is damage. */
export class CutShort extends Error {}

interface Decompressor {
  /** Decodes the next bytes of the file; `null` is its end. */
  push(bytes: Uint8Array | null): Promise<void>;
  close(): void;
}

export interface Compression {
  readonly name: string;
  /** How much to push at once, so that even the densest stream gives no more than 64 MB in one go. */
  readonly stepBytes: number;
  open(emit: (bytes: Uint8Array) => void): Decompressor;
}

const GZIP: Compression = {
  name: 'gzip',
  stepBytes: 64 * KB,
  open(emit) {
    const stream = zlib.createGunzip({ chunkSize: 256 * KB });
    let fail: (error: Error) => void;
    let succeed: () => void;
    stream.on('data', emit);
    stream.on('error', (error: NodeJS.ErrnoException) => fail(error.code === 'Z_BUF_ERROR' ? new CutShort() : error));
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

type Frames = new (emit: (bytes: Uint8Array) => void) => { push(bytes: Uint8Array): void; readonly isWhole: boolean };

const inFrames = (name: string, stepBytes: number, Decoder: Frames): Compression => ({
  name,
  stepBytes,
  open(emit) {
    const frames = new Decoder(emit);
    return {
      async push(bytes) {
        if (bytes) frames.push(bytes);
        else if (!frames.isWhole) throw new CutShort();
      },
      close: () => undefined,
    };
  },
});

const ZSTD = inFrames('zstd', 2 * KB, ZstdFrames);
const LZ4 = inFrames('LZ4', 64 * KB, Lz4Frames);

const GZIP_MAGIC = 0x1f8b;
export const MAGIC_BYTES = 4;

export function compressionOf(magic: Buffer): Compression | undefined {
  if (magic.readUInt16BE() === GZIP_MAGIC) return GZIP;
  if (isLz4(magic.readUInt32LE())) return LZ4;
  return isZstd(magic.readUInt32LE()) ? ZSTD : undefined;
}
