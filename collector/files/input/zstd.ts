/**
 * The frames of a zstd file. fzstd decodes their blocks, but checks no checksum and takes some damage for an early end.
 * Invariant: a frame that has a checksum is verified when it ends.
 */
import { Xxh64 } from './xxh64';
import { MAX_BLOCK_BYTES, ZstdBlocks } from './zstd-blocks';

const MAGIC = 0xfd2fb528;
/** pzstd starts with a skippable frame, whose low four bits are free. */
const SKIPPABLE_MAGIC = 0x184d2a5;
const SKIPPABLE_SHIFT = 4;
/** A magic number, the length of a skippable frame, or a checksum. */
const WORD_BYTES = 4;

const DICTIONARY_MASK = 0b11;
const CHECKSUM_FLAG = 1 << 2;
const SINGLE_SEGMENT_FLAG = 1 << 5;
const CONTENT_SIZE_SHIFT = 6;
const EXPONENT_SHIFT = 3;
const EIGHTHS_MASK = 0b111;

const BLOCK_HEADER_BYTES = 3;
const LAST_BLOCK_FLAG = 1;
const BLOCK_TYPE_MASK = 0b110;
/** The block is one byte, and its size says how often that repeats. */
const RUN_BLOCK = 0b010;
const BLOCK_SIZE_SHIFT = 3;

/** Yields how many bytes it needs next, and is resumed with them. */
type Parser = Generator<number, void, Buffer>;

const isSkippable = (magic: number): boolean => magic >>> SKIPPABLE_SHIFT === SKIPPABLE_MAGIC;

export const isZstd = (magic: number): boolean => magic === MAGIC || isSkippable(magic);

/** What follows the descriptor in a frame's header: the size of the window, of the content, or both. */
function sizeFieldBytes(descriptor: number): number {
  const code = descriptor >> CONTENT_SIZE_SHIFT;
  if (code === 0) return 1;
  return (1 << code) + (descriptor & SINGLE_SEGMENT_FLAG ? 0 : 1);
}

/** A frame of a single segment has no window but its content. */
function windowBytesOf(descriptor: number, sizes: Buffer): number {
  if (!(descriptor & SINGLE_SEGMENT_FLAG)) {
    return 2 ** (10 + (sizes[0] >> EXPONENT_SHIFT)) * (1 + (sizes[0] & EIGHTHS_MASK) / 8);
  }
  return sizes.reduceRight((size, byte) => 256 * size + byte, 0) + (sizes.length === 2 ? 256 : 0);
}

function* skipFrame(): Parser {
  let leftBytes = (yield WORD_BYTES).readUInt32LE();
  while (leftBytes > 0) leftBytes -= (yield Math.min(leftBytes, MAX_BLOCK_BYTES)).length;
}

function* decodeFrame(emit: (bytes: Uint8Array) => void): Parser {
  const [descriptor] = yield 1;
  if (descriptor & DICTIONARY_MASK) throw new Error('a frame asks for a dictionary');
  const hash = descriptor & CHECKSUM_FLAG ? new Xxh64() : undefined;
  const blocks = new ZstdBlocks(windowBytesOf(descriptor, yield sizeFieldBytes(descriptor)), (bytes) => {
    hash?.update(bytes);
    emit(bytes);
  });
  for (let fields = 0; !(fields & LAST_BLOCK_FLAG);) {
    const header = yield BLOCK_HEADER_BYTES;
    fields = header.readUIntLE(0, BLOCK_HEADER_BYTES);
    const sizeBytes = fields >> BLOCK_SIZE_SHIFT;
    if (sizeBytes > MAX_BLOCK_BYTES) throw new Error('a block is longer than the format allows');
    const content = yield (fields & BLOCK_TYPE_MASK) === RUN_BLOCK ? 1 : sizeBytes;
    blocks.push(Buffer.concat([header, content]));
  }
  if (hash && BigInt.asUintN(32, hash.digest()) !== BigInt((yield WORD_BYTES).readUInt32LE())) {
    throw new Error('it does not match its checksum');
  }
}

export class ZstdFrames {
  private readonly parser = this.parse();
  private wantedBytes = 0;
  private pending: Buffer[] = [];
  private pendingBytes = 0;
  private inFrame = false;

  constructor(private readonly emit: (bytes: Uint8Array) => void) {}

  /** Whether the file may end here. */
  get isWhole(): boolean {
    return !this.inFrame && this.pendingBytes === 0;
  }

  push(bytes: Uint8Array): void {
    this.pending.push(Buffer.from(bytes));
    this.pendingBytes += bytes.length;
    if (this.pendingBytes < this.wantedBytes) return;
    let rest = Buffer.concat(this.pending);
    while (rest.length >= this.wantedBytes) {
      const piece = rest.subarray(0, this.wantedBytes);
      rest = rest.subarray(piece.length);
      this.wantedBytes = this.parser.next(piece).value ?? Infinity;
    }
    this.pending = [rest];
    this.pendingBytes = rest.length;
  }

  private *parse(): Parser {
    for (;;) {
      const magic = yield WORD_BYTES;
      if (!isZstd(magic.readUInt32LE())) throw new Error('something other than a frame follows a frame');
      this.inFrame = true;
      yield* isSkippable(magic.readUInt32LE()) ? skipFrame() : decodeFrame(this.emit);
      this.inFrame = false;
    }
  }
}
