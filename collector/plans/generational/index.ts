import type { Plan } from '../../heap/plan';

export const generationalPlans: readonly Plan[] = [];
