import { describe, expect, it } from 'vitest';
import { execute } from '../../../collector/engine/execute';
import { openTimeTravel } from '../../../collector/engine/time-travel';
import { packageFile } from '../../../collector/package-file';
import { sum } from '../../../collector/run/columns/sum';
import { workloadFile } from '../../support/run';

describe('pauses with no step of the program between them', () => {
  it('count as one, with all of their work, and time travel stops after the last', async () => {
    const input = packageFile('test/fixtures/workloads/near-limit.workload.ts');
    const run = await execute({
      trusted: true,
      input,
      args: { n: 15_000, turns: 1 },
      collector: 'quad-tuned',
      options: { heapLimit: '1100KB' },
    });
    const { counters, clockBytes, work, phases, count } = run.pauses;
    const parts = counters.find(({ key }) => key === 'parts').values;
    expect(new Set(clockBytes).size).toBe(count);
    expect(sum(phases.map((phase) => sum(phase.work)))).toBe(sum(work));

    const pause = parts.findLastIndex((each) => each > 1);
    const travel = openTimeTravel(run);
    const { at } = await travel.inspect({ pause }, { kind: 'arenas' }).finally(() => travel.dispose());
    expect(at.pauses).toBe(pause + 1);
  });

  it('stay apart when the program asks for each', async () => {
    const run = await execute({
      trusted: true,
      input: workloadFile('heap.allocate(1); heap.collect(); heap.collect();'),
    });
    expect(run.pauses.count).toBe(2);
  });
});

describe('the peak live heap', () => {
  it('counts what was promoted into a space that was never collected', async () => {
    const input = workloadFile('for (let i = 0; i < 48_000; i++) heap.push(heap.allocate(0, 48));');
    const { totals, memory } = await execute({ trusted: true, input, collector: 'factor' });
    expect(totals.memory.peakLiveBytes).toBe(48_000 * 64);
    expect(memory.liveBytes.at(-1)).toBeGreaterThan(0);
  });
});
