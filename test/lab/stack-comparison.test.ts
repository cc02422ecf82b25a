import { expect, it } from 'vitest';
import { changedFunctions } from '../../collector/lab/model/stacks';
import { compareStacks } from '../../collector/lab/stack-comparison';
import type { Run } from '../../collector/run/run';
import { runOfStacks } from '../analysis/queries/stack-runs';
import { HEAPTRACK } from '../simulation/traces/examples';
import { gclens } from '../support/run';
import { scratch } from '../support/scratch';

function changes(runs: Run[], key = 'bytes') {
  const compared = compareStacks(runs);
  return (compared ? changedFunctions(compared, key, 0) : []).flatMap(({ stacks }) =>
    stacks.map(({ frames, brief, figures }) => [
      [frames[0], ...brief].map((frame) => (frame ? `${frame.function}:${frame.line}` : '...')).join(' '),
      ...figures.map((each) => each[key]),
    ]),
  );
}

it('finds no difference where only lines, folders, library frames and made-up names have changed', () => {
  const before = runOfStacks([['main:3 A$$Lambda$14/0x0008.run walk:5 walk:6 lib.put lib.grow', 10]]);
  const after = runOfStacks([['main:13 A$$Lambda$15/0x0009.run walk:16 lib.add', 10]], '/elsewhere');
  expect(compareStacks([before, after])).toBeUndefined();
});

it('gives the stacks that changed, most first, at the lines of the later run', () => {
  const before = runOfStacks([
    ['main:1 load:2 copy:3', 10, 1],
    ['main:1 print:2 copy:3', 50],
    ['main:4 gone:5', 7],
  ]);
  const after = runOfStacks([
    ['main:11 load:12 copy:13', 90, 1],
    ['main:11 print:12 copy:13', 50, 8],
    ['main:14 fresh:15', 20],
  ]);
  expect(changes([before, after])).toEqual([
    ['copy:13 load:12 main:11', 10, 90],
    ['fresh:15 main:14', 0, 20],
    ['gone:5 main:4', 7, 0],
  ]);
  expect(changes([before, after], 'liveBytes')).toEqual([['copy:13 print:12 main:11', 0, 8]]);
  expect(compareStacks([before, after])?.functions[0].figures).toMatchObject([{ bytes: 60 }, { bytes: 140 }]);
});

it('shows bytes that moved between callers, and the far caller that tells two stacks apart', () => {
  const [before, after] = ['old', 'new'].map((name) => runOfStacks([[`main ${name} a b c d e copy`, 10]]));
  expect(changes([before, after])).toEqual([
    ['copy:1 e:1 d:1 ... old:1', 10, 0],
    ['copy:1 e:1 d:1 ... new:1', 0, 10],
  ]);
});

it('does not take a run without stacks for one that allocated nothing', () => {
  const run = runOfStacks([['main', 10]]);
  expect(compareStacks([run, run, { ...run, stacks: undefined, allocations: undefined }])).toBeUndefined();
});

it('is printed by gclens compare', () => {
  const at = scratch({ before: HEAPTRACK, after: `${HEAPTRACK.replace('5 9 6 7 1e', '5 c 6 7 28')}+ 1\n` });
  const { stdout } = gclens('compare', at('before'), at('after'), '--set', 'heapLimit=4M');
  expect(stdout).toMatch(
    /Bytes allocated by stack\n +make\.h:12 make +4\.06 KB +8\.06 KB +\+98%\n +from main\.cpp:40 /,
  );
});
