/** Decides which files are instrumented: all but dependencies, unless patterns say otherwise. */
import path from 'node:path';
import picomatch from 'picomatch';
import type { Settings } from '../protocol';

/** The innermost package that a path lies in, and the rest of the path. */
const IN_PACKAGE = /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)(.*)$/;

const withSlashes = (file: string): string => file.split(path.sep).join('/');

export function selector({ include, exclude, folder }: Settings): (file: string) => boolean {
  const [isIncluded, isExcluded] = [include, exclude].map((patterns) => picomatch([...patterns], { dot: true }));
  return (file) => {
    const [, dependency, rest] = IN_PACKAGE.exec(withSlashes(file)) ?? [];
    const names = [withSlashes(file), withSlashes(path.relative(folder, file))];
    if (dependency) names.push(dependency, dependency + rest);
    return !names.some((name) => isExcluded(name)) && (!dependency || names.some((name) => isIncluded(name)));
  };
}
