/** The questions that a view asks of a Run. */
import type { Run } from '../../run/run';

export type Query = { readonly kind: 'totals' };

export function answerQuery(run: Run, query: Query): unknown {
  return run[query.kind];
}
