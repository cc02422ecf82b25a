/**
 * JSON of any shape: a record a line, after a prefix or not, or a whole document on one line or many. It is scanned, not
 * parsed, so that it streams and may be cut short. A record is a value at the top or in an array.
 */
import { BACKSLASH } from '../ascii';
import type { Stamper } from '../log';
import { type LineSink, type Recognizer, unwrap } from './envelope';
import { JOURNALD_KEY, withTextMessages } from './journald';
import { JsonLines, MAX_DEPTH, rankOf } from './json-lines';
import { type Field, MessageKeys, MessageLines, unescaped } from './messages';
import { joinSources, sourceInPrefix } from './sources';

const OPENING = /^\s*(?:[[{]\s*$|\[[\s[]*(?:"|\{\s*(?:"|$)))|\{\s*"(?!")/;
/** A further line of a document. Any other was written between its lines. */
const GOING_ON = /^\s*(?:["\]}]|[[{,][\s[{]*(?:["\]}]|$)|(?:-?[\d.]+|true|false|null),?\s*$)/;
const TOKEN = /["[\]{}]/g;
const AFTER_KEY = /\s*:\s*(\d*)/y;
/** An array of strings is handed on in parts. */
const MAX_FIELDS = 4096;

interface Scope {
  readonly isArray: boolean;
  /** Of the value being read. The values of an array have its key. */
  key: string;
  /** An object that is not a record shares these with the record that holds it. */
  readonly fields: (Field & { readonly line: number })[];
  readonly source: string[];
}

/** The end of the line, if the string has none. */
function closingQuote(text: string, start: number): number {
  for (let at = text.indexOf('"', start); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at;
    while (text.charCodeAt(before - 1) === BACKSLASH) before--;
    if ((at - before) % 2 === 0) return at;
  }
  return text.length;
}

class JsonRecords implements LineSink {
  private readonly messages: MessageLines;
  /** A line in parts may have lines of the other channel between them. */
  private readonly stderr: MessageLines;
  private readonly scopes: Scope[] = [];
  private readonly lines = new JsonLines();
  private outerSource = '';
  private found = false;

  constructor(
    private readonly inner: LineSink,
    private readonly keys: MessageKeys,
    private readonly stampOf: Stamper,
  ) {
    this.messages = new MessageLines(inner);
    this.stderr = new MessageLines(inner);
  }

  push(text: string, source: string, line: number, follows: boolean): void {
    const { scopes } = this;
    if (scopes.length === 0 && this.takeUsual(text, source, line)) return;
    // A record that was cut short leaves its object open.
    if (scopes.at(-1)?.isArray === false && text.includes('{"') && !/^[\s"]/.test(text)) this.closeAll();
    if (scopes.length > 0 && GOING_ON.test(text)) return this.scan(text, 0, line);
    const start = text.search(OPENING);
    const prefix = text.slice(0, start);
    if (start < 0 || (start > 0 && this.stampOf(prefix))) return this.inner.push(text, source, line, follows);
    this.closeAll();
    this.outerSource = joinSources(source, prefix && sourceInPrefix(prefix));
    this.found = false;
    this.scan(text, start, line);
    if (!this.found && scopes.length === 0) this.inner.push(text, source, line, follows);
  }

  end(): void {
    this.closeAll();
    this.messages.flush();
    this.stderr.flush();
    this.inner.end();
  }

  private takeUsual(text: string, source: string, line: number): boolean {
    const { usual } = this.keys;
    const message = usual === undefined ? undefined : this.lines.read(text, usual);
    if (!message) return false;
    const channel = message.isStderr ? this.stderr : this.messages;
    channel.push(message.text, source ? joinSources(source, message.source) : message.source, line);
    return true;
  }

  private scan(text: string, start: number, line: number): void {
    const { scopes } = this;
    for (let at = start; ;) {
      TOKEN.lastIndex = at;
      if (!TOKEN.test(text)) return;
      at = TOKEN.lastIndex;
      const token = text[at - 1];
      if (token === '"') at = this.string(text, at, line);
      else if (token === ']' || token === '}') this.close();
      else if (scopes.length < MAX_DEPTH) this.open(token === '[');
    }
  }

  private open(isArray: boolean): void {
    const outer = this.scopes.at(-1);
    const { fields = [], source = [] } = outer && !outer.isArray && !isArray ? outer : {};
    this.scopes.push({ isArray, key: outer?.key ?? '', fields, source });
  }

  /** Gives where it ends. */
  private string(text: string, start: number, line: number): number {
    const end = closingQuote(text, start);
    const scope = this.scopes.at(-1);
    if (!scope) return end + 1;
    const raw = text.slice(start, end);
    AFTER_KEY.lastIndex = end + 1;
    const number = scope.isArray ? undefined : AFTER_KEY.exec(text)?.[1];
    // CloudWatch Logs Insights writes a key as a value: {"field": "@message", "value": ...}.
    const named = raw === 'value' && scope.key === 'field' ? scope.fields.at(-1) : undefined;
    if (number !== undefined) scope.key = named?.raw ?? raw;
    else if (scope.fields.push({ key: scope.key, raw, line }) >= MAX_FIELDS) this.handOn(scope);
    const rank = number === '' ? null : rankOf(scope.key);
    if (rank !== null) scope.source[rank] = number ?? raw;
    return end + 1;
  }

  private close(): void {
    const { scopes } = this;
    const scope = scopes.at(-1);
    if (scope && scope.fields !== scopes.at(-2)?.fields) this.handOn(scope);
    scopes.pop();
  }

  private closeAll(): void {
    while (this.scopes.length > 0) this.close();
  }

  private handOn({ fields }: Scope): void {
    const messages = this.keys.messagesOf(fields.splice(0));
    if (messages.length === 0) return;
    this.found = true;
    const parts = new Set(this.scopes.flatMap(({ source }) => source));
    const source = joinSources(this.outerSource, ...parts);
    for (const { raw, line } of messages) this.messages.push(unescaped(raw), source, line);
  }
}

export const recognizeJson: Recognizer = (sample, stampOf) => {
  if (!sample.some(({ text }) => OPENING.test(text))) return undefined;
  const keys = new MessageKeys(stampOf);
  const envelope = (inner: LineSink): LineSink => new JsonRecords(inner, keys, stampOf);
  const withBytes = (inner: LineSink): LineSink => withTextMessages(envelope(inner));
  unwrap(withBytes, sample);
  if (keys.usual === undefined) return undefined;
  return keys.usual === JOURNALD_KEY ? withBytes : envelope;
};
