import { describe, it } from 'vitest';
import { findPlan } from '../../../../collector/gc/plans/registry';
import { checkRandomPrograms } from '../../conformance/harness';

describe('random programs keep their graph', () => {
  it.each([
    { generations: 2 },
    { generations: 2, cardFlags: 1, growthFactor: 1.1 },
    { promotion: 'always' },
    { cardFlags: 1, agingSize: '16K' },
    { cardSize: 512, agingSize: '8K', nurserySize: 200 },
  ])('on factor with %j', (options) => checkRandomPrograms(findPlan('factor'), { options, runs: 2, maxSteps: 3000 }));
});
