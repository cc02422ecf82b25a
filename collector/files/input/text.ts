/** From a file's bytes to whole lines of UTF-8, each ended by `\n` alone, however the file was saved. */
import { isAscii } from 'node:buffer';
import { InputError } from '../../run/errors';
import { formatBytes, KB } from '../../run/units';
import { MAX_LINE_BYTES } from './limits';

const LF = 0x0a;
const CR = 0x0d;
const ESCAPE = 0x1b;
const AMPERSAND = 0x26;
const COLOR_CODE = new RegExp(String.raw`${String.fromCharCode(ESCAPE)}\[[\d;]{0,32}[mK]`, 'g');
const NO_BREAK_SPACE = '\u00a0';
/** What a word processor or a wiki makes of the hyphen of an arrow, or of the whole arrow. */
const [EN_DASH, EM_DASH, ARROW] = ['\u2013', '\u2014', '\u2192'];
const DASH_OF_ARROW = /[\u2013\u2014](?=>|&gt;)|(?<=<|&lt;)[\u2013\u2014]/g;
const ENTITIES: Readonly<Record<string, string>> = { '&lt;': '<', '&gt;': '>', '&quot;': '"' };
const SIGNS_OF_A_PASTE = ['\x1b', '&', NO_BREAK_SPACE, EN_DASH, EM_DASH, ARROW];
const ENTITY = /&(?:lt|gt|quot);/g;
/** XML that has its brackets may have entities of its own. */
const ESCAPED_LINE = /^[^<\n]*&(?:lt|gt);.*/gm;
const UTF8_BOM = Buffer.from('\ufeff');
const SNIFFED_BYTES = 1024;
/** V8 maps fresh pages for a string of twice this size, which takes longer than decoding it. */
const PIECE_BYTES = 64 * KB;
const NOTHING = Buffer.alloc(0);

export class LineTooLong extends InputError {}

/** Without a mark, UTF-16 shows in mostly ASCII text as a zero in every other byte. */
function utf16Of(head: Uint8Array): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const sample = head.subarray(0, SNIFFED_BYTES);
  const zeros = [0, 0];
  sample.forEach((byte, index) => (zeros[index % 2] += Number(byte === 0)));
  const [even, odd] = zeros.map((count) => (2 * count) / sample.length);
  if (odd > 0.6 && even < 0.1) return 'utf-16le';
  return even > 0.6 && odd < 0.1 ? 'utf-16be' : undefined;
}

function withoutCarriageReturns(text: Buffer): Buffer {
  if (!text.includes(CR)) return text;
  const clean = Buffer.allocUnsafe(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === LF) while (length > 0 && clean[length - 1] === CR) length--;
    clean[length++] = text[at];
  }
  while (length > 0 && clean[length - 1] === CR) length--;
  return clean.subarray(0, length);
}

/** A terminal, or a program that shares its output, can leave colour codes anywhere in a line. */
export function withoutColors(text: Buffer): Buffer {
  return text.includes(ESCAPE) ? Buffer.from(text.toString('latin1').replaceAll(COLOR_CODE, ''), 'latin1') : text;
}

/** Text copied from a terminal or a web page has colour codes, no-break spaces, dashes and entities that no runtime wrote. */
export function plainText(text: string): string {
  if (!SIGNS_OF_A_PASTE.some((sign) => text.includes(sign))) return text;
  return text
    .replaceAll(COLOR_CODE, '')
    .replaceAll(NO_BREAK_SPACE, ' ')
    .replaceAll(DASH_OF_ARROW, '-')
    .replaceAll(ARROW, '->')
    .replaceAll('-&gt;', '->')
    .replaceAll(ESCAPED_LINE, (line) => line.replaceAll(ENTITY, (entity) => ENTITIES[entity]));
}

export function plainLines(lines: Buffer): string {
  // Nearly every log is plain ASCII, which needs no decoding.
  const isPlain = isAscii(lines) && !lines.includes(ESCAPE) && !lines.includes(AMPERSAND);
  return isPlain ? lines.toString('latin1') : plainText(lines.toString());
}

/** The same, in pieces of whole lines. */
export function* plainPieces(lines: Buffer): Generator<string> {
  for (let start = 0, end; start < lines.length; start = end) {
    end = lines.indexOf(LF, start + PIECE_BYTES) + 1 || lines.length;
    yield plainLines(lines.subarray(start, end));
  }
}

export class LineSplitter {
  private readonly utf16: InstanceType<typeof TextDecoder> | undefined;
  /** Whether lines end in a lone CR, which is otherwise taken for part of a line, such as a progress bar. */
  private readonly endsInCr: boolean;
  private bomBytes: number;
  /** A file that is emptied under its writer, as by logrotate's `copytruncate`, starts with a hole of zeros. */
  private inHole = true;
  /** The line under way, in pieces. */
  private pending: Buffer[] = [];
  private pendingBytes = 0;

  constructor(
    private readonly file: string,
    head: Uint8Array,
  ) {
    const encoding = utf16Of(head);
    this.utf16 = encoding ? new TextDecoder(encoding) : undefined;
    this.bomBytes = UTF8_BOM.equals(head.subarray(0, UTF8_BOM.length)) ? UTF8_BOM.length : 0;
    this.endsInCr = !head.includes(LF) && head.includes(CR);
  }

  /** The lines that these bytes complete. */
  push(bytes: Uint8Array): Buffer {
    return Buffer.concat(this.split(bytes));
  }

  /** The same with no copy of the bytes: the line that was already under way comes as a piece of its own. */
  split(bytes: Uint8Array): Buffer[] {
    const text = this.toUtf8(bytes);
    const end = text.lastIndexOf(LF) + 1;
    const firstEnd = text.indexOf(LF) + 1;
    if (this.pendingBytes + (firstEnd || text.length) > MAX_LINE_BYTES) {
      throw new LineTooLong(`A line is longer than the limit of ${formatBytes(MAX_LINE_BYTES)}.`, { file: this.file });
    }
    const chunks: Buffer[] = [];
    const start = this.pendingBytes > 0 ? firstEnd : 0;
    if (start > 0) chunks.push(this.flush(text.subarray(0, start)));
    if (start < end) chunks.push(withoutCarriageReturns(text.subarray(start, end)));
    if (end < text.length) this.pending.push(Buffer.from(text.subarray(end)));
    this.pendingBytes += text.length - end;
    return chunks;
  }

  /** The line under way, followed by `rest`. */
  flush(rest: Buffer = NOTHING): Buffer {
    const text = Buffer.concat([...this.pending, rest]);
    this.pending = [];
    this.pendingBytes = 0;
    return withoutCarriageReturns(text);
  }

  private toUtf8(bytes: Uint8Array): Buffer {
    const whole = this.utf16
      ? Buffer.from(this.utf16.decode(bytes, { stream: true }))
      : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const text = this.pastHole(whole.subarray(this.bomBytes));
    this.bomBytes = Math.max(0, this.bomBytes - whole.length);
    return this.endsInCr ? Buffer.from(text.map((byte) => (byte === CR ? LF : byte))) : text;
  }

  private pastHole(text: Buffer): Buffer {
    if (!this.inHole) return text;
    let start = 0;
    while (start < text.length && text[start] === 0) start++;
    this.inHole = start === text.length;
    return text.subarray(start);
  }
}
