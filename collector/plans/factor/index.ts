import type { Plan } from '../../heap/plan';

export const factorPlans: readonly Plan[] = [];
