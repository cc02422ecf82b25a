/** The collector and options that a request comes to. A run and its re-runs all get them here. */
import path from 'node:path';
import { HEAP_OPTIONS, type Plan, resolvePlanOptions } from '../gc/heap/plan';
import { findPlan } from '../gc/plans/registry';
import { InputError } from '../run/errors';
import type { OptionValues } from '../run/options';
import type { RunRequest } from '../run/request';
import { loadCollectorFile } from './collector-file/load';
import type { Mutator } from './mutator';
import { JAVASCRIPT_FILE } from './program-files';

/** The part of a request that chooses the collector. */
export type CollectorRequest = Pick<RunRequest, 'collector' | 'options' | 'heapBytes' | 'trusted'>;

/** Whether a request's `collector` is a user's file, and so code, rather than a built-in's name. */
export const isCollectorFile = (collector: string | undefined): boolean => JAVASCRIPT_FILE.test(collector ?? '');

/** Runs a collector file on this thread. `print` gets what it logs. */
function planFor({ collector, trusted }: CollectorRequest, print?: (text: string) => void): Plan {
  if (collector === undefined || !isCollectorFile(collector)) return findPlan(collector);
  const file = path.resolve(collector);
  if (!trusted) throw new InputError('This collector is a program, and running it needs Workspace Trust.', { file });
  return loadCollectorFile(file, print);
}

export function configure(
  request: CollectorRequest,
  { heapSize }: Pick<Mutator, 'heapSize'> = {},
  print?: (text: string) => void,
): { plan: Plan; options: OptionValues } {
  const plan = planFor(request, print);
  const heapBytes = request.heapBytes ?? heapSize?.bytes;
  const { min, max } = HEAP_OPTIONS.heapLimit;
  const limit = heapSize?.strict && heapBytes ? { heapLimit: Math.min(max, Math.max(min, heapBytes)) } : undefined;
  return { plan, options: resolvePlanOptions(plan, { ...limit, ...request.options }, heapBytes) };
}
