import { once } from 'node:events';
import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { partialPathFor } from '../../collector/files/atomic-file';
import { saveRun } from '../../collector/files/gcrun/gcrun';
import type { RunRequest } from '../../collector/run/request';
import { Session } from '../../extension/runs/session';
import { workloadFile } from '../support/run';
import { scratch } from '../support/scratch';

const QUEENS = { input: 'nqueens', args: { n: 5 } };

function start(request: RunRequest, refusal = (_input: string): string | undefined => undefined) {
  const authorized = (asked: RunRequest) => ({ ...asked, trusted: refusal(asked.input) === undefined });
  const session = new Session('id', request, { authorized, whyNotRunnable: refusal });
  onTestFinished(() => session.dispose());
  session.start(request);
  return session;
}

async function finished(...args: Parameters<typeof start>) {
  const session = start(...args);
  await once(session, 'end');
  return session;
}

/** A workload that never ends, and a way to tell whether its thread is still going. */
function endless() {
  const file = scratch({ beat: '' })('beat');
  const input = workloadFile(
    `const fs = process.getBuiltinModule('fs');`,
    `for (let i = 1; ; i++) { heap.allocate(1); if (i % 1000 === 0) fs.appendFileSync(${JSON.stringify(file)}, '.'); }`,
  );
  const isBeating = async () => {
    const before = fs.statSync(file).size;
    await new Promise((resolve) => setTimeout(resolve, 200));
    return fs.statSync(file).size > before;
  };
  return { input, isBeating };
}

const PATIENT = { timeout: 30_000 };

test("drops one collector's options when another is chosen, and keeps the arguments", async () => {
  const session = await finished({ ...QUEENS, collector: 'quad', options: { cardMarking: true } });
  session.rerun({ collector: 'tracing' });
  await once(session, 'end');
  expect(session.error).toBeUndefined();
  expect([session.run?.collector?.name, session.run?.totals.result, session.generation]).toEqual(['tracing', 10, 2]);
});

test('keeps the run before when a re-run is refused', async () => {
  const session = await finished(QUEENS);
  session.rerun({ options: { noSuchOption: 1 } });
  await once(session, 'end');
  expect(session.error?.message).toContain('noSuchOption');
  expect([session.run?.totals.result, session.generation, session.origin.options]).toEqual([10, 1, undefined]);
});

test('keeps what a cancelled run has, and does not look for its end', async () => {
  const session = start({ input: endless().input });
  await expect.poll(() => session.run?.status, PATIENT).toBe('running');
  session.cancel();
  await once(session, 'end');
  expect([session.run?.status, session.progress]).toEqual(['cancelled', undefined]);
  await expect(session.inspect({ end: true }, { kind: 'arenas' })).rejects.toThrow('cancelled');
});

test('ends the worker of a run that another replaces', async () => {
  const { input, isBeating } = endless();
  const session = start({ input });
  await expect.poll(isBeating, PATIENT).toBe(true);
  session.start(QUEENS);
  await once(session, 'end');
  expect([session.run?.totals.result, await isBeating()]).toEqual([10, false]);
});

test('leaves no worker and no half-written trace when closed in mid-run', async () => {
  const { input, isBeating } = endless();
  const file = scratch({ 'out.gctrace': 'the recording before' });
  const session = start({ input, recordTo: file('out.gctrace') });
  await expect.poll(isBeating, PATIENT).toBe(true);
  await session.dispose();
  expect(fs.readdirSync(file())).toEqual(['out.gctrace']);
  expect([await isBeating(), fs.readFileSync(file('out.gctrace'), 'utf8')]).toEqual([false, 'the recording before']);
});

test('goes on when its file is deleted in mid-run, and says so on a re-run', async () => {
  const { input, isBeating } = endless();
  const session = start({ input });
  await expect.poll(() => session.run, PATIENT).toBeDefined();
  fs.rmSync(input);
  await expect.poll(isBeating, PATIENT).toBe(true);
  session.rerun();
  await once(session, 'end');
  expect([session.error?.file, session.run?.status]).toEqual([input, 'cancelled']);
});

test.skipIf(!fs.existsSync('/dev/full'))('says that the disk is full, and keeps the file that was there', async () => {
  const file = scratch({ 'out.gctrace': 'the recording before' });
  fs.symlinkSync('/dev/full', partialPathFor(file('out.gctrace')));
  const { error, run } = await finished({ ...QUEENS, recordTo: file('out.gctrace') });
  expect((error ?? run?.errors[0])?.message).toContain('the disk is full');
  expect([fs.readdirSync(file()), fs.readFileSync(file('out.gctrace'), 'utf8')]).toEqual([
    ['out.gctrace'],
    'the recording before',
  ]);
});

test('records once, and not again on a re-run', async () => {
  const recordTo = scratch()('out.gctrace');
  const session = await finished({ ...QUEENS, recordTo });
  fs.rmSync(recordTo);
  session.rerun();
  await once(session, 'end');
  expect(fs.existsSync(recordTo)).toBe(false);
});

test('shows a saved run without running the program that it names', async () => {
  const input = workloadFile('return 7;');
  const saved = scratch()('a.gcrun');
  const [run] = await once(start({ input }), 'end');
  await saveRun(run, saved);

  const session = await finished({ input: saved }, (file) => (file === input ? 'Not trusted.' : undefined));
  expect([session.run?.totals.result, session.run?.request.trusted, session.cannotRerun]).toEqual([
    7,
    false,
    'Not trusted.',
  ]);
  await expect(session.inspect({ end: true }, { kind: 'arenas' })).rejects.toThrow('Not trusted.');
  session.rerun();
  expect([session.progress, session.error?.message]).toEqual([undefined, 'Not trusted.']);
});
