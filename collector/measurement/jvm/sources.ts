/**
 * Finds the source file of a class, of which a recording has only the name. Folders are a hint and the `package` line
 * decides, so any layout will do. Invariant: a file is read only if it may hold the class, and then once.
 */
import fs from 'node:fs';
import path from 'node:path';
import { indexByName } from '../../files/source-finder';
import { MB } from '../../run/units';

export const JVM_SOURCE = /\.(java|kt|scala|groovy)$/;
const MAX_SOURCE_BYTES = 4 * MB;

const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"""[^]*?(?:"""|$)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])'/g;
const PACKAGE = /^[ \t\ufeff]*package\s+([\p{ID_Continue}$.`]+)/mu;
const BRACE_OR_DECLARATION =
  /[{}]|(?<![.:\w])(?:(?:enum\s+)?class|interface|enum|record|object|trait)\s+([\p{ID_Continue}$]+)/gu;
const JVM_NAME = /^[ \t]*@file:\s*(?:\[\s*)?JvmName\(\s*"([^"]+)"/m;

export interface SourceFile {
  readonly file: string;
  readonly packageName: string;
  /** The top-level classes that it compiles to. */
  readonly classes: ReadonlySet<string>;
  /** Without comments and strings. */
  readonly lines: () => readonly string[];
}

/** `com/example/Order$Item` is in package `com.example`, and in the file of `Order`. */
function splitName(className: string): { packageName: string; outer: string } {
  const segments = className.split(/[/.]/);
  // The parts of a Kotlin class that spans several files are named `Facade__FileKt`.
  const outer = (segments.pop() ?? '').replace(/(?<=.)\$.*/, '').replace(/^.+__(?=.+Kt$)/, '');
  return { packageName: segments.join('.'), outer };
}

/** Where a class is by convention, for one whose source is not at hand. */
export function conventionalPath(className: string): string {
  const { packageName, outer } = splitName(className);
  const name = /.Kt$/.test(outer) ? `${outer.slice(0, -'Kt'.length)}.kt` : `${outer}.java`;
  return [...packageName.split('.').filter(Boolean), name].join('/');
}

/** The class of which this is the conventional path, if it is one. */
export function classOfPath(file: string): string | undefined {
  const match = /^([^/\\:][^\\:.]*)\.(java|kt)$/.exec(file);
  return match ? match[1] + (match[2] === 'kt' ? 'Kt' : '') : undefined;
}

function textOf(file: string): string {
  try {
    return fs.statSync(file).size > MAX_SOURCE_BYTES ? '' : fs.readFileSync(file, 'utf8').replace(/\r\n?/g, '\n');
  } catch {
    return '';
  }
}

const codeOf = (text: string): string => text.replace(COMMENT_OR_STRING, (match) => match.replace(/[^\n]+/g, ' '));

function readSource(file: string): SourceFile {
  const text = textOf(file);
  const code = codeOf(text);
  const { name, ext } = path.parse(file);
  const classes = new Set<string>();
  if (ext === '.kt') {
    // Kotlin puts a file's top-level functions in a class of their own.
    classes.add(`${name.charAt(0).toUpperCase()}${name.slice(1).replace(/[^\p{ID_Continue}]/gu, '_')}Kt`);
    classes.add(JVM_NAME.exec(text)?.[1] ?? '');
  } else classes.add(name);
  let depth = 0;
  for (const [token, declared] of code.matchAll(BRACE_OR_DECLARATION)) {
    if (!declared) depth += token === '{' ? 1 : -1;
    else if (depth <= 0) classes.add(declared);
  }
  let lines: string[] | undefined;
  const packageName = PACKAGE.exec(code)?.[1].replaceAll('`', '') ?? '';
  return { file, packageName, classes, lines: () => (lines ??= codeOf(textOf(file)).split('\n')) };
}

/** Whether a source file's package ends the folders of this path. A library's `Order.java` is not the user's. */
export function mayLieAt(source: string, recorded: string): boolean {
  const packagePath = readSource(source).packageName.replaceAll('.', '/');
  return packagePath === '' || `/${path.posix.dirname(recorded)}`.endsWith(`/${packagePath}`);
}

function append<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  if (lists.get(key)?.push(value) === undefined) lists.set(key, [value]);
}

export class JvmSources {
  private index: { byStem: Map<string, string[]>; byPackage: Map<string, string[]> } | undefined;
  private readonly files = new Map<string, SourceFile>();
  private readonly found = new Map<string, SourceFile[]>();

  constructor(private readonly roots: readonly string[]) {}

  /** Shallowest first. Several modules may each have a class of this name. */
  filesOf(className: string): readonly SourceFile[] {
    const { packageName, outer } = splitName(className);
    const key = `${packageName}.${outer}`;
    let files = this.found.get(key);
    if (!files) {
      const { byStem, byPackage } = (this.index ??= this.buildIndex());
      const declaring = (candidates: readonly string[] = []): SourceFile[] =>
        candidates
          .map((file) => this.read(file))
          .filter((each) => each.packageName === packageName && each.classes.has(outer));
      files = declaring(byStem.get(outer));
      this.found.set(key, (files = files.length > 0 ? files : declaring(byPackage.get(packageName))));
    }
    return files;
  }

  private read(file: string): SourceFile {
    let source = this.files.get(file);
    if (!source) this.files.set(file, (source = readSource(file)));
    return source;
  }

  /** The Java files of a folder share a package, so one speaks for all. Other languages make no such promise. */
  private buildIndex(): NonNullable<JvmSources['index']> {
    const index = { byStem: new Map<string, string[]>(), byPackage: new Map<string, string[]>() };
    const speakers = new Map<string, string>();
    for (const [name, namesakes] of indexByName(this.roots)) {
      if (!JVM_SOURCE.test(name) || name === 'module-info.java') continue;
      for (const { file } of namesakes) {
        const group = name.endsWith('.java') ? path.dirname(file) : file;
        if (!speakers.has(group)) speakers.set(group, file);
        append(index.byStem, path.parse(name).name, file);
        append(index.byPackage, this.read(speakers.get(group) ?? file).packageName, file);
      }
    }
    return index;
  }
}
