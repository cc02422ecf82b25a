/** Follows lines through edits, by comparing the text before with the text after. */
import { diffArrays } from 'diff';

/** The comparison takes the square of this. A text with more lines moved than that counts as rewritten. */
const MAX_EDIT_LENGTH = 1000;

export interface Alignment {
  /** From 0, in the text after. For a line that is gone, where it would be. */
  readonly line: number;
  /** The line has been changed or deleted. Its indentation does not count. */
  readonly edited: boolean;
}

/** The indexes of the lines that the other text has too. The rest cannot match, and would only slow the comparison. */
function sharedLines(lines: readonly string[], others: readonly string[]): number[] {
  const known = new Set(others);
  return [...lines.keys()].filter((index) => known.has(lines[index]));
}

/** One entry for each line of `beforeText`. */
export function alignLines(beforeText: string, afterText: string): Alignment[] {
  const [before, after] = [beforeText, afterText].map((text) => text.split(/\r\n?|\n/).map((line) => line.trim()));
  const [froms, tos] = [sharedLines(before, after), sharedLines(after, before)];
  const comparator = (from: number, to: number): boolean => before[from] === after[to];
  const alignments: Alignment[] = [];
  /** The lines up to `fromEnd` are gone, and those up to `toEnd` have taken their place. */
  const replace = (fromEnd: number, toEnd: number): void => {
    const start = (alignments.at(-1)?.line ?? -1) + 1;
    const last = Math.min(Math.max(start, toEnd - 1), after.length - 1);
    for (let to = start; alignments.length < fromEnd; to++) alignments.push({ line: Math.min(to, last), edited: true });
  };
  let [from, to] = [0, 0];
  for (const { added, removed, count } of diffArrays(froms, tos, { comparator, maxEditLength: MAX_EDIT_LENGTH }) ??
    []) {
    for (let step = 0; step < count && !added && !removed; step++) {
      replace(froms[from + step], tos[to + step]);
      alignments.push({ line: tos[to + step], edited: false });
    }
    if (!added) from += count;
    if (!removed) to += count;
  }
  replace(before.length, after.length);
  return alignments;
}
