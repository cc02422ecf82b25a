/** The collector and options that a request comes to. A run and its re-runs all get them here. */
import type { OptionValues } from '../heap/options';
import { HEAP_OPTIONS, type Plan, resolvePlanOptions } from '../heap/plan';
import type { Mutator } from '../mutators/mutator';
import { findPlan } from '../plans/registry';
import type { RunRequest } from '../run/request';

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
