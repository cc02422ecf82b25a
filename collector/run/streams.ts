/** Several heaps in one Run: one is shown, and it carries the others. */
import { UsageError } from './errors';
import type { Run } from './run';

/** The runs, by the names of their streams, as one that shows the first. */
export function joinStreams(runs: ReadonlyMap<string, Run>): Run {
  const names = [...runs.keys()];
  const [first, ...otherStreams] = Array.from(runs, ([shown, run]) =>
    runs.size > 1 ? { ...run, input: { ...run.input, streams: { names, shown } } } : run,
  );
  return runs.size > 1 ? { ...first, otherStreams } : first;
}

/** The same streams, showing this one. A Run that carries no others is given back as it is. */
export function showStream({ otherStreams, ...shown }: Run, name: string | undefined): Run {
  if (!otherStreams) return shown;
  const all = [shown, ...otherStreams];
  const asked = name === undefined || name === 'all' ? shown : all.find(({ input }) => input.streams?.shown === name);
  if (!asked)
    throw new UsageError(`There is no stream "${name}". There are: ${shown.input.streams?.names.join(', ')}.`);
  return { ...asked, otherStreams: all.filter((run) => run !== asked) };
}
