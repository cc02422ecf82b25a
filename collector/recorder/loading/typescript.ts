/** Runs TypeScript on every version of Node. Invariant: removing the types keeps each line where it was. */
import fs from 'node:fs';
import path from 'node:path';
import { transform } from 'sucrase';
import { type Format, parseModule } from './compiler';

export const TYPESCRIPT_EXTENSIONS = ['.ts', '.cts', '.mts'];

export const isTypeScript = (file: string): boolean => TYPESCRIPT_EXTENSIONS.some((end) => file.endsWith(end));

/** In TypeScript, `./a.js` and `./a` can both mean `./a.ts`. Any other specifier is given back as it is. */
export function typeScriptSpelling(specifier: string, importer: string): string {
  if (!isTypeScript(importer) || !specifier.startsWith('.')) return specifier;
  const spellings = [specifier, specifier.replace(/\.([cm]?)js$/, '.$1ts'), `${specifier}.ts`, `${specifier}/index.ts`];
  const isFile = (spelling: string): boolean => {
    const file = path.resolve(path.dirname(importer), spelling);
    return fs.existsSync(file) && fs.statSync(file).isFile();
  };
  return spellings.find(isFile) ?? specifier;
}

/** A `.ts` file is an ES module if it has the syntax of one. */
export function stripTypes(source: string, file: string): { code: string; format: Format } {
  const isCommonJs = file.endsWith('.cts');
  const { code } = transform(source, {
    transforms: isCommonJs ? ['typescript', 'imports'] : ['typescript'],
    disableESTransforms: true,
    preserveDynamicImport: true,
    filePath: file,
  });
  const isModule = !isCommonJs && (file.endsWith('.mts') || parseModule(code, undefined).sourceType === 'module');
  return { code, format: isModule ? 'module' : 'commonjs' };
}
