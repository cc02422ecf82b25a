/** The way to the compiler's bundle, which is loaded when it is first needed. */
import fs from 'node:fs';
import { loadBundle, type LoadedBundle } from '../../cached-bundle';
import type { SiteTable } from '../../gc/heap/sites';
import { packageFile } from '../../package-file';
import { InputError } from '../../run/errors';
import type { Precompiled } from './compiled';
import type * as Compiler from './compiler.entry';

let bundle: LoadedBundle | undefined;

function withCompiler<T>(file: string, use: (compiler: typeof Compiler) => T): T {
  bundle ??= loadBundle('compiler');
  try {
    const result = use(bundle.exports as typeof Compiler);
    bundle.saveCache();
    return result;
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number } };
    throw new InputError(`Syntax error: ${message.replace(/ \(\d+:\d+\)$/, '')}`, { file, line: loc?.line });
  }
}

function precompiled(source: string, firstSite: number): Precompiled | undefined {
  const all = JSON.parse(fs.readFileSync(packageFile('dist/workloads.json'), 'utf8')) as Precompiled[];
  return all.find((each) => each.source === source && each.firstSite === firstSite);
}

/** Declares the file's sites, and gives code that names them. */
export function compileWorkload(source: string, file: string, table: SiteTable): string {
  const firstSite = table.sources.length;
  const { code, sites } =
    precompiled(source, firstSite) ?? withCompiler(file, ({ instrument }) => instrument(source, firstSite));
  for (const site of sites) table.declare({ file, ...site });
  return code;
}

export function compileCollector(source: string, file: string): string {
  return withCompiler(file, ({ instrument, tighten }) => tighten(instrument(source).code));
}
