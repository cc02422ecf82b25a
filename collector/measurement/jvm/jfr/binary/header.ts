/** The 68 bytes with which every chunk starts. */
import { Damage } from './cursor';

export const HEADER_BYTES = 68;
const MAGIC = Buffer.from('FLR\0', 'latin1');
const AT = { major: 4, minor: 6, size: 8, start: 32, duration: 40, startTicks: 48, tickRate: 56, state: 64, flags: 67 };
const VARINTS_FLAG = 1;
const NEWEST_MAJOR = 2;

export interface Header {
  /** Of the whole chunk. Infinite where its writer has yet to say. */
  readonly sizeBytes: number;
  readonly isFinished: boolean;
  /** Since 1970. */
  readonly startNs: bigint;
  readonly durationMs: number;
  readonly startTicks: number;
  readonly ticksPerMs: number;
}

/** A valid file of a kind that is not read. The message is a whole sentence. */
export class Unsupported extends Error {}

export const startsChunk = (bytes: Uint8Array): boolean => MAGIC.equals(bytes.subarray(0, MAGIC.length));

export function readHeader(bytes: Buffer): Header {
  if (!startsChunk(bytes)) throw new Damage('what follows a chunk is no chunk');
  const major = bytes.readUInt16BE(AT.major);
  const version = `This recording is in format ${major}.${bytes.readUInt16BE(AT.minor)}`;
  if (major === 0) {
    throw new Unsupported(
      `${version}, of Oracle's JDK 7 and 8, which is not read. Record with OpenJDK 8u262 or later.`,
    );
  }
  if (major > NEWEST_MAJOR) throw new Unsupported(`${version}, and GC Lens reads up to format ${NEWEST_MAJOR}.`);
  if (!(bytes[AT.flags] & VARINTS_FLAG))
    throw new Unsupported('This recording has uncompressed integers, which are not read.');

  const long = (at: number): number => Number(bytes.readBigInt64BE(at));
  const [size, durationNs, tickRate] = [long(AT.size), long(AT.duration), long(AT.tickRate)];
  const startNs = bytes.readBigInt64BE(AT.start);
  if (size < 0 || durationNs < 0 || startNs < 0 || tickRate <= 0)
    throw new Damage("a chunk's header has impossible values");
  return {
    sizeBytes: size > HEADER_BYTES ? size : Infinity,
    isFinished: size > HEADER_BYTES && bytes[AT.state] === 0,
    startNs,
    durationMs: durationNs / 1e6,
    startTicks: long(AT.startTicks),
    ticksPerMs: tickRate / 1000,
  };
}
