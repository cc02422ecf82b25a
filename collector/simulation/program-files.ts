/** The files that are programs, which are told by their endings. */

export const JAVASCRIPT_FILE = /\.[cm]?[jt]s$/i;
export const MUTATOR_FILE = /\.rkt$/i;

/** Whether the engine would run this file as code, which needs trust. */
export function isScript(file: string): boolean {
  return JAVASCRIPT_FILE.test(file) || MUTATOR_FILE.test(file);
}
