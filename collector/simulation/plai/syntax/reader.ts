/** Racket's reader, for the part of its notation that mutators use. Anything else is refused at its line. */
import { parseReal } from '../data/numbers';
import { CHAR_NAMES, isCodePoint, QUOTE_PREFIXES, STRING_ESCAPES } from '../data/spelling';
import { type Atom, type Datum, type Position, refuse, type Sequence } from './datum';

const LANGUAGE = 'plai/gc2/mutator';
const MAX_NESTING = 500;
const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

const BLANK = /\s+|;.*|#![ /].*/y;
const COMMENT_PIECE = /#\||\|#|[^#|]+|[#|]/y;
const OPENER = /#?[([{]/y;
const CLOSER = /[)\]}]/y;
const DOT = /\.(?![^\s()[\]{}",'`;])/y;
const QUOTE = /['`]|,@?/y;
const CHAR = /#\\(?:[uU][\da-fA-F]{1,8}|[0-3][0-7]{2}|\p{L}{2,}|[^])/uy;
const STRING_PIECE = /[^"\\]+|"|\\(?:[0-7]{1,3}|x[\da-fA-F]{1,2}|u[\da-fA-F]{1,4}|U[\da-fA-F]{1,8}|[^])/y;
const TOKEN_PIECE = /[^\s()[\]{}",'`;|\\]+|\|[^|]*\||\\[^]/y;

class Reader {
  private offset = 0;
  private line = 1;
  private depth = 0;

  constructor(
    private readonly file: string,
    private readonly text: string,
  ) {}

  module(): Datum[] {
    this.skipBlanks();
    const { at } = this;
    const language = this.take(/#(?:lang |!)\S+/y)?.replace(/^#(lang |!)/, '');
    if (language !== LANGUAGE) {
      const found = language === undefined ? 'It has no #lang line' : `Its language is ${language.slice(0, 80)}`;
      refuse({ at }, `This is not a mutator. ${found}; a mutator starts with "#lang ${LANGUAGE}".`);
    }
    const forms: Datum[] = [];
    while (this.skipBlanks()) forms.push(this.datum());
    return forms;
  }

  private get at(): Position {
    return { file: this.file, line: this.line };
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const text = pattern.exec(this.text)?.[0];
    if (text === undefined) return undefined;
    this.offset += text.length;
    this.line += text.split('\n').length - 1;
    return text;
  }

  /** Skips comments too. False at the end of the file. */
  private skipBlanks(): boolean {
    for (;;) {
      const { at } = this;
      if (this.take(/#;/y)) this.datumAfter('#;', at);
      else if (this.take(/#\|/y)) this.skipBlockComment(at);
      else if (!this.take(BLANK)) return this.offset < this.text.length;
    }
  }

  private skipBlockComment(at: Position): void {
    for (let open = 1; open > 0;) {
      const piece = this.take(COMMENT_PIECE) ?? refuse({ at }, 'read: expected a `|#` to close `#|`');
      open += Number(piece === '#|') - Number(piece === '|#');
    }
  }

  private nested<Result>(read: () => Result): Result {
    if (++this.depth > MAX_NESTING) refuse({ at: this.at }, `read: forms may nest at most ${MAX_NESTING} deep`);
    const result = read();
    this.depth--;
    return result;
  }

  private datumAfter(prefix: string, at: Position): Datum {
    return this.nested(() =>
      this.skipBlanks() ? this.datum() : refuse({ at }, `read: expected something after \`${prefix}\``),
    );
  }

  private datum(): Datum {
    const { at } = this;
    const opener = this.take(OPENER);
    if (opener) return this.nested(() => this.sequence(opener, at));
    const stray = this.take(CLOSER) ?? this.take(DOT);
    if (stray) refuse({ at }, `read: unexpected \`${stray}\``);
    const prefix = this.take(QUOTE) ?? '';
    const value = QUOTE_PREFIXES.get(prefix);
    if (value) return { kind: 'list', items: [{ kind: 'symbol', value, at }, this.datumAfter(prefix, at)], at };
    return { ...this.atom(at), at };
  }

  private sequence(opener: string, at: Position): Sequence {
    const kind = opener.startsWith('#') ? 'vector' : 'list';
    const expected = CLOSERS[opener.slice(-1)];
    const items: Datum[] = [];
    let tail: Datum | undefined;
    for (;;) {
      if (!this.skipBlanks()) refuse({ at }, `read: expected a \`${expected}\` to close \`${opener}\``);
      const here = { at: this.at };
      const closer = this.take(CLOSER);
      if (closer === expected) break;
      if (closer) {
        refuse(
          here,
          `read: expected \`${expected}\` to close the \`${opener}\` of line ${at.line}, found \`${closer}\``,
        );
      }
      if (tail) refuse(here, 'read: only one item may follow `.`');
      if (kind === 'list' && items.length > 0 && this.take(DOT)) tail = this.datumAfter('.', here.at);
      else items.push(this.datum());
    }
    return tail?.kind === 'list' ? { ...tail, items: [...items, ...tail.items], at } : { kind, items, tail, at };
  }

  private atom(at: Position): Atom {
    if (this.take(/"/y)) return { kind: 'string', value: this.string(at) };
    const char = this.take(CHAR);
    if (char) return { kind: 'char', value: codeOf(char.slice(2)) ?? refuse({ at }, `read: bad character ${char}`) };
    let token = '';
    for (let piece = this.take(TOKEN_PIECE); piece; piece = this.take(TOKEN_PIECE)) token += piece;
    if (token === '') refuse({ at }, 'read: a `|` is not closed, or a `\\` ends the file');
    const number = parseReal(token);
    if (number !== undefined) return { kind: 'number', value: number };
    if (/^#(t|f|T|F|true|false)$/.test(token)) return { kind: 'boolean', value: /^#t/i.test(token) };
    if (token.startsWith('#:')) return { kind: 'keyword', value: token.slice(2) };
    if (/^[+-]?\d+\/0+$/.test(token)) refuse({ at }, `read: division by zero in \`${token}\``);
    if (/^#(?!%)|^(?:[+-]?\d[\d./]*)?[+-](?:\d[\d./]*)?i$/.test(token)) {
      refuse({ at }, `read: the notation \`${token.slice(0, 40)}\` is not supported`);
    }
    return { kind: 'symbol', value: token.replace(/\|([^|]*)\||\\([^])/g, '$1$2') };
  }

  private string(at: Position): string {
    for (let text = ''; ;) {
      const piece = this.take(STRING_PIECE) ?? refuse({ at }, 'read: expected a closing `"`');
      if (piece === '"') return text;
      if (!piece.startsWith('\\')) text += piece;
      else text += unescaped(piece.slice(1)) ?? refuse({ at: this.at }, `read: bad escape ${piece} in a string`);
    }
  }
}

/** The character that octal digits, or a letter and hexadecimal digits, stand for. */
function numberedCode(text: string): number | undefined {
  const code = /^[xu][\da-f]+$/i.test(text) ? parseInt(text.slice(1), 16) : parseInt(text, 8);
  return isCodePoint(code) ? code : undefined;
}

function codeOf(name: string): number | undefined {
  return [...name].length === 1 ? name.codePointAt(0) : (CHAR_NAMES.get(name.toLowerCase()) ?? numberedCode(name));
}

function unescaped(escape: string): string | undefined {
  if (escape === '\n') return '';
  if (escape === "'") return escape;
  const code = numberedCode(escape);
  return code === undefined ? STRING_ESCAPES.get(escape) : String.fromCodePoint(code);
}

/** The forms that follow the `#lang` line. */
export function readModule(file: string, text: string): Datum[] {
  return new Reader(file, text).module();
}
