/** Loads a user's workload or collector and the local files that it imports, and traces what they throw to a line. */
import { Console } from 'node:console';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { Writable } from 'node:stream';
import vm from 'node:vm';
import { LineSplitter } from '../../files/input/text';
import { NULL, type SiteId } from '../../gc/heap/layout';
import type { SiteTable } from '../../gc/heap/sites';
import { InputError, type SourceLocation } from '../../run/errors';
import { formatBytes, MB } from '../../run/units';
import { compileWorkload } from '../compiler/compile';
import { AT, THROWING } from '../compiler/compiled';
import { JAVASCRIPT_FILE } from '../program-files';

const WORKLOAD_API = { NULL, workload: (definition: unknown): unknown => definition };
const MAX_SOURCE_BYTES = 16 * MB;

export function readSource(file: string): string {
  if (fs.statSync(file).size > MAX_SOURCE_BYTES) {
    throw new InputError(`A source file may be at most ${formatBytes(MAX_SOURCE_BYTES)}.`, { file });
  }
  const bytes = fs.readFileSync(file);
  const lines = new LineSplitter(file, bytes);
  return Buffer.concat([lines.push(bytes), lines.flush()]).toString();
}

function resolveLocal(specifier: string, importer: string): string | undefined {
  const base = path.resolve(path.dirname(importer), specifier);
  return [base, `${base}.ts`, `${base}.js`, base.replace(/js$/, 'ts'), `${base}/index.ts`, `${base}/index.js`].find(
    (file) => JAVASCRIPT_FILE.test(file) && fs.existsSync(file) && fs.statSync(file).isFile(),
  );
}

/** The innermost line of one of these files in an error's stack. */
export function locateInStack(thrown: unknown, files: readonly string[]): SourceLocation | undefined {
  for (const frame of thrown instanceof Error ? (thrown.stack?.split('\n') ?? []) : []) {
    const [, where = '', line] = /^\s+at (.*):(\d+):\d+\)?$/.exec(frame) ?? [];
    const file = files.find((candidate) => where.endsWith(candidate));
    if (file) return { file, line: Number(line) };
  }
  return undefined;
}

/** What one kind of user's code is loaded with. */
interface Dialect {
  /** Its API is the module `gclens/KIND`. */
  readonly kind: 'workload' | 'collector';
  readonly api: object;
  /** Further names for the compiled code. */
  readonly scope?: object;
  /** The file as the body of a CommonJS module, with every line where it was. */
  compile(file: string): string;
}

export class UserModules {
  private readonly modules = new Map<string, { exports: unknown }>();
  private readonly console: Console;
  private lastThrow: { value: unknown; location: SourceLocation } | undefined;

  constructor(
    private readonly dialect: Dialect,
    print: (text: string) => void,
  ) {
    const write = (chunk: Buffer, _encoding: string, done: () => void): void => {
      print(chunk.toString());
      done();
    };
    this.console = new Console(new Writable({ write }));
  }

  load(file: string): unknown {
    const known = this.modules.get(file);
    if (known) return known.exports;
    const module = { exports: {} };
    this.modules.set(file, module);
    const scope = {
      module,
      exports: module.exports,
      require: (specifier: string): unknown => this.require(specifier, file),
      __filename: file,
      __dirname: path.dirname(file),
      console: this.console,
      ...this.dialect.scope,
      [THROWING]: (line: number, value: unknown): unknown => {
        this.lastThrow = { value, location: { file, line } };
        return value;
      },
    };
    const body = this.dialect.compile(file);
    // In a function of its own, the file may declare a `module` or a `console`, as an ES module may.
    const nested = `(function () {${body.replace(/^#!/, '//')}\n})();`;
    vm.compileFunction(nested, Object.keys(scope), { filename: file })(...Object.values(scope));
    return module.exports;
  }

  /** The innermost line of the user's own files on the way to this throw. */
  locate(thrown: unknown): SourceLocation | undefined {
    const noted = this.lastThrow?.value === thrown ? this.lastThrow?.location : undefined;
    return locateInStack(thrown, [...this.modules.keys()]) ?? noted;
  }

  private require(specifier: string, importer: string): unknown {
    const { kind, api } = this.dialect;
    if (specifier === `gclens/${kind}`) return api;
    const local = specifier.startsWith('.') ? resolveLocal(specifier, importer) : undefined;
    if (local) return this.load(local);
    const nodeRequire = createRequire(importer);
    try {
      nodeRequire.resolve(specifier);
    } catch {
      throw new InputError(`Cannot find the module "${specifier}". The ${kind} API is "gclens/${kind}".`);
    }
    return nodeRequire(specifier);
  }
}

export class WorkloadModules extends UserModules {
  constructor(sites: SiteTable, at: (site: SiteId, value: unknown) => unknown, print: (text: string) => void) {
    const compile = (file: string): string => compileWorkload(readSource(file), file, sites);
    super({ kind: 'workload', api: WORKLOAD_API, scope: { [AT]: at }, compile }, print);
  }
}
