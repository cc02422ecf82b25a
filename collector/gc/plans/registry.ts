/** Every collector, in the order that lists show them. Adding one is a folder and a line here. */
import { UsageError } from '../../run/errors';
import { infoOf, type Plan, type PlanInfo } from '../heap/plan';
import { planOf } from '../kit/plan';
import { cyclonePlans } from './cyclone';
import { factorPlans } from './factor';
import { generationalPlans } from './generational';
import { handbookPlans } from './handbook';
import immix from './immix';
import { quadPlans } from './quad';

export const PLANS: readonly Plan[] = [
  ...quadPlans,
  ...generationalPlans,
  ...factorPlans,
  ...cyclonePlans,
  planOf('immix', immix),
  ...handbookPlans,
];

export const DEFAULT_COLLECTOR = 'quad-tuned';

export function findPlan(name: string = DEFAULT_COLLECTOR): Plan {
  const plan = PLANS.find((candidate) => candidate.name === name);
  if (plan) return plan;
  const names = PLANS.map((each) => each.name).join(', ');
  throw new UsageError(`Unknown collector "${name}". The collectors are: ${names}, or a file such as my.collector.ts.`);
}

/** The registry as plain data. */
export function describePlans(): PlanInfo[] {
  return PLANS.map(infoOf);
}
