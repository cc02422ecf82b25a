import fs from 'node:fs';
import { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { addCheckCommand } from '../../collector/cli/lab/check';
import { addCompareCommand } from '../../collector/cli/lab/compare';
import { packageFile } from '../../collector/package-file';
import { UsageError } from '../../collector/run/errors';
import { gclens } from '../support/run';
import { scratch } from '../support/scratch';
import { RING } from './support';

const LOG = packageFile('samples/logs/go-gctrace.log');

/** On this thread: nothing is run, and a process for each would take most of the time. */
async function expectUsageError(words: string[], message: RegExp) {
  const program = new Command();
  for (const add of [addCompareCommand, addCheckCommand]) add(program);
  const parsing = program.parseAsync(words, { from: 'user' });
  await expect(parsing).rejects.toThrow(UsageError);
  await expect(parsing).rejects.toThrow(message);
}

describe('compare', () => {
  test('gives an array of summaries in the order asked for, with a failed run among them', () => {
    const flags = ['--arg', 'slots=20000', '--collectors', 'tracing,factor', '--set', 'heapLimit=2560KB', '--json'];
    const { json, status, stderr } = gclens('compare', RING, ...flags);
    expect(json).toMatchObject([
      { collector: 'tracing', status: 'complete', result: 20_000, allocations: { count: 20_001 } },
      { collector: 'factor', status: 'failed' },
    ]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/ring\.workload\.js:\d+: error: factor: /)]);
  });

  test.each([
    [[RING], /only one run/],
    [['nqueen', '--collectors', 'all'], /Unknown workload "nqueen".* nqueens/],
    [[RING, '--collectors', 'quad,g1'], /Unknown collector "g1"/],
    [[RING, '--vary', 'stepWork=1,64'], /stepWork must be/],
    [[RING, '--collectors', 'quad,factor', '--out', 'a.xls'], /must end in one of/],
    [[LOG, '--collectors', 'quad,factor'], /cannot be put on another collector/],
  ])('refuses case %# before it runs anything', (args, message) => {
    return expectUsageError(['compare', ...args], message);
  });
});

describe('check', () => {
  test("takes a baseline's settings, and fails on a regression", () => {
    const saved = scratch()('base.gcrun');
    const settings = ['--collector', 'quad', '--heap', '128K', '--arg', 'count=9000'];
    expect(gclens('check', RING, ...settings, '--max', 'allocations.count=9001', '--out', saved).status).toBe(0);
    const { status, json } = gclens('check', RING, '--baseline', saved, '--arg', 'count=10000', '--json');
    expect([status, json.passed, json.summary.collector]).toEqual([1, false, 'quad']);
    expect(json.checks).toEqual(
      expect.arrayContaining([
        expect.objectContaining({
          metric: 'allocations.bytes',
          baseline: 9000 * 56 + 416,
          value: 10_000 * 56 + 416,
          passed: false,
        }),
        expect.objectContaining({ metric: 'live.bytes', passed: true }),
      ]),
    );
    const trace = scratch({ 'a.gctrace': 'gctrace 1\na 1 16\n' })('a.gctrace');
    expect(gclens('check', trace, '--baseline', saved).status).toBe(0);
  });

  test('fails on a figure that a log does not give, and says that no collector was run', () => {
    const flags = ['--max', 'pauses.maxWork=1e9', '--min', 'pauses.count=1', '--collector', 'factor'];
    const { status, stdout, stderr } = gclens('check', LOG, ...flags);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/^FAIL .*does not give it\nok +pauses\.count/)]);
    expect(stderr).toMatch(/the collector flags were not used.\nerror: This run does not give: pauses.maxWork.\n$/);
  });

  test.each([
    [[], /nothing to check/],
    [['--max', 'pause=1'], /Unknown metric/],
    [['--max', 'pauses.maxWork=64K'], /must be a number/],
    [['--min', 'memory.meanUtilization=60'], /must be a share/],
    [['--tolerance', '5'], /such as 5%/],
  ])('refuses %j', (flags, message) => {
    return expectUsageError(['check', RING, ...flags], message);
  });
});

test('export never overwrites its input', () => {
  const file = scratch({ 'gc.csv': fs.readFileSync(LOG) })('gc.csv');
  expect(gclens('export', file, '--out', file).status).toBe(2);
  expect(fs.readFileSync(file)).toEqual(fs.readFileSync(LOG));
});

describe('the examples of docs/comparing.md', () => {
  const page = fs.readFileSync(packageFile('docs/comparing.md'), 'utf8');

  test('run, in order', () => {
    const path = scratch({ 'heap.experiment.json': /```json\n([^`]*)/.exec(page)?.[1] ?? '' });
    const placed = (word: string) =>
      word.startsWith('samples/')
        ? packageFile(word)
        : /^[\w.]+\.(gcrun|html|csv|json)$/.test(word)
          ? path(word)
          : word;
    const commands = page.match(/(?<=^gclens ).*/gm) ?? [];
    expect(commands.length).toBeGreaterThan(5);
    for (const command of commands) {
      const { status, stderr } = gclens(...command.split(' ').map(placed));
      expect({ command, status, stderr }).toEqual({ command, status: 0, stderr: expect.not.stringMatching(/error/) });
    }
    expect(fs.readFileSync(path('heap.csv'), 'utf8').trim().split('\r\n')).toHaveLength(1 + 2);
  });
});
