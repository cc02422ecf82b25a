/** Where runs differ in what their stacks allocated. */
import type { SourceFrame } from '../../run/stacks';
import type { Figures, Metric } from './metrics';

export const STACK_METRICS = [
  { key: 'bytes', label: 'Bytes allocated', unit: 'bytes', better: 'lower' },
  { key: 'liveBytes', label: 'Live at the end', unit: 'bytes', better: 'lower' },
] as const satisfies readonly Metric[];

interface Compared {
  /** By run, under the keys of `STACK_METRICS`. Empty for a run that has no stacks. */
  readonly figures: readonly Figures[];
}

export interface ComparedStack extends Compared {
  /** From the function that allocates outwards, each at its busiest line in the last run that has it. */
  readonly frames: readonly SourceFrame[];
}

/** A function that allocates. Its figures are those of all its stacks, of which the most changed are listed. */
export interface ComparedFunction extends Compared {
  readonly stacks: readonly ComparedStack[];
}

export interface StackComparison {
  readonly functions: readonly ComparedFunction[];
  readonly isSampled: boolean;
}

export interface ChangedStack extends ComparedStack {
  /** The callers that tell it from its function's other stacks, with `null` for any between them. */
  readonly brief: readonly (SourceFrame | null)[];
}

const BRIEF_FRAMES = 4;

/** The most that any run differs from the baseline. */
const changeOf = ({ figures }: Compared, key: string, baseline: number): number =>
  Math.max(...figures.map((each) => Math.abs((each[key] ?? NaN) - (figures[baseline][key] ?? NaN)) || 0));

function briefOf({ frames }: ComparedStack, others: readonly ComparedStack[]): ChangedStack['brief'] {
  const parting = others.map((other) =>
    frames.findIndex(
      (frame, at) => frame.function !== other.frames[at]?.function || frame.file !== other.frames[at].file,
    ),
  );
  const last = Math.max(0, ...parting);
  if (last <= BRIEF_FRAMES) return frames.slice(1, BRIEF_FRAMES + 1);
  return [...frames.slice(1, BRIEF_FRAMES - 1), null, frames[last]];
}

/** The functions and stacks that differ from the baseline in this figure, most first. */
export function changedFunctions(
  { functions }: StackComparison,
  key: string,
  baseline: number,
): (Compared & { readonly stacks: readonly ChangedStack[] })[] {
  const change = (each: Compared): number => changeOf(each, key, baseline);
  return functions
    .map(({ figures, stacks }) => {
      const changed = stacks.filter(change).sort((a, b) => change(b) - change(a));
      return { figures, stacks: changed.map((stack) => ({ ...stack, brief: briefOf(stack, stacks) })) };
    })
    .filter(({ stacks }) => stacks.length > 0)
    .sort((a, b) => Math.max(change(b), change(b.stacks[0])) - Math.max(change(a), change(a.stacks[0])));
}
