/**
 * Scans the JSON of a heap snapshot in chunks: one object, whose members are a header and long arrays.
 * Invariant: it holds no more than the header or one name at a time.
 */
import { InputError } from '../../../run/errors';
import { formatBytes, KB, MB } from '../../../run/units';

/** Among a section's numbers, the brackets of a nested array. */
export const OPEN = -1;
export const CLOSE = -2;

const MAX_HEADER_BYTES = MB;
/** A longer string is no name. */
const MAX_STRING_BYTES = 8 * KB;
const MAX_DIGITS_VALUE = 2 ** 53;

const [NEWLINE, SPACE, QUOTE, COMMA, ZERO, NINE, COLON, BACKSLASH] = Buffer.from('\n ",09:\\');
const [LEFT_BRACKET, RIGHT_BRACKET, LEFT_BRACE, RIGHT_BRACE] = Buffer.from('[]{}');

/** What to do with one member's value. Without any of these, it is skipped. */
export interface Section {
  /** Takes it whole. */
  value?(value: unknown): void;
  /** Takes an array of whole numbers, a batch at a time. */
  numbers?(batch: Float64Array): void;
  /** For an array of strings: whether to decode the next one, and then its text. */
  wantsString?(): boolean;
  string?(text: string): void;
}

export class SnapshotScanner {
  private line = 1;
  private depth = 0;
  private hasEnded = false;
  private key = '';
  /** Absent between members. */
  private section: Section | undefined;
  private inString = false;
  private isEscaped = false;
  /** The pieces so far of a key, a wanted string or a whole value, and where the next one starts in the chunk. */
  private pieces: Buffer[] | undefined;
  private piecesBytes = 0;
  private pieceStart = 0;
  /** -1 between numbers. */
  private number = -1;
  private batch = new Float64Array(0);

  constructor(
    private readonly file: string,
    private readonly sectionOf: (key: string) => Section,
  ) {}

  push(chunk: Uint8Array): void {
    this.pieceStart = 0;
    for (let at = 0; at < chunk.length;) {
      if (this.inString) at = this.scanString(chunk, at);
      else if (this.section?.numbers && this.depth > 1) at = this.scanNumbers(chunk, at);
      else this.scanByte(chunk, at++);
    }
    this.keep(chunk, chunk.length);
  }

  end(): void {
    if (!this.hasEnded) throw this.error(`it is cut short in "${this.key}". Was it still being written?`);
  }

  error(cause: string): InputError {
    return new InputError(`The heap snapshot cannot be read: ${cause}`, { file: this.file, line: this.line });
  }

  private scanByte(chunk: Uint8Array, at: number): void {
    const byte = chunk[at];
    const { section } = this;
    if (byte === NEWLINE) this.line++;
    if (byte <= SPACE) return;
    if (this.hasEnded) throw this.error('more follows its end.');
    if (byte === QUOTE) {
      this.inString = true;
      if (!section || section.wantsString?.()) this.startPieces(at);
    } else if (byte === LEFT_BRACE || byte === LEFT_BRACKET) this.depth++;
    else if (this.depth === 1 && (byte === COMMA || byte === RIGHT_BRACE)) {
      section?.value?.(this.parsePieces(chunk, at));
      this.section = undefined;
      this.hasEnded = byte === RIGHT_BRACE;
    } else if (byte === RIGHT_BRACE || byte === RIGHT_BRACKET) this.depth--;
    else if (this.depth === 1 && byte === COLON) {
      this.section = this.sectionOf(this.key);
      if (this.section.value) this.startPieces(at + 1);
    }
  }

  private scanString(chunk: Uint8Array, from: number): number {
    let { isEscaped } = this;
    let at = from;
    for (; at < chunk.length && (isEscaped || chunk[at] !== QUOTE); at++) {
      isEscaped = !isEscaped && chunk[at] === BACKSLASH;
    }
    this.isEscaped = isEscaped;
    if (at === chunk.length) return at;
    this.inString = false;
    if (!this.pieces || this.section?.value) return at + 1;
    const text = String(this.parsePieces(chunk, at + 1) ?? '');
    if (this.section) this.section.string?.(text);
    else this.key = text.slice(0, 40);
    return at + 1;
  }

  private scanNumbers(chunk: Uint8Array, from: number): number {
    if (this.batch.length <= chunk.length) this.batch = new Float64Array(chunk.length + 1);
    const { batch } = this;
    let { number } = this;
    let count = 0;
    let at = from;
    while (at < chunk.length) {
      const byte = chunk[at++];
      if (byte >= ZERO && byte <= NINE) {
        number = number < 0 ? byte - ZERO : number * 10 + (byte - ZERO);
        continue;
      }
      if (number > MAX_DIGITS_VALUE) throw this.error(`a number in "${this.key}" is too large.`);
      if (number >= 0) batch[count++] = number;
      number = -1;
      if (byte === COMMA) continue;
      if (byte === NEWLINE) this.line++;
      else if (byte === LEFT_BRACKET) {
        this.depth++;
        batch[count++] = OPEN;
      } else if (byte === RIGHT_BRACKET) {
        if (--this.depth === 1) break;
        batch[count++] = CLOSE;
      } else if (byte > SPACE) throw this.error(`"${this.key}" holds something other than whole numbers.`);
    }
    this.number = number;
    this.section?.numbers?.(batch.subarray(0, count));
    return at;
  }

  private startPieces(at: number): void {
    this.pieces = [];
    this.piecesBytes = 0;
    this.pieceStart = at;
  }

  /** Whether all of it was kept. */
  private keep(chunk: Uint8Array, end: number): boolean {
    if (!this.pieces) return false;
    this.piecesBytes += end - this.pieceStart;
    const isValue = this.section?.value !== undefined;
    const fits = this.piecesBytes <= (isValue ? MAX_HEADER_BYTES : MAX_STRING_BYTES);
    if (fits) this.pieces.push(Buffer.from(chunk.subarray(this.pieceStart, end)));
    else if (isValue) throw this.error(`its header is longer than the limit of ${formatBytes(MAX_HEADER_BYTES)}.`);
    return fits;
  }

  private parsePieces(chunk: Uint8Array, end: number): unknown {
    const isWhole = this.keep(chunk, end);
    const text = Buffer.concat(this.pieces ?? []).toString();
    this.pieces = undefined;
    try {
      return isWhole ? JSON.parse(text) : undefined;
    } catch {
      throw this.error(`"${this.key}" is not valid JSON.`);
    }
  }
}
