/** Finds the files that seem, by their names, to belong with an input. */
import fs from 'node:fs';
import { rotatedSiblings } from '../../collector/formats/logs/rotation';

const HEAPTRACK_NAME = /^(.+?)(\.raw)?\.(gz|zst)$/;

/** The raw file of an interpreted one, or the other way round. */
function heaptrackTwin(file: string): string[] {
  const [, stem, raw] = HEAPTRACK_NAME.exec(file) ?? [];
  const names = stem ? ['zst', 'gz'].map((suffix) => `${stem}${raw ? '' : '.raw'}.${suffix}`) : [];
  return names.filter((name) => fs.existsSync(name)).slice(0, 1);
}

export async function findCompanions(file: string, format: string): Promise<string[]> {
  if (format === 'jvm') return rotatedSiblings(file);
  return format.startsWith('heaptrack') ? heaptrackTwin(file) : [];
}
