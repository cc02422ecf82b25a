/** Finds the files that ship beside the code, from the bundles and from the sources alike. */
import path from 'node:path';

/** The absolute path of a file given relative to the package's root: `dist/worker.js`. */
export function packageFile(relative: string): string {
  // Both `dist/` and `collector/` lie directly under the root.
  return path.join(__dirname, '..', relative);
}
