/** A heap snapshot has the tables of a profile, which mean something else there: what is alive, and what holds it. */
import { isSnapshot } from '../../collector/run/run';
import { PAGE_ROWS } from '../kit/table';
import { useQuery } from './loading';
import { useRun } from './run-context';

/** Whether its stacks are the paths that hold objects. They are calls only if allocations were tracked, to their lines. */
export function useHasPaths(): boolean {
  const mayHave = isSnapshot(useRun());
  const { answer } = useQuery(
    mayHave
      ? { kind: 'sitePage', axis: 'time', sortBy: 'bytes', ascending: false, filter: '', limit: PAGE_ROWS }
      : undefined,
  );
  return mayHave && !answer?.rows.some(({ line }) => line);
}
