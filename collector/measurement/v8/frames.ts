/** From the places that V8 names to the user's files. V8 knows where a function starts, never which line allocated. */
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isOwnScript } from '../../files/node-launch';
import { type Locate, locator, mapLocator, readSource } from '../../files/source-map';
import type { Frame } from '../../run/stacks';

/** As the inspector gives it. Lines and columns count from 0. */
export interface CallFrame {
  readonly functionName: string;
  readonly url: string;
  readonly lineNumber: number;
  readonly columnNumber: number;
}

export const TOP_LEVEL = '(top level)';
export const NAMES_FUNCTIONS = 'V8 names the function that allocated, not the line: a site is a whole function.';

/** A source or a map that is missing or broken costs only what it would have added. */
function attempt<T>(task: () => T): T | undefined {
  try {
    return task();
  } catch {
    return undefined;
  }
}

export class Frames {
  private readonly texts = new Map<string, string>();
  private readonly locators = new Map<string, Locate>();

  /** `mapAddresses`, by file, are those that the running program had. A loader's are on no disk. */
  constructor(
    private readonly workspaceRoots: readonly string[] = [],
    private readonly mapAddresses: ReadonlyMap<string, string> = new Map(),
  ) {}

  frameOf({ functionName, url, lineNumber, columnNumber }: CallFrame): Frame {
    const script = fileOf(url);
    const isTopLevel = script !== null && functionName === '' && lineNumber <= 0 && columnNumber <= 0;
    const name = functionName || (isTopLevel ? TOP_LEVEL : '(anonymous)');
    if (script === null || lineNumber < 0) return this.frame(script, null, name);
    if (isTopLevel) return this.frame(this.locate(script, 1, 0).file, 1, name);
    // The position is that of the parameters, so a declared name ends just before it.
    const { file, line } = this.locate(script, lineNumber + 1, Math.max(0, columnNumber));
    const before = columnNumber > 0 && functionName ? this.locate(script, lineNumber + 1, columnNumber - 1) : undefined;
    const isDeclared = before?.name !== undefined && this.declares(script, lineNumber, columnNumber, functionName);
    return this.frame(file, line, (isDeclared && before.name) || name);
  }

  frame(file: string | null, line: number | null, name: string): Frame {
    return { file, line, function: name, ...(line !== null && { wholeFunction: true }), origin: this.originOf(file) };
  }

  /** Empty if the file is not at hand. */
  textOf(file: string): string {
    let text = this.texts.get(file);
    if (text === undefined)
      this.texts.set(file, (text = (path.isAbsolute(file) && attempt(() => readSource(file))) || ''));
    return text;
  }

  /** Where a pattern, which must be global, matches in a script as it is on disk. */
  search(script: string, pattern: RegExp): ReturnType<Locate>[] {
    const text = this.textOf(script);
    const locate = this.locatorOf(script, undefined);
    let [line, lineStart] = [1, 0];
    return Array.from(text.matchAll(pattern), ({ index }) => {
      for (let end; (end = text.indexOf('\n', lineStart)) >= 0 && end < index; lineStart = end + 1) line++;
      return attempt(() => locate({ line, column: index - lineStart })) ?? { file: script, line };
    });
  }

  private declares(script: string, lineNumber: number, columnNumber: number, name: string): boolean {
    const line = this.textOf(script).split('\n', lineNumber + 1)[lineNumber] as string | undefined;
    return line?.endsWith(name, columnNumber) ?? false;
  }

  private locate(script: string, line: number, column: number): ReturnType<Locate> {
    const locate = this.locatorOf(script, this.mapAddresses.get(script));
    return attempt(() => locate({ line, column })) ?? { file: script, line };
  }

  private locatorOf(script: string, address: string | undefined): Locate {
    const key = `${address === undefined} ${script}`;
    let locate = this.locators.get(key);
    if (!locate) {
      locate = attempt(() => (address ? mapLocator(script, address) : locator(script, this.textOf(script))));
      this.locators.set(key, (locate ??= mapLocator(script, undefined)));
    }
    return locate;
  }

  private originOf(file: string | null): Frame['origin'] {
    if (file === null || /^node:|^internal\/|(?:^|[\\/])node_modules[\\/]/.test(file)) return 'library';
    const isInside = (root: string): boolean => file.startsWith(path.join(root, path.sep));
    return isOwnScript(file) && this.workspaceRoots.some(isInside) ? 'workspace' : 'program';
  }
}

/** A query may hold a secret, and a `data:` URL is the source itself. */
export function fileOf(url: string): string | null {
  if (url === '' || url.startsWith('data:')) return null;
  if (url.startsWith('file:')) return attempt(() => fileURLToPath(url)) ?? url.replace(/^file:\/*|[?#].*/g, '');
  return /^\w+:\/\//.test(url) ? url.replace(/[?#].*/, '') : url;
}
