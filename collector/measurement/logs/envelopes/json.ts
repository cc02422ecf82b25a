/**
 * JSON of any shape: a record a line, after a prefix or not, or a whole document on one line or many. It is scanned, not
 * parsed, so that it streams and may be cut short. A record is a value at the top or in an array.
 */
import type { Stamper } from '../log';
import { type LineSink, type Recognizer, unwrap } from './envelope';
import { type Field, MessageKeys, MessageLines, unescaped } from './messages';
import { joinSources, sourceInPrefix, sourceRank } from './sources';

const OPENING = /^\s*(?:[[{]\s*$|\[[\s[]*(?:"|\{\s*(?:"|$)))|\{\s*"(?!")/;
/** A further line of a document. Any other was written between its lines. */
const GOING_ON = /^\s*(?:["\]}]|[[{,][\s[{]*(?:["\]}]|$)|(?:-?[\d.]+|true|false|null),?\s*$)/;
const TOKEN = /["[\]{}]/g;
const AFTER_KEY = /\s*:\s*(\d*)/y;
const BACKSLASH = 0x5c;
const MAX_DEPTH = 64;
/** An array of strings is handed on in parts. */
const MAX_FIELDS = 4096;
const MAX_KNOWN_KEYS = 4096;

const MAX_PARSED_LENGTH = 65_536;

interface Json {
  readonly [key: string]: Json | string | number | boolean | null;
}

interface Scope {
  readonly isArray: boolean;
  /** Of the value being read. The values of an array have its key. */
  key: string;
  /** An object that is not a record shares these with the record that holds it. */
  readonly fields: (Field & { readonly line: number })[];
  readonly source: string[];
}

function parsed(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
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
  private readonly scopes: Scope[] = [];
  private readonly ranks = new Map<string, number | null>();
  private outerSource = '';
  private found = false;

  constructor(
    private readonly inner: LineSink,
    private readonly keys: MessageKeys,
    private readonly stampOf: Stamper,
  ) {
    this.messages = new MessageLines(inner);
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
    this.inner.end();
  }

  /** Most lines are one object with the text at its top, and the engine's own parser is several times faster at that. */
  private takeUsual(text: string, source: string, line: number): boolean {
    const { usual } = this.keys;
    if (usual === undefined || text[0] !== '{' || text.length > MAX_PARSED_LENGTH) return false;
    const record = parsed(text);
    const message = record?.[usual];
    if (!record || typeof message !== 'string') return false;
    const parts = this.sourceIn(record, [], 0);
    this.messages.push(message, parts.length > 0 ? joinSources(source, ...new Set(parts)) : source, line);
    return true;
  }

  private sourceIn(record: Json, parts: string[], depth: number): string[] {
    for (const key in record) {
      const value = record[key];
      if (typeof value !== 'object') {
        const rank = this.rankOf(key);
        if (rank !== undefined) parts[rank] = String(value);
      } else if (value && !Array.isArray(value) && depth < MAX_DEPTH) this.sourceIn(value, parts, depth + 1);
    }
    return parts;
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
    const rank = number === '' ? undefined : this.rankOf(scope.key);
    if (rank !== undefined) scope.source[rank] = number ?? raw;
    return end + 1;
  }

  private rankOf(key: string): number | undefined {
    const { ranks } = this;
    let rank = ranks.get(key);
    if (rank === undefined && ranks.size < MAX_KNOWN_KEYS) ranks.set(key, (rank = sourceRank(key) ?? null));
    return rank ?? undefined;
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
  unwrap(envelope, sample);
  return keys.usual === undefined ? undefined : envelope;
};
