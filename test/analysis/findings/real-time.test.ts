import { expect, it } from 'vitest';
import { execute } from '../../../collector/engine/execute';
import { scratch } from '../../support/scratch';

/** Ten pauses of 10 ms, ten seconds apart, of which the fifth has these CPU times. */
async function findingsWith(times: string) {
  const lines = Array.from(
    { length: 10 },
    (_, id) =>
      `${10 * id}.000: [GC (Allocation Failure) [PSYoungGen: 65536K->1000K(76288K)] 75536K->11000K(251392K), 0.0100000 secs] ` +
      `[Times: ${id === 4 ? times : 'user=0.02 sys=0.00, real=0.01'} secs]\n`,
  );
  return (await execute({ input: scratch({ 'gc.log': lines.join('') })('gc.log') })).findings;
}

it('a Real of seconds beside a short pause is time that the program was held', async () => {
  expect(await findingsWith('user=0.04 sys=0.00, real=6.04')).toMatchObject([
    { kind: 'cpu-starvation', severity: 'warning', logLine: 5, cost: { amount: expect.closeTo(6000) } },
  ]);
});

it('but not if the collector was at work for it', async () => {
  expect(await findingsWith('user=6.00 sys=0.00, real=6.04')).toEqual([]);
});
