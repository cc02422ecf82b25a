/** Packaging rebuilds `dist/`, which other tests are running, so it is done in a copy of the project. */
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { packageFile } from '../../collector/package-file';

/** Runs a program and gives its standard output. */
export async function exec(cwd: string, program: string, ...args: string[]) {
  // `npm test` leaves its own project's settings in the environment.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle)_/.test(name)),
  );
  const { stdout } = await promisify(execFile)(program, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** Copies what a clone would hold, uncommitted work included, into a new git repository. */
export async function copyCheckout(folder: string) {
  const listing = await exec(packageFile(''), 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of listing.split('\0')) {
    if (file && fs.existsSync(packageFile(file))) fs.cpSync(packageFile(file), path.join(folder, file));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false'];
  await exec(folder, 'git', 'init', '--quiet');
  await exec(folder, 'git', 'add', '--all');
  await exec(folder, 'git', ...identity, 'commit', '--quiet', '--no-verify', '--message', 'Copy');
  fs.symlinkSync(packageFile('node_modules'), path.join(folder, 'node_modules'), 'junction');
}
