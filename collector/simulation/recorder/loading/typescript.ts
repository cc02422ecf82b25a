/** Finds and reads TypeScript files, on every version of Node. */
import fs from 'node:fs';
import path from 'node:path';
import { typeScriptBundle } from './bundles';
import type { Format } from './parse';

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

export const readTypeScript = (file: string): { code: string; format: Format } =>
  typeScriptBundle().toJavaScript(fs.readFileSync(file, 'utf8'), file);
