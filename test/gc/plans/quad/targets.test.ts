/** The targets in work and bytes, which are repeatable. Those in milliseconds are the benchmark's. */
import { describe, expect, it } from 'vitest';
import { gclens } from '../../../bench/collectors/programs';

describe('quad-tuned against quad', () => {
  it('on gcbench has a tenth of the longest pause at any heap size, in no more memory, well used', () => {
    const quad = gclens('gcbench', 'quad')();
    const tuned = gclens('gcbench', 'quad-tuned')();
    const large = gclens('gcbench', 'quad-tuned', {}, { longLived: 20, maxDepth: 8 })();
    expect(tuned.pauses.maxWork / quad.pauses.maxWork).toBeLessThanOrEqual(0.1);
    expect(large.pauses.maxWork / tuned.pauses.maxWork).toBeLessThanOrEqual(1.5);
    expect(tuned.memory.peakReservedBytes / quad.memory.peakReservedBytes).toBeLessThanOrEqual(1.15);
    expect(tuned.memory.meanUtilization).toBeGreaterThanOrEqual(0.8);
  });

  it('on table does a tenth of the work', () => {
    const [quad, tuned] = ['quad', 'quad-tuned'].map((collector) => gclens('table', collector)());
    expect(tuned.pauses.totalWork / quad.pauses.totalWork).toBeLessThanOrEqual(0.1);
  });
});
