/**
 * Decodes the blocks of one zstd frame with fzstd, but keeps the window itself: fzstd would allocate all that the header
 * asks for, and move all of it for each block. Invariant: memory follows the output so far, not the header.
 */
import { Decompress } from 'fzstd';
import { formatBytes, KB } from '../../run/units';
import { BeyondLimit, MAX_WINDOW_BYTES } from './limits';

export const MAX_BLOCK_BYTES = 128 * KB;
/** Asks for a window of one block. It is as long as a header can be, since fzstd waits for that much. */
const STAND_IN_HEADER = Uint8Array.from(Buffer.from(`28b52ffdc338${'00'.repeat(12)}`, 'hex'));

/** fzstd's names for the window and its length. */
interface DecoderState {
  w: Uint8Array;
  e: number;
}

export class ZstdBlocks {
  private readonly decoder = new Decompress((bytes) => this.decoded(bytes));
  private readonly state: DecoderState;
  private readonly standInWindow: Uint8Array;
  private history = new Uint8Array(0);
  private length = 0;

  constructor(
    private readonly windowBytes: number,
    private readonly emit: (bytes: Uint8Array) => void,
  ) {
    this.decoder.push(STAND_IN_HEADER);
    this.state = (this.decoder as unknown as { s: DecoderState }).s;
    this.standInWindow = this.state.w;
  }

  /** A whole block, with its header. */
  push(block: Buffer): void {
    this.state.w = this.history;
    this.state.e = this.length;
    // The decoder expects `slice` to copy, which a Buffer's does not.
    this.decoder.push(new Uint8Array(block));
    if (this.state.w !== this.standInWindow) throw new Error('a block cannot be decoded');
  }

  private decoded(bytes: Uint8Array): void {
    this.state.w = this.standInWindow;
    if (this.length + bytes.length > this.history.length) this.makeRoom();
    this.history.set(bytes, this.length);
    this.length += bytes.length;
    this.emit(bytes);
  }

  private makeRoom(): void {
    const kept = this.history.subarray(Math.max(0, this.length - this.windowBytes), this.length);
    if (kept.length > MAX_WINDOW_BYTES) {
      throw new BeyondLimit(
        `The zstd window is ${formatBytes(this.windowBytes)}, and the limit is ${formatBytes(MAX_WINDOW_BYTES)}. ` +
          'Decompress the file first, with zstd -d --long=31.',
      );
    }
    const roomBytes = Math.min(2 * kept.length, 1.25 * MAX_WINDOW_BYTES) + MAX_BLOCK_BYTES;
    if (roomBytes > this.history.length) this.history = new Uint8Array(roomBytes);
    this.history.set(kept);
    this.length = kept.length;
  }
}
