/** The steps of the hooks for `import`, which are synchronous on newer versions of Node, and not on older ones. */
import type { LoadFnOutput, LoadHookContext } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { Compiler } from './compiler';
import { isTypeScript, readTypeScript, typeScriptSpelling } from './typescript';

/** Empty for what is not a file. */
const fileOf = (url = ''): string => (url.startsWith('file:') ? fileURLToPath(url) : '');

export const respell = (specifier: string, parentUrl?: string): string =>
  typeScriptSpelling(specifier, fileOf(parentUrl));

/**
 * Loads TypeScript, and gives nothing for other files. CommonJS is left to the hooks of `require`. Node never resolves
 * TypeScript as `commonjs`: that is the choice of a loader such as tsx, which will compile the file itself.
 */
export function loadTypeScript(url: string, context: LoadHookContext): LoadFnOutput | undefined {
  const file = fileOf(url);
  if (!isTypeScript(file) || context.format === 'commonjs') return undefined;
  const { code, format } = readTypeScript(file);
  return { format, source: format === 'module' ? code : undefined, shortCircuit: true };
}

export function compileLoaded(compiler: Compiler, url: string, loaded: LoadFnOutput): LoadFnOutput {
  const { format, source } = loaded;
  const file = fileOf(url);
  if (format !== 'module' || !source || !file) return loaded;
  const text = typeof source === 'string' ? source : new TextDecoder().decode(source);
  return { ...loaded, source: compiler.compile(text, file, format) };
}
