import { describe, expect, it } from 'vitest';
import { execute } from '../../collector/engine/execute';
import { saveRun } from '../../collector/files/gcrun/gcrun';
import { checkedHeaps, checkLimits, parseLimit } from '../../collector/lab/budgets';
import { packageFile } from '../../collector/package-file';
import { gclens } from '../support/run';
import { scratch } from '../support/scratch';
import { hasShared, sharedFile } from '../support/shared';

describe('budgets', () => {
  it('hold stalls to a limit, which a collector without them meets', async () => {
    const limits = [parseLimit('stalls.totalMs', 'max', '10')];
    const checkOf = async (name: string) =>
      checkLimits([await execute({ input: packageFile(`test/fixtures/findings/${name}.log.gz`) })], limits)[0];
    expect(await checkOf('jdk17-zgc-leak')).toMatchObject({ passed: false, value: expect.closeTo(368.05, 1) });
    expect(await checkOf('jdk17-g1-leak')).toMatchObject({ passed: true, value: 0 });
  });

  it.skipIf(!hasShared)('hold each heap of a log to a limit, and name the worst', async () => {
    const run = await execute({ input: sharedFile('data/logs/v8/trace-gc-two-isolates.log'), stream: 'all' });
    const [worst] = run.otherStreams.toSorted((a, b) => b.totals.pauses.maxMs - a.totals.pauses.maxMs);
    const [check] = checkLimits(checkedHeaps(run, false), [parseLimit('pauses.maxMs', 'max', '1')]);
    expect(check).toMatchObject({ value: worst.totals.pauses.maxMs, stream: worst.input.streams.shown });
  });

  it('take only bytes from a baseline that counted work at other prices', async () => {
    const run = await execute({ trusted: true, input: 'nqueens', args: { n: 6 }, heapBytes: 1 << 16 });
    const file = scratch()('old.gcrun');
    const pauses = { ...run.totals.pauses, totalWork: 1, maxWork: 1 };
    await saveRun({ ...run, priceList: undefined, totals: { ...run.totals, pauses } }, file);
    const { status, stderr, json } = gclens('check', 'nqueens', '--baseline', file, '--json');
    expect([status, stderr]).toEqual([0, expect.stringMatching(/other prices/)]);
    expect(new Set(json.checks.map(({ unit }) => unit))).toEqual(new Set(['bytes']));
  });
});
