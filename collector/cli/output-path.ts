/** Where an output goes. It is checked before anything is run, so that no long job ends with nowhere to go. */
import path from 'node:path';
import { checkTarget, wouldOverwrite } from '../files/atomic-file';
import { UsageError } from '../run/errors';

/** `others` are the command's other files, as absolute paths. */
export function outputPath(out: string, others: readonly (string | undefined)[]): string {
  const file = path.resolve(out);
  if (wouldOverwrite(file, others)) {
    throw new UsageError(`${file} is named twice, and would be overwritten.`);
  }
  checkTarget(file);
  return file;
}
