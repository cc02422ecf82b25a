/** Compares paths that may have been written on any system: with either slash, a drive letter, or as a URL. */

/** `['C:', 'src', 'a.c']` for `C:\src\a.c` and for `file:///C:/src/a.c`. */
function segmentsOf(file: string): string[] {
  let text = file;
  if (file.startsWith('file://')) {
    text = file.slice('file://'.length).replace(/(%[0-9a-f]{2})+/gi, (escapes) => {
      return Buffer.from(escapes.replaceAll('%', ''), 'hex').toString();
    });
  }
  const segments: string[] = [];
  // One system writes an accent as part of its letter, and another after it.
  for (const segment of text.normalize().split(/[\\/]/)) {
    if (segment === '..') segments.pop();
    else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  return segments;
}

export function baseNameOf(file: string): string {
  return segmentsOf(file).at(-1) ?? '';
}

/** How many segments two paths share at their ends. */
export function sharedTail(a: string, b: string): number {
  const [left, right] = [segmentsOf(a), segmentsOf(b)];
  let count = 0;
  while (count < left.length && left.at(-1 - count) === right.at(-1 - count)) count++;
  return count;
}

/** The candidates that share the most with the end of a path. More than one is a tie; none shares even its name. */
export function bestMatches(file: string, candidates: readonly string[]): string[] {
  const scores = candidates.map((candidate) => sharedTail(file, candidate));
  const best = scores.reduce((a, b) => Math.max(a, b), 1);
  return candidates.filter((_, index) => scores[index] === best);
}

/** Where a file should be, given that another of the same recording, `recorded`, turned out to be at `found`. */
export function reroot(file: string, recorded: string, found: string): string | undefined {
  const segments = segmentsOf(file);
  const known = segmentsOf(recorded);
  if (segments.join('/') === known.join('/')) return found;
  // The file itself may have been renamed, which says nothing against its folder.
  const tail = Math.max(1, sharedTail(recorded, found));
  const oldRoot = known.slice(0, -tail);
  if (!oldRoot.every((segment, index) => segments[index] === segment)) return undefined;
  const newRoot = found.replace(new RegExp(`([\\\\/][^\\\\/]+){${tail}}$`), '');
  return [newRoot, ...segments.slice(oldRoot.length)].join('/');
}
