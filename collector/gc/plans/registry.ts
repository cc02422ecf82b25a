/** Every collector, in the order that lists show them. Adding one is a folder and a line here. */
import { UsageError } from '../../run/errors';
import type { Plan, PlanInfo } from '../heap/plan';
import { cyclonePlans } from './cyclone';
import { factorPlans } from './factor';
import { generationalPlans } from './generational';
import { handbookPlans } from './handbook';
import { quadPlans } from './quad';

export const PLANS: readonly Plan[] = [
  ...quadPlans,
  ...generationalPlans,
  ...factorPlans,
  ...cyclonePlans,
  ...handbookPlans,
];

export const DEFAULT_COLLECTOR = 'quad-tuned';

export function findPlan(name: string = DEFAULT_COLLECTOR): Plan {
  const plan = PLANS.find((candidate) => candidate.name === name);
  if (plan) return plan;
  throw new UsageError(
    `Unknown collector "${name}". The collectors are: ${PLANS.map((each) => each.name).join(', ')}.`,
  );
}

/** The registry as plain data. */
export function describePlans(): PlanInfo[] {
  return PLANS.map(({ name, description, source, moving, collectsCycles, options }) => ({
    name,
    description,
    source,
    moving,
    collectsCycles,
    options,
  }));
}
