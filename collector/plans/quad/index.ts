import type { Plan } from '../../heap/plan';

export const quadPlans: readonly Plan[] = [];
