/** Installs the project's packages when they are missing or differ from the lock file. Uses only Node itself. */
import fs from 'node:fs';
import path from 'node:path';
import { root, run } from './shell.mjs';

/**
 * @param {string} lockFile
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function packagesIn(lockFile) {
  return fs.existsSync(lockFile) ? JSON.parse(fs.readFileSync(lockFile, 'utf8')).packages : {};
}

/** @returns {Promise<void>} */
export async function ensureDependencies() {
  const modules = path.join(root, 'node_modules');
  // A link leads to another checkout's packages, which `npm ci` would empty.
  if (fs.lstatSync(modules, { throwIfNoEntry: false })?.isSymbolicLink()) return;

  const installed = packagesIn(path.join(modules, '.package-lock.json'));
  const upToDate = Object.entries(packagesIn(path.join(root, 'package-lock.json'))).every(
    ([folder, { version, optional }]) => folder === '' || optional || installed[folder]?.version === version,
  );
  if (upToDate) return;
  console.log('Installing packages');
  await run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error']);
}
