/** What the scripts share: where the project is, and how to find and run other programs. Uses only Node itself. */
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

export const root = path.resolve(import.meta.dirname, '../..');

/** A failure whose message says all that there is to say, so that it is shown without a stack. */
export class ScriptError extends Error {}

/**
 * @param {string} name
 * @returns {string | undefined} The first program of that name on PATH.
 */
export function findOnPath(name) {
  const suffixes = process.platform === 'win32' ? ['.cmd', '.exe'] : [''];
  return (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) => suffixes.map((suffix) => path.join(folder, name + suffix)))
    .find((file) => fs.existsSync(file) && fs.statSync(file).isFile());
}

/**
 * Runs a program to its end. A `quiet` one shows its output only if it fails, so that several can run side by side.
 * @param {string} program
 * @param {string[]} args
 * @param {{ cwd?: string, env?: NodeJS.ProcessEnv, quiet?: boolean }} [options]
 * @returns {Promise<void>}
 */
export function run(program, args, { cwd = root, env = {}, quiet = false } = {}) {
  // On Windows `npm` and `code` are batch files, which only a shell can start.
  const shell = process.platform === 'win32';
  const [command, ...rest] = [program, ...args].map((word) => (shell && word.includes(' ') ? `"${word}"` : word));
  const output = quiet ? 'pipe' : 'inherit';
  const child = spawn(command, rest, {
    cwd,
    shell,
    env: { ...process.env, ...env },
    stdio: ['ignore', output, output],
  });
  let log = '';
  child.stdout?.on('data', (text) => (log += text));
  child.stderr?.on('data', (text) => (log += text));
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(new ScriptError(`Cannot start ${program}: ${error.message}`)));
    child.on('close', (status) => {
      if (status === 0) resolve();
      else reject(new ScriptError(`${log}Failed: ${path.basename(program)} ${args.join(' ')}`));
    });
  });
}

/**
 * Prints a failure and makes the script end with status 1.
 * @param {unknown} error
 */
export function report(error) {
  console.error(error instanceof ScriptError ? error.message : error);
  process.exitCode = 1;
}
