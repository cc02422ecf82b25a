/** A line of a set of files as one number, so that a reader which remembers a line remembers its file too. */

const LINES_PER_FILE = 2 ** 32;

/** `place` is the file's place in the request: 0 for the input, then its companions. */
export function lineOfFile(place: number, line: number): number {
  // V8 holds even a small product of this factor as a double, and would box one for each line counted from it.
  return place === 0 ? line : place * LINES_PER_FILE + line;
}

export const fileOfLine = (line: number): number => (line < LINES_PER_FILE ? 0 : Math.floor(line / LINES_PER_FILE));
export const lineInFile = (line: number): number => line >>> 0;
