/** A path from a root, short enough to read: a list is one step, however many links it has. */
import type { RootPath } from '../../run/inspection';

/** Two objects of one site in a row may be chance. */
const LEAST_LIST = 3;

export interface FoldedStep {
  /** The first of them. */
  readonly step: RootPath['steps'][number];
  readonly count: number;
  /** Steps of which nothing is known, between this one and the next. */
  readonly omittedAfter: number;
}

export function foldedSteps({ steps, omitted }: RootPath): FoldedStep[] {
  const gapAt = omitted > 0 ? steps.length >> 1 : -1;
  const folded: FoldedStep[] = [];
  for (let start = 0, end; start < steps.length; start = end) {
    end = start + 1;
    while (steps[end]?.site === steps[start].site) end++;
    if (end - start < LEAST_LIST) end = start + 1;
    // What was left out of the middle of a list is taken to be more of that list.
    const count = end - start + (start < gapAt && gapAt < end ? omitted : 0);
    folded.push({ step: steps[start], count, omittedAfter: end === gapAt ? omitted : 0 });
  }
  return folded;
}
