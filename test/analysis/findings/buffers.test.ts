/** A written log, given the external memory, the sites and the snapshot that a profile of a Node program would add. */
import { expect, it } from 'vitest';
import { findingsOf } from '../../../collector/analysis/findings/findings';
import { verdictOf } from '../../../collector/analysis/verdict';
import { execute } from '../../../collector/engine/execute';
import { MB } from '../../../collector/run/units';
import { scratch } from '../../support/scratch';

/** Twenty pauses of 60 ms in 20 s. Line 1 makes 100 MB of garbage, and `all` ends with a buffer of 30 MB. */
async function judged(externalMb: (row: number) => number, kind = 'Young') {
  const lines = Array.from(
    { length: 20 },
    (_, id) => `[${id + 1}.000s][gc] GC(${id}) Pause ${kind} 9M->4M(20M) 60.000ms\n`,
  );
  const log = await execute({ input: scratch({ 'gc.log': lines.join('') })('gc.log') });
  const offHeap = [{ name: 'external', allocatedBytes: log.memory.timeMs.map((_, row) => externalMb(row) * MB) }];
  const run = {
    ...log,
    memory: { ...log.memory, offHeap },
    sites: [{ file: 'a.js', line: 1, bytes: 100 * MB }],
    retention: [{ site: 0, objects: 1, retainedBytes: 30 * MB, root: 'variable', path: [{ name: 'all' }] }],
    liveHistory: {
      timeMs: new Float64Array(),
      firstEntry: Int32Array.of(0),
      site: new Int32Array(),
      bytes: new Float64Array(),
    },
  };
  const findings = findingsOf(run);
  return { findings, verdict: verdictOf({ ...run, findings }).text };
}

it('blames churn in the heap beside a buffer that was made once', async () => {
  expect((await judged((row) => (row === 0 ? 0 : 30))).verdict).toMatch(/^a.js:1 churns [^;]*$/);
});

it('doubts the buffer instead where buffers are most of what is allocated', async () => {
  expect((await judged((row) => (row % 2 === 0 ? 30 : 90))).verdict).toMatch(
    /^The run looks healthy.* 30 MB is in one buffer, held by all, which may still be growing.$/,
  );
});

it('names the holder where full collections show external memory to grow', async () => {
  const { findings } = await judged((row) => 1 + row * 0.75, 'Full');
  expect(findings[0]).toMatchObject({
    kind: 'growing-live-set',
    line: 1,
    message: expect.stringContaining('held by all'),
  });
});
