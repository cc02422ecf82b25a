/** The files in a zip or a tar archive. One is named by a path that leads through its archive: `logs.zip/gc.log`. */
import type fs from 'node:fs/promises';
import { KB, MB } from '../../run/units';
import { BeyondLimit, MAX_SET_FILES } from './limits';

export interface Member {
  readonly name: string;
  /** In a zip, where its entry begins. In a tar, where its content does, once the archive is decompressed. */
  readonly offset: number;
  readonly storedBytes: number;
  readonly zip?: { readonly method: number; readonly flags: number; readonly crc: number; readonly sizeBytes: number };
}

const ENTRY = 0x04034b50;
const DIRECTORY_ENTRY = 0x02014b50;
const END = Buffer.from('504b0506', 'hex');
const END_64 = Buffer.from('504b0606', 'hex');
const END_BYTES = 22;
const END_64_BYTES = 56;
/** The end of a zip is followed by a comment of up to 64 KB. */
const TAIL_BYTES = 65 * KB;
const MAX_DIRECTORY_BYTES = 16 * MB;
const ENTRY_BYTES = 30;
const DIRECTORY_ENTRY_BYTES = 46;
/** Stands for a figure that is in the extra field of this id. */
const IN_EXTRA = 0xffffffff;
const EXTRA_64 = 1;
const ENCRYPTED_FLAG = 1;
const STORED = 0;
const DEFLATED = 8;
const GZIP_HEADER = Buffer.from('1f8b08000000000000ff', 'hex');

const TAR_BLOCK_BYTES = 512;
const TAR_MAGIC_AT = 257;
/** What macOS and editors leave beside the files. */
const LITTER = /(?:^|\/)(?:\.[^/]*|__MACOSX\/.*|)$/;

export const isZip = (head: Buffer): boolean =>
  head.length >= END_BYTES && (head.readUInt32LE() === ENTRY || head.subarray(0, END.length).equals(END));
export const isTar = (head: Buffer): boolean =>
  /^ustar(?:\0| {2}\0)/.test(head.toString('latin1', TAR_MAGIC_AT, TAR_MAGIC_AT + 8));

async function readAt(handle: fs.FileHandle, offset: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, offset);
  return buffer.subarray(0, bytesRead);
}

function add(members: Member[], member: Member): void {
  const name = member.name.replaceAll('\\', '/').replace(/^(?:\.{0,2}\/)+/, '');
  if (!LITTER.test(name) && members.push({ ...member, name }) > MAX_SET_FILES) {
    throw new BeyondLimit(`The archive holds more than ${MAX_SET_FILES.toLocaleString('en')} files.`);
  }
}

/** Puts the figures of a zip64 field in the places that stand for them. */
function widened(figures: readonly number[], extra: Buffer): number[] {
  let at = 0;
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== EXTRA_64) at += 4 + extra.readUInt16LE(at + 2);
  at -= 4;
  return figures.map((figure) => (figure === IN_EXTRA ? Number(extra.readBigUInt64LE((at += 8))) : figure));
}

async function zipDirectory(handle: fs.FileHandle): Promise<Buffer> {
  const { size } = await handle.stat();
  const tail = await readAt(handle, Math.max(0, size - TAIL_BYTES), TAIL_BYTES);
  const end = tail.lastIndexOf(END, -END_BYTES);
  if (end < 0) throw new Error('the zip is cut short, and has lost its list of files');
  const end64 = tail.readUInt32LE(end + 16) === IN_EXTRA ? tail.lastIndexOf(END_64, -END_64_BYTES) : -1;
  const [length, offset] =
    end64 < 0
      ? [12, 16].map((at) => tail.readUInt32LE(end + at))
      : [40, 48].map((at) => Number(tail.readBigUInt64LE(end64 + at)));
  const directory = await readAt(handle, Math.min(offset, size), Math.min(length, MAX_DIRECTORY_BYTES));
  if (length > 0 && directory.length === 0) throw new RangeError();
  return directory;
}

export async function zipMembers(handle: fs.FileHandle): Promise<Member[]> {
  const members: Member[] = [];
  try {
    for (let rest = await zipDirectory(handle); rest.length > 0;) {
      const entry = rest;
      if (entry.readUInt32LE() !== DIRECTORY_ENTRY) throw new RangeError();
      const [flags, method, nameBytes, extraBytes, commentBytes] = [8, 10, 28, 30, 32].map((at) =>
        entry.readUInt16LE(at),
      );
      const [crc, ...figures] = [16, 24, 20, 42].map((at) => entry.readUInt32LE(at));
      const extraAt = DIRECTORY_ENTRY_BYTES + nameBytes;
      const [sizeBytes, storedBytes, offset] = widened(figures, entry.subarray(extraAt, extraAt + extraBytes));
      const name = entry.toString('utf8', DIRECTORY_ENTRY_BYTES, extraAt);
      add(members, { name, offset, storedBytes, zip: { method, flags, crc, sizeBytes } });
      rest = entry.subarray(extraAt + extraBytes + commentBytes);
    }
  } catch (error) {
    throw error instanceof RangeError ? new Error("the zip's list of files is damaged") : error;
  }
  return members;
}

/** A deflated member is given as the gzip file that it would be, so that its checksum is verified. */
export async function* zipContent(
  handle: fs.FileHandle,
  { offset, storedBytes, zip }: Required<Member>,
  read: (offset: number, length: number) => AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  if (zip.flags & ENCRYPTED_FLAG) throw new Error('it is encrypted. Unpack it first');
  if (zip.method !== STORED && zip.method !== DEFLATED)
    throw new Error('it is not packed with deflate. Unpack it first');
  const entry = await readAt(handle, offset, ENTRY_BYTES);
  if (entry.length < ENTRY_BYTES || entry.readUInt32LE() !== ENTRY) throw new Error('the zip is damaged');
  const content = read(offset + ENTRY_BYTES + entry.readUInt16LE(26) + entry.readUInt16LE(28), storedBytes);
  if (zip.method === STORED) return yield* content;
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(zip.crc);
  trailer.writeUInt32LE(zip.sizeBytes % 2 ** 32, 4);
  yield GZIP_HEADER;
  yield* content;
  yield trailer;
}

const field = (header: Buffer, at: number, length: number): string =>
  header.toString('utf8', at, at + length).split('\0')[0];

/** A name of over 100 bytes is taken as its header gives it, cut short. */
export async function tarMembers(chunks: AsyncIterable<Uint8Array>): Promise<Member[]> {
  const members: Member[] = [];
  let [headerAt, readBytes] = [0, 0];
  let rest = Buffer.alloc(0);
  for await (const chunk of chunks) {
    rest = Buffer.concat([rest, chunk.subarray(Math.max(0, headerAt - readBytes))]);
    readBytes += chunk.length;
    while (rest.length >= TAR_BLOCK_BYTES) {
      const storedBytes = parseInt(field(rest, 124, 12), 8);
      if (!isTar(rest) || !(storedBytes >= 0)) return members;
      const name = [field(rest, 345, 155), field(rest, 0, 100)].join('/');
      if (/^0?$/.test(field(rest, 156, 1))) add(members, { name, offset: headerAt + TAR_BLOCK_BYTES, storedBytes });
      const entryBytes = TAR_BLOCK_BYTES * (1 + Math.ceil(storedBytes / TAR_BLOCK_BYTES));
      headerAt += entryBytes;
      rest = rest.subarray(entryBytes);
    }
  }
  return members;
}

export async function* tarContent(chunks: AsyncIterable<Uint8Array>, member: Member): AsyncGenerator<Uint8Array> {
  let [start, end] = [member.offset, member.offset + member.storedBytes];
  for await (const chunk of chunks) {
    if (start < chunk.length) yield chunk.subarray(Math.max(0, start), end);
    start -= chunk.length;
    if ((end -= chunk.length) <= 0) return;
  }
}
