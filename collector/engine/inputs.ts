/** What an input's name alone says of it. Programs are told by their endings, and everything else by its content. */
import fs from 'node:fs';
import path from 'node:path';
import type { RunRequest } from '../run/request';
import { JAVASCRIPT_FILE } from '../simulation/program-files';
import { builtinWorkloads } from '../simulation/workload/builtins';

const isBuiltinName = (text: string): boolean => builtinWorkloads().some(({ name }) => name === text);

/** Whether the request is for one workload, and so needs no reader of any format. */
export function isLoneWorkload({ input, companions = [] }: RunRequest): boolean {
  if (companions.length > 0) return false;
  return JAVASCRIPT_FILE.test(input) ? fs.existsSync(input) && fs.statSync(input).isFile() : isBuiltinName(input);
}

/** The name of a built-in workload as it is, and anything else as an absolute path. */
export function resolveInput(text: string, folder: string = process.cwd()): string {
  return isBuiltinName(text) ? text : path.resolve(folder, text);
}
