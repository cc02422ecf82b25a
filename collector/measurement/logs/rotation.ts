/** Finds the files that a runtime has rotated one log into. */
import fs from 'node:fs/promises';
import path from 'node:path';

/** `gc.log.3`, Java 8's `gc.log.3.current` or logrotate's `gc.log-20310304`, perhaps compressed since. */
const ROTATION_SUFFIX = /(?:[.-](\d{1,4}|\d{8,10}))?(\.current)?(?:\.gz|\.zst)?$/;

const stemOf = (name: string): string => name.replace(ROTATION_SUFFIX, '');
const uncompressed = (name: string): string => name.replace(/\.(?:gz|zst)$/, '');

/** Higher for a file that its name shows to be newer, as the JVM numbers them. */
export function rotationRank(file: string): number {
  const [, number, current] = ROTATION_SUFFIX.exec(file) ?? [];
  return current || !number ? Number.MAX_SAFE_INTEGER : Number(number);
}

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
