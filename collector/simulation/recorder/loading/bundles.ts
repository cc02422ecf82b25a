/**
 * The recorder's larger parts are bundles of their own, read when first needed: each thread of a recorded process
 * would otherwise pay for them at its start. Invariant: no hook of `require` sees them, and they are in no cache.
 */
import fs from 'node:fs';
import path from 'node:path';
import { compileFunction } from 'node:vm';
import { packageFile } from '../../../package-file';
import type * as CompilerBundle from '../recorder-compiler.entry';
import type * as TypeScriptBundle from '../recorder-typescript.entry';

const { readFileSync } = fs;

function onDemand<Exports>(name: string): () => Exports {
  const filename = packageFile(`dist/${name}.js`);
  const load = (): Exports => {
    const bundle = { exports: {} as Exports };
    const run = compileFunction(readFileSync(filename, 'utf8'), ['module', 'require', '__dirname'], { filename });
    run(bundle, require, path.dirname(filename));
    return bundle.exports;
  };
  let loaded: Exports | undefined;
  return () => (loaded ??= load());
}

export const compilerBundle = onDemand<typeof CompilerBundle>('recorder-compiler');
export const typeScriptBundle = onDemand<typeof TypeScriptBundle>('recorder-typescript');
