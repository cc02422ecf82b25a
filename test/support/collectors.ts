import fs from 'node:fs';
import { packageFile } from '../../collector/package-file';
import { scratch } from './scratch';

export const sampleCollector = (name: 'semispace' | 'mark-sweep') =>
  packageFile(`samples/collectors/${name}.collector.ts`);

/** A text with one change, which must be there to make. */
export function changed(text: string, from: string, to: string) {
  if (!text.includes(from)) throw new Error(`There is no "${from}" to change.`);
  return text.replace(from, to);
}

/** Writes a sample collector with one change as `my.collector.ts`. Gives its path, and the line of the change. */
export function changedCollector(name: 'semispace' | 'mark-sweep', from: string, to: string) {
  const text = fs.readFileSync(sampleCollector(name), 'utf8');
  const file = scratch({ 'my.collector.ts': changed(text, from, to) })('my.collector.ts');
  return { file, line: text.slice(0, text.indexOf(from)).split('\n').length };
}

/** The built-in immix as a user's files, by name. */
export function immixFiles(): Record<string, string> {
  const folder = packageFile('collector/gc/plans/immix');
  return Object.fromEntries(
    fs
      .readdirSync(folder)
      .map((name) => [name === 'index.ts' ? 'my.collector.ts' : name, fs.readFileSync(`${folder}/${name}`, 'utf8')]),
  );
}
