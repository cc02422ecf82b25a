import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { quadPlans } from '../../../../collector/gc/plans/quad';
import { QUAD_OPTIONS } from '../../../../collector/gc/plans/quad/options';
import type { OptionValues } from '../../../../collector/run/options';
import { KB, MB } from '../../../../collector/run/units';
import { programs, runProgram } from '../../conformance/harness';
import { mixedProgram } from '../../../../collector/gc/conformance/program';

const [quad] = quadPlans;
const switches = Object.entries(QUAD_OPTIONS).flatMap(([name, { type }]) => (type === 'boolean' ? [name] : []));

/** Every switch at random, with sizes small enough that a short program goes through many cycles. */
const combinations: fc.Arbitrary<OptionValues> = fc.noBias(
  fc.record({
    ...Object.fromEntries(switches.map((name) => [name, fc.boolean()])),
    heapLimit: fc.constantFrom(2 * MB, 64 * MB),
    allocator: fc.constantFrom(...QUAD_OPTIONS.allocator.choices),
    hugeThreshold: fc.constantFrom(256, 1000, 16 * KB),
    bumpHoleCells: fc.constantFrom(1, 8, 256),
    fragmentationLimit: fc.constantFrom(0, 0.01, 0.1),
    stepsPerCollection: fc.constantFrom(1, 3, 10),
    stepWork: fc.constantFrom(16, 100, 1000),
    majorEvery: fc.constantFrom(1, 2, 5),
    storeBufferEntries: fc.constantFrom(1, 4, 1024),
    binScanWords: fc.constantFrom(1, 8, 256),
    cardSize: fc.constantFrom(16, 512, 4096),
    sizeClassLimit: fc.constantFrom(16, 40, 128),
    largeWorkPerKB: fc.constantFrom(1, 80),
    workPerKB: fc.constantFrom(8, 64, 512),
  }),
);

describe('the options of quad', () => {
  it('keep the heap equal to the model in random combinations, with pointers moved during marking', () => {
    fc.assert(
      fc.property(combinations, programs(2000), (options, program) => void runProgram(quad, program, { options })),
      {
        seed: Number(process.env.CONFORMANCE_SEED ?? 1),
        numRuns: Number(process.env.CONFORMANCE_RUNS ?? 40),
        includeErrorInReport: true,
      },
    );
  }, 600_000);

  it.each(switches)('%s alone leaves the same graph as the thesis', (name) => {
    const program = mixedProgram(7, 1000, { weak: 0, revive: 0, collect: 0 });
    const { graph, counters } = runProgram(quad, program, { options: { [name]: true }, heapBytes: 8 * KB });
    expect(graph).toEqual(runProgram(quad, program).graph);
    expect(counters.majorCollections).toBeGreaterThan(1);
  });
});
