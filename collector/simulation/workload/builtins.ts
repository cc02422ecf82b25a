/** The built-in workloads are the files of `samples/workloads`, loaded as any user's would be, so sites link to source. */
import fs from 'node:fs';
import path from 'node:path';
import { packageFile } from '../../package-file';

export interface BuiltinWorkload {
  readonly name: string;
  readonly file: string;
  readonly description: string;
}

const SUFFIX = '.workload.ts';
const DESCRIPTION = /\bdescription:\s*(['"])(.*)\1/;

export function builtinWorkloads(): BuiltinWorkload[] {
  const folder = packageFile('samples/workloads');
  return fs
    .readdirSync(folder)
    .filter((name) => name.endsWith(SUFFIX))
    .map((name) => {
      const file = path.join(folder, name);
      return {
        name: path.basename(name, SUFFIX),
        file,
        // Most callers want only the names.
        get description() {
          return DESCRIPTION.exec(fs.readFileSync(file, 'utf8'))?.[2] ?? '';
        },
      };
    });
}

/** By its name or its path. */
export const findBuiltin = (input: string): BuiltinWorkload | undefined =>
  builtinWorkloads().find(({ name, file }) => input === name || input === file);
