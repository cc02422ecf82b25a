/** Yann Collet's LZ4 frame format, as a stream. Invariant: no block gives more than its frame allows, at most 4 MB. */
import { KB } from '../../run/units';
import { Xxh32 } from './xxh32';

const MAGIC = 0x184d2204;
const SKIPPABLE_MAGIC = 0x184d2a50;
const SKIPPABLE_MASK = ~0xf;
const WORD_BYTES = 4;
const CONTENT_SIZE_BYTES = 8;
const FLAG = { dictionary: 0x01, contentChecksum: 0x04, contentSize: 0x08, blockChecksum: 0x10 };
const [VERSION, VERSION_SHIFT] = [1, 6];
/** By the four upper bits of the descriptor's second byte. */
const BLOCK_BYTES = new Map([4, 5, 6, 7].map((code) => [code, 64 * KB * 4 ** (code - 4)]));
const BLOCK_SIZE_MASK = 0x7fffffff;
/** How far back a match may reach, also into earlier blocks. */
const WINDOW_BYTES = 64 * KB;
const MIN_MATCH = 4;
/** Each half of a token is a length; this value says that bytes follow to add to it. */
const LENGTH_GOES_ON = 15;
const BYTE_GOES_ON = 255;

export const isLz4 = (magic: number): boolean => magic === MAGIC;

/** Asks for a number of bytes, and is given them. */
type Parser<Result> = Generator<number, Result, Buffer>;

/** Writes after the `start` bytes of history that `output` holds. Gives where it stopped. */
function decodeBlock(block: Buffer, output: Buffer, start: number, limit: number): number {
  let [from, to] = [0, start];
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === LENGTH_GOES_ON; more; more = block[from++] === BYTE_GOES_ON) length += block[from];
    return length;
  };
  while (from < block.length) {
    const token = block[from++];
    const literals = lengthFrom(token >> 4);
    if (!(from + literals <= block.length && to + literals <= limit)) throw new Error('a block overruns its size');
    for (const end = to + literals; to < end;) output[to++] = block[from++];
    if (from === block.length) break;
    const distance = block[from++] + 256 * block[from++];
    const matched = lengthFrom(token & LENGTH_GOES_ON) + MIN_MATCH;
    if (!(distance > 0 && distance <= to && to + matched <= limit)) throw new Error('a match lies outside its block');
    for (const end = to + matched; to < end; to++) output[to] = output[to - distance];
  }
  return to;
}

export class Lz4Frames {
  private pending: Uint8Array[] = [];
  private pendingBytes = 0;
  private isInFrame = false;
  private readonly parser = this.frames();
  private wantedBytes = this.parser.next().value;

  constructor(private readonly emit: (bytes: Uint8Array) => void) {}

  /** Whether the stream could end here. */
  get isWhole(): boolean {
    return !this.isInFrame && this.pendingBytes === 0;
  }

  push(bytes: Uint8Array): void {
    this.pending.push(Buffer.from(bytes));
    if ((this.pendingBytes += bytes.length) < this.wantedBytes) return;
    let rest = Buffer.concat(this.pending);
    while (rest.length >= this.wantedBytes) {
      const taken = rest.subarray(0, this.wantedBytes);
      rest = rest.subarray(taken.length);
      this.wantedBytes = this.parser.next(taken).value;
    }
    [this.pending, this.pendingBytes] = [[rest], rest.length];
  }

  private *frames(): Parser<never> {
    for (;;) {
      const magic = (yield WORD_BYTES).readUInt32LE();
      this.isInFrame = true;
      if (magic === MAGIC) yield* this.frame();
      else if ((magic & SKIPPABLE_MASK) === SKIPPABLE_MAGIC) {
        for (let left = (yield WORD_BYTES).readUInt32LE(); left > 0;)
          left -= (yield Math.min(left, WINDOW_BYTES)).length;
      } else throw new Error('what follows a frame is no frame');
      this.isInFrame = false;
    }
  }

  private *frame(): Parser<void> {
    const [flags, sizeCode] = yield 2;
    const blockBytes = BLOCK_BYTES.get(sizeCode >> 4);
    if (flags >> VERSION_SHIFT !== VERSION || !blockBytes) throw new Error('a frame has an unknown header');
    if (flags & FLAG.dictionary) throw new Error('a frame needs a dictionary');
    const headerChecksumBytes = 1;
    yield (flags & FLAG.contentSize ? CONTENT_SIZE_BYTES : 0) + headerChecksumBytes;

    const output = Buffer.allocUnsafe(WINDOW_BYTES + blockBytes);
    const content = new Xxh32();
    let history = 0;
    for (let word; (word = (yield WORD_BYTES).readInt32LE()) !== 0;) {
      if ((word & BLOCK_SIZE_MASK) > blockBytes) throw new Error('a block is larger than its frame allows');
      const block = yield word & BLOCK_SIZE_MASK;
      if (flags & FLAG.blockChecksum) yield* this.check(new Xxh32().update(block));
      const isStored = word < 0;
      const end = isStored
        ? history + block.copy(output, history)
        : decodeBlock(block, output, history, history + blockBytes);
      const decoded = Buffer.from(output.subarray(history, end));
      if (flags & FLAG.contentChecksum) content.update(decoded);
      this.emit(decoded);
      history = output.copy(output, 0, Math.max(0, end - WINDOW_BYTES), end);
    }
    if (flags & FLAG.contentChecksum) yield* this.check(content);
  }

  private *check(hash: Xxh32): Parser<void> {
    if ((yield WORD_BYTES).readUInt32LE() !== hash.digest()) throw new Error('a checksum does not match');
  }
}
