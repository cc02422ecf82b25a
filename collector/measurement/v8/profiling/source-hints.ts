/** What the text of the user's files says about a holder: which lines add to it, and what its minified names were. */
import { isOwnScript } from '../../../files/node-launch';
import type { Locate } from '../../../files/source-map';
import type { SourceFrame } from '../../../run/stacks';
import { fileOf, type Frames, TOP_LEVEL } from '../frames';
import type { Holding } from '../snapshot/retention';

export type Place = ReturnType<Locate>;

const LISTENS = 'on|once|addListener|prependListener|addEventListener';
const ADDS = String.raw`(?:\.(?:push|unshift|splice|set|add|then|write|subscribe|${LISTENS})\s*\(|\[[^\]\n]*\]\s*[?|]*=(?!=)|\s*\+=)`;
const REMOVES = String.raw`(?:\.(?:delete|shift|pop|splice|clear|off|removeListener)\s*\(|\.length\s*=(?!=))`;
/** A module that is loaded anew stays among its parent's children. */
const RELOADS = /\bdelete require\.cache\[/g;
const ASSIGNS = String.raw`\s*=(?![=>])`;
const DECLARES = '(?:let|const|var|class|function) ';
const [DECLARED, UNDECLARED] = [`(?<=${DECLARES})`, `(?<!${DECLARES})`];
const IDENTIFIER = /^#?[A-Za-z_$][\w$]*$/;
/** Its head and one statement. */
const MAX_TINY_LINES = 2;

const word = (name: string): string => String.raw`(?<![\w$])${name.replaceAll('$', '\\$')}(?![\w$])`;
const indentOf = (line: string): number => line.search(/\S/);

export class SourceHints {
  private readonly lines = new Map<string, string[]>();

  /** `files` are those of the user's in which something allocated. */
  constructor(
    private readonly frames: Frames,
    private readonly files: readonly string[],
  ) {}

  storesInto(holding: Holding): Place[] {
    if (holding.retention.type === 'Module') return this.files.flatMap((file) => this.frames.search(file, RELOADS));
    const adds = (name: string): string =>
      String.raw`${name}[!?]?${ADDS}|\bawait [\w$.]*${name}(?![.(])|\.(?:${LISTENS})\(\s*['"\`]${name}['"\`]`;
    const stores = this.uses(holding, adds);
    // A chain grows where its first link is replaced.
    const isChain = holding.head.some(({ repeats }) => repeats);
    return stores.length === 0 && isChain ? this.uses(holding, (name) => `${UNDECLARED}${name}${ASSIGNS}`) : stores;
  }

  isEverEmptied(holding: Holding): boolean {
    return this.uses(holding, (name) => String.raw`${name}[!?]?${REMOVES}|\bdelete [\w$.]*${name}\[`).length > 0;
  }

  /** Where a name occurs in the script in which the holder's path starts. */
  mentionsOf(name: string, holding: Holding, lookBehind = ''): Place[] {
    const home = homeOf(holding);
    return home && IDENTIFIER.test(name) ? this.frames.search(home, new RegExp(lookBehind + word(name), 'g')) : [];
  }

  /** Where the variable that starts a holder's path is declared, or else first named. */
  startOf(holding: Holding): Place | undefined {
    const { name } = holding.head[0];
    return this.mentionsOf(name, holding, DECLARED).at(0) ?? this.mentionsOf(name, holding).at(0);
  }

  /** The share of these names that a function spells out. */
  shareSpeltIn(source: SourceFrame, names: readonly string[]): number {
    const text = this.linesOf(source).join('\n');
    const spelt = names.filter((name) => IDENTIFIER.test(name) && new RegExp(word(name)).test(text));
    return spelt.length / Math.max(1, names.length);
  }

  /** Whether a function may be small enough to have been inlined. */
  isTiny(source: SourceFrame): boolean {
    const { length } = this.linesOf(source).filter((line) => line.trim());
    return length > 0 && length <= MAX_TINY_LINES;
  }

  contains(source: SourceFrame, { file, line }: Place): boolean {
    if (source.file !== file || source.line === null) return false;
    return line >= source.line && line < source.line + this.linesOf(source).length;
  }

  /** The lines that match a pattern for a holder, by the last name in its path for which any does. */
  private uses(holding: Holding, patternOf: (name: string) => string): Place[] {
    const home = homeOf(holding);
    const names = holding.head.flatMap(({ name }) => name.split('.')).filter((name) => IDENTIFIER.test(name));
    for (const name of names.reverse()) {
      const pattern = new RegExp(patternOf(word(name)), 'g');
      const atHome = home ? this.frames.search(home, pattern) : [];
      const places = atHome.length > 0 ? atHome : this.files.flatMap((file) => this.frames.search(file, pattern));
      if (places.length > 0) return places;
    }
    return [];
  }

  /** A function ends where its indentation does, which holds for TypeScript as for JavaScript. */
  private linesOf({ file, line, function: name }: SourceFrame): string[] {
    if (file === null || line === null || name === TOP_LEVEL) return [];
    let lines = this.lines.get(file);
    if (!lines) this.lines.set(file, (lines = this.frames.textOf(file).split('\n')));
    const indent = indentOf(lines[line - 1] ?? '');
    const goesOn = (text: string): boolean =>
      !text.trim() || indentOf(text) > indent || /^\s*(?:\).*)?\{\s*$/.test(text);
    let end = line;
    while (end < lines.length && goesOn(lines[end])) end++;
    return lines.slice(line - 1, end);
  }
}

function homeOf({ script = '' }: Holding): string | null {
  return isOwnScript(script) ? fileOf(script) : null;
}
