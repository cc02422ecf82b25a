/** The collector and options that a request comes to. A run and its re-runs all get them here. */
import { HEAP_OPTIONS, type Plan, resolvePlanOptions } from '../gc/heap/plan';
import { findPlan } from '../gc/plans/registry';
import type { OptionValues } from '../run/options';
import type { RunRequest } from '../run/request';
import type { Mutator } from './mutator';

export function configure(
  request: RunRequest,
  { heapSize }: Pick<Mutator, 'heapSize'> = {},
): { plan: Plan; options: OptionValues } {
  const plan = findPlan(request.collector);
  const heapBytes = request.heapBytes ?? heapSize?.bytes;
  const { min, max } = HEAP_OPTIONS.heapLimit;
  const limit = heapSize?.strict && heapBytes ? { heapLimit: Math.min(max, Math.max(min, heapBytes)) } : undefined;
  return { plan, options: resolvePlanOptions(plan, { ...limit, ...request.options }, heapBytes) };
}
