/** Finds the files that a runtime has rotated one log into. */
import fs from 'node:fs/promises';
import path from 'node:path';

/** `gc.log.3`, perhaps compressed since. */
const ROTATION_SUFFIX = /(?:\.\d{1,4})?(?:\.gz|\.zst)?$/;

const stemOf = (name: string): string => name.replace(ROTATION_SUFFIX, '');
const uncompressed = (name: string): string => name.replace(/\.(?:gz|zst)$/, '');

/** The other files of this one's set, fit for `RunRequest.companions`. Their names say nothing of their order in time. */
export async function rotatedSiblings(file: string): Promise<string[]> {
  const { dir, base } = path.parse(file);
  const entries = await fs.readdir(dir || '.', { withFileTypes: true }).catch(() => []);
  const names = entries.filter((entry) => !entry.isDirectory() && stemOf(entry.name) === stemOf(base));
  // A file and its compressed copy are one part of the set.
  const parts = new Map(names.map(({ name }) => [uncompressed(name), path.join(dir, name)]));
  parts.delete(uncompressed(base));
  return [...parts.values()].sort();
}
