import { describe, it } from 'vitest';
import { findPlan } from '../../../../collector/gc/plans/registry';
import { checkRandomPrograms } from '../../conformance/harness';

describe('random programs keep their graph', () => {
  it.each([
    ['gen-batch', { tableEntries: 1, sizeRatio: 1 }],
    ['gen-batch', { initialHeap: '1K', growthFactor: 1.1 }],
    ['gen-interleaved', { roundsPerNursery: 64, tableEntries: 2 }],
    ['gen-interleaved', { roundsPerNursery: 1, tracingRate: 'inverse', sizeRatio: 10 }],
    ['gen-interleaved', { sweep: 'one-pass' }],
    ['gen-optimized', { sweep: 'one-pass' }],
    ['gen-optimized', { batchUp: 2, sizeRatio: 10 }],
    ['gen-optimized', { tracingRate: 'inverse', growthFactor: 1.1, initialHeap: '4K' }],
  ])('on %s with %j', (name, options) => checkRandomPrograms(findPlan(name), { options, runs: 2, maxSteps: 3000 }));
});
