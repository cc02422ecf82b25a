/** How a Node project runs its files and scripts. */
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'jsonc-parser';

const LOCK_FILES = { 'pnpm-lock.yaml': 'pnpm', 'yarn.lock': 'yarn', 'package-lock.json': 'npm' };

/** The first of these names in the folder, or else in the nearest one above it. */
function findUpwards(folder: string, names: readonly string[]): string | undefined {
  const found = names.map((name) => path.join(folder, name)).find((file) => fs.existsSync(file));
  return found ?? (path.dirname(folder) === folder ? undefined : findUpwards(path.dirname(folder), names));
}

export function packageManagerOf(folder: string): string {
  const lockFile = findUpwards(folder, Object.keys(LOCK_FILES));
  return lockFile ? LOCK_FILES[path.basename(lockFile) as keyof typeof LOCK_FILES] : 'npm';
}

/** Node's arguments for a file. TypeScript goes through the project's tsx; without it, Node strips types from 22.18 on. */
export function argumentsFor(program: string): string[] {
  const tsx = /\.[cm]?ts$/.test(program) && findUpwards(path.dirname(program), ['node_modules/tsx/dist/cli.mjs']);
  return tsx ? [tsx, program] : [program];
}

/** The names and commands of a package.json's scripts. */
export function scriptsIn(manifest: string): [name: string, command: string][] {
  const scripts = (parse(manifest.replace(/^\ufeff/, '')) as { scripts?: object } | undefined)?.scripts ?? {};
  return Object.entries(scripts).filter((entry): entry is [string, string] => typeof entry[1] === 'string');
}
