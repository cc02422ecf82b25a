/** Where an output goes. It is checked before anything is run, so that no long job ends with nowhere to go. */
import fs from 'node:fs';
import path from 'node:path';
import { InputError, UsageError } from '../heap/errors';

const real = (file: string): string => (fs.existsSync(file) ? fs.realpathSync(file) : file);
const isFolder = (file: string): boolean => fs.existsSync(file) && fs.statSync(file).isDirectory();

function obstacleTo(file: string): string | undefined {
  if (!isFolder(path.dirname(file))) return 'its folder does not exist';
  if (isFolder(file)) return 'it is a folder';
  return fs.existsSync(file) && !fs.statSync(file).isFile() ? 'it is a device or a pipe' : undefined;
}

/**
 * `others` are the command's other files, as absolute paths. An output is renamed into place, which would replace a
 * link, a device or a pipe instead of writing to it, so links are followed here and the rest is refused.
 */
export function outputPath(out: string, others: readonly (string | undefined)[]): string {
  const file = path.resolve(out);
  if (others.some((other) => other !== undefined && real(other) === real(file))) {
    throw new UsageError(`${file} is named twice, and would be overwritten.`);
  }
  const obstacle = obstacleTo(file);
  if (obstacle) throw new InputError(`Cannot write the file: ${obstacle}.`, { file });
  return real(file);
}
