import type { Plan } from '../../heap/plan';

export const handbookPlans: readonly Plan[] = [];
