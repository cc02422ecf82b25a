import type { Plan } from '../../heap/plan';

export const cyclonePlans: readonly Plan[] = [];
