/** What an input's name alone says of it. Programs are told by their endings, and everything else by its content. */
import path from 'node:path';
import { builtinWorkloads } from '../simulation/workload/builtins';

export const JAVASCRIPT_FILE = /\.[cm]?[jt]s$/i;
export const MUTATOR_FILE = /\.rkt$/i;

/** Whether the engine would run this file as code, which needs trust. */
export function isScript(file: string): boolean {
  return JAVASCRIPT_FILE.test(file) || MUTATOR_FILE.test(file);
}

/** The name of a built-in workload as it is, and anything else as an absolute path. */
export function resolveInput(text: string, folder: string = process.cwd()): string {
  return builtinWorkloads().some(({ name }) => name === text) ? text : path.resolve(folder, text);
}
