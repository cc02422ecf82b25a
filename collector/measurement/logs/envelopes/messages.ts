/** What the envelopes with fields share: which field holds the runtime's text, and how that becomes lines. */
import { MAX_LINE_BYTES } from '../../../files/input/limits';
import { plainText } from '../../../files/input/text';
import type { Stamper } from '../log';
import { endOfMatch } from '../scan';
import type { LineSink } from './envelope';

export interface Field {
  readonly key: string;
  /** With its escapes. */
  readonly raw: string;
}

/** A time or an id, which some shippers put in one array with the text. */
const FIGURE = /^\d[\d:.TZ+ -]{9,}$/;
const MAX_KEYS = 16;

const ESCAPED: Readonly<Record<string, string | undefined>> = { n: '\n', r: '\r', t: '\t' };
const CODED = /u[\da-fA-F]{4}|x[\da-fA-F]{2}/y;

/** JSON's escapes and Go's. Unlike `JSON.parse`, it takes a string that was cut short. */
export function unescaped(raw: string): string {
  let text = '';
  let start = 0;
  for (let at; (at = raw.indexOf('\\', start)) >= 0 && at + 1 < raw.length;) {
    const letter = raw[at + 1];
    const codeEnd = letter === 'u' || letter === 'x' ? endOfMatch(CODED, raw, at + 1) : -1;
    const character =
      codeEnd < 0 ? (ESCAPED[letter] ?? letter) : String.fromCharCode(parseInt(raw.slice(at + 2, codeEnd), 16));
    text += raw.slice(start, at) + character;
    start = Math.max(codeEnd, at + 2);
  }
  return text + raw.slice(start);
}

/** Whether some line of the text is the runtime's, perhaps in a further envelope. */
export function holdsRecord(text: string, stampOf: Stamper): boolean {
  const lines = plainText(unescaped(text)).split('\n');
  return lines.some((line) => stampOf(line.trimEnd()) !== undefined);
}

/** Learns the keys under which the runtime's text is. A line that goes on with a record is known by its key alone. */
export class MessageKeys {
  private readonly keys = new Set<string>();

  /** The first that was learnt. */
  usual: string | undefined;

  constructor(private readonly stampOf: Stamper) {}

  /** A record may hold its text under two keys, and only one is taken. */
  messagesOf<F extends Field>(fields: readonly F[]): F[] {
    const { keys, stampOf } = this;
    const chosen =
      fields.find(({ key }) => keys.has(key)) ?? fields.find(({ raw }) => holdsRecord(unescaped(raw), stampOf));
    if (!chosen) return [];
    this.usual ??= chosen.key;
    if (keys.size < MAX_KEYS) keys.add(chosen.key);
    return fields.filter(({ key, raw }) => key === chosen.key && !FIGURE.test(raw));
  }
}

/** Splits messages into lines. Where messages keep their line ends, one without is the first part of a line. */
export class MessageLines {
  private keepsLineEnds = false;
  private pending: { text: string; source: string; line: number } | undefined;

  constructor(private readonly inner: LineSink) {}

  /** `lineStep` is 1 where the message's lines are the file's too. */
  push(message: string, source: string, line: number, lineStep = 0): void {
    const { inner, pending } = this;
    const goesOn = pending?.source === source && pending.text.length < MAX_LINE_BYTES;
    if (!goesOn) this.flush();
    this.pending = undefined;
    const text = plainText(goesOn ? pending.text + message : message);
    let start = 0;
    for (let end; start < text.length && (end = text.indexOf('\n', start)) >= 0; start = end + 1, line += lineStep) {
      inner.push(text.slice(start, end), source, line, start > 0);
    }
    if (start === text.length) this.keepsLineEnds ||= start > 0;
    else if (this.keepsLineEnds && start === 0) this.pending = { text, source, line };
    else inner.push(text.slice(start), source, line, start > 0);
  }

  flush(): void {
    if (this.pending) this.inner.push(this.pending.text, this.pending.source, this.pending.line, false);
    this.pending = undefined;
  }
}
