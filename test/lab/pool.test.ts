import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { CancelledError } from '../../collector/engine/client';
import { Batch, CorePool } from '../../collector/lab/pool';
import { workloadFile } from '../support/run';
import { RING, TRUSTING } from './support';

/** For each task, `T` if it is timed and `u` if not, the tasks that were running when it started. */
async function company(cores: number, tasks: string) {
  const pool = new CorePool(cores);
  const running = new Set<number>();
  const task = async (index: number) => {
    const others = [...running].map((other) => tasks[other]).join('');
    running.add(index);
    await setImmediate();
    running.delete(index);
    return others;
  };
  return Promise.all([...tasks].map((kind, index) => pool.run(kind === 'T', () => task(index))));
}

test('a timed run has a small machine to itself, and untimed ones share it', async () => {
  expect(await company(2, 'uuTTuu')).toEqual(['', 'u', '', '', '', 'u']);
});

test('timed runs go side by side only where each has four cores', async () => {
  expect(await company(7, 'TT')).toEqual(['', '']);
  expect(await company(8, 'TTT')).toEqual(['', 'T', 'T']);
});

test('a cancelled job leaves the queue, and those behind it go on', async () => {
  const pool = new CorePool(2);
  const controller = new AbortController();
  const first = pool.run(false, () => setImmediate('first'));
  const cancelled = pool.run(true, async () => 'cancelled', controller.signal);
  const last = pool.run(false, async () => 'last');
  controller.abort();
  await expect(cancelled).rejects.toBeInstanceOf(CancelledError);
  expect(await Promise.race([first, last])).toBe('last');
});

test('cancelling stops an endless run, and the runs that wait', async () => {
  const controller = new AbortController();
  const onProgress = () => void setTimeout(() => controller.abort(), 50);
  const batch = new Batch({ ...TRUSTING, signal: controller.signal, onProgress }, 2);
  const inputs = [workloadFile('for (;;);'), RING];
  expect(await Promise.all(inputs.map((input) => batch.run({ input }, '', { timed: true })))).toEqual([
    undefined,
    undefined,
  ]);
});

test('a program does not run unless the supervisor trusts it', async () => {
  const outcome = await new Batch({ authorize: (request) => request }, 1).run({ input: RING }, '', { timed: false });
  expect(outcome?.run).toMatchObject({ status: 'failed', errors: [{ message: expect.stringMatching(/Trust/) }] });
});
