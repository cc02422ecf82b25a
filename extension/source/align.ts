/** Follows lines through edits, by comparing the text before with the text after (Bram Cohen's patience diff). */

export interface Alignment {
  /** From 0, in the text after. For a line that is gone, where it would be. */
  readonly line: number;
  /** The line has been changed or deleted. Its indentation does not count. */
  readonly edited: boolean;
}

/** From a line's text to its index, for those that occur once in the range. */
function uniqueLines(lines: readonly string[], start: number, end: number): Map<string, number | undefined> {
  const indexes = new Map<string, number | undefined>();
  for (let index = start; index < end; index++)
    indexes.set(lines[index], indexes.has(lines[index]) ? undefined : index);
  return indexes;
}

/** The longest subsequence of pairs, given in order of `from`, that is in order of `to` as well. */
function longestInOrder<Pair extends { to: number }>(pairs: readonly Pair[]): Pair[] {
  type Card = { pair: Pair; previous: Card | undefined };
  const piles: Card[] = [];
  for (const pair of pairs) {
    const left = piles.findLastIndex((top) => top.pair.to < pair.to);
    piles[left + 1] = { pair, previous: piles[left] };
  }
  const chain: Pair[] = [];
  for (let card = piles.at(-1); card; card = card.previous) chain.push(card.pair);
  return chain.reverse();
}

/** One entry for each line of `beforeText`. */
export function alignLines(beforeText: string, afterText: string): Alignment[] {
  const [before, after] = [beforeText, afterText].map((text) => text.split(/\r\n?|\n/).map((line) => line.trim()));
  const alignments = new Array<Alignment>(before.length);

  function align(from: number, fromEnd: number, to: number, toEnd: number): void {
    while (from < fromEnd && to < toEnd && before[from] === after[to])
      alignments[from++] = { line: to++, edited: false };
    while (from < fromEnd && to < toEnd && before[fromEnd - 1] === after[toEnd - 1]) {
      alignments[--fromEnd] = { line: --toEnd, edited: false };
    }
    const inAfter = uniqueLines(after, to, toEnd);
    const anchors = longestInOrder(
      [...uniqueLines(before, from, fromEnd)].flatMap(([text, index]) => {
        const match = inAfter.get(text);
        return index === undefined || match === undefined ? [] : [{ from: index, to: match }];
      }),
    );
    if (anchors.length === 0) {
      const last = Math.min(Math.max(to, toEnd - 1), after.length - 1);
      for (let index = from; index < fromEnd; index++) {
        alignments[index] = { line: Math.min(to + index - from, last), edited: true };
      }
      return;
    }
    // Each stretch starts with an anchor, but for the first.
    for (const anchor of [...anchors, { from: fromEnd, to: toEnd }]) {
      align(from, anchor.from, to, anchor.to);
      ({ from, to } = anchor);
    }
  }

  align(0, before.length, 0, after.length);
  return alignments;
}
