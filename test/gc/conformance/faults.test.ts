/** Check Collector on collectors with one fault planted in each, as a user would run it. */
import { describe, expect, it } from 'vitest';
import { openTimeTravel } from '../../../collector/engine/client';
import { checkCollector } from '../../../collector/engine/collectors';
import { runWatched } from '../../../collector/gc/conformance/watchdog';
import { workloadOf } from '../../../collector/lab/conformance';
import { CancelledError } from '../../../collector/run/failures';
import { execute } from '../../lab/support';
import { changed, changedCollector, immixFiles, sampleCollector } from '../../support/collectors';
import { gclens } from '../../support/run';
import { scratch } from '../../support/scratch';

const failureOf = async (collector: string, options = {}) =>
  (await checkCollector({ collector, options, trusted: true })).failure;

describe('gclens conform', () => {
  it.each(['semispace', 'mark-sweep'] as const)('passes the %s sample', (name) => {
    const { status, stdout } = gclens('conform', sampleCollector(name));
    expect(stdout).toMatch(/passes all \d+ checks/);
    expect(status).toBe(0);
  });

  it('fails a missed root, and writes a workload that fails likewise', () => {
    const { file } = changedCollector('semispace', 'roots.visitAll(forward)', 'roots.visitStack(forward)');
    const out = scratch()('fault.workload.ts');
    const { status, stdout } = gclens('conform', file, '--out', out);
    expect(status).toBe(1);
    expect(stdout).toContain('Object 1 was reachable through entry 0 of the root table, and was freed in pause 1.');
    expect(stdout).toContain('It takes 3 operations');
    expect(gclens('run', out, '--collector', file, '--verify').stderr).toMatch(/Entry 0 of the root table/);
  });
});

describe('a planted fault is shrunk and explained', () => {
  it.each([
    [
      'a reference not forwarded',
      ['semispace', 'visitSlots(words, ref, forward)', 'visitSlots(words, ref, (each) => (forward(each), each))'],
      /^Object 2 was moved in pause 1, but slot 0 of object 1 was not forwarded/,
    ],
    [
      'overlapping blocks',
      ['mark-sweep', 'SIZE_WORD] = restBytes;', 'SIZE_WORD] = restBytes + 16;'],
      /^Object 2 was given the block from .* which overlaps object 1 .* still reachable/,
    ],
    [
      'weak references never cleared',
      ['mark-sweep', "updateWeak((ref) => (this.bytes[ref] === BLACK ? ref : NULL), 'all')", '0'],
      /^Object 1 was freed in pause 1, but weak reference 0 to it was not cleared/,
    ],
    [
      'marks never cleared',
      ['mark-sweep', 'this.bytes[block] = WHITE;', ''],
      /^Object 1 was unreachable, but .* pause 2 did not free it/,
    ],
    ['a block not zeroed', ['mark-sweep', 'this.context.memory.zero(ref, blockBytes);', ''], /not zeroed/],
    ['moving undeclared', ['semispace', 'moving: true,', ''], /^Object 1 was moved in pause 1, but .* moving: true/],
    [
      'running out of memory in a pause',
      ['semispace', 'space.noteSurvivors();', 'if (space.allocatedBytes() > 0) throw memory.exhausted(16);'],
      /ran out of memory in the middle of pause/,
    ],
    ['a pause never ended', ['semispace', 'events.pauseEnded();', ''], /one pause|never ended/],
    [
      'wide objects not scanned, which only a random program has',
      ['mark-sweep', 'visitSlots(this.words,', 'this.words[(ref >> 2) + 2] > 60 ? 1 : visitSlots(this.words,'],
      /^Object \d was reachable through slot \d+ of object \d, and was freed in pause 1/,
    ],
  ] as const)('%s', async (_, [sample, from, to], message) => {
    const failure = await failureOf(changedCollector(sample, from, to).file);
    expect(failure?.message).toMatch(message);
    expect(failure?.program?.operationCount).toBeLessThanOrEqual(10);
  });

  it('a missing barrier behind an option, whose program opens in the word view at that pause', async () => {
    const files = immixFiles();
    const path = scratch({ ...files, 'sticky.ts': changed(files['sticky.ts'], 'this.remembered.push(object);', '') });
    const collector = path('my.collector.ts');
    const failure = await failureOf(collector);
    expect(failure?.check).toBe('does as well with sticky=true');
    expect(failure?.message).toMatch(
      /^Object 2 was reachable through slot 0 of object 1, and was freed in pause 2\..*barrier/,
    );
    expect(failure?.program).toMatchObject({ operationCount: 6, point: { pause: 1 } });

    const { options, heapBytes, point } = failure.program;
    const input = scratch({ 'fault.workload.ts': workloadOf(failure) })('fault.workload.ts');
    const run = await execute({ input, collector, options, heapBytes, verify: true, trusted: true });
    expect([run.status, run.pauses?.count]).toEqual(['failed', 2]);
    const travel = openTimeTravel(run);
    const { answer } = await travel.inspect(point, { kind: 'words' }).finally(travel.dispose);
    // The holder is still there, and what it refers to is not.
    expect(answer.arenas.flatMap(({ objects }) => objects.map(({ serial }) => serial))).toEqual([1]);
  });

  it('a throw, at its line', async () => {
    const { file, line } = changedCollector(
      'mark-sweep',
      'let holeStart = chunk.start;',
      "let holeStart = 0; throw 'to do';",
    );
    expect(await failureOf(file)).toMatchObject({ message: 'to do', file, line, program: { operationCount: 2 } });
  });

  it('a collector that depends on chance', async () => {
    const { file } = changedCollector(
      'semispace',
      "('weak', weakWork)",
      "('weak', weakWork + Math.floor(1e9 * Math.random()))",
    );
    expect((await failureOf(file))?.message).toMatch(/time or chance/);
  });
});

describe('an endless loop', () => {
  it('can be cancelled', async () => {
    const { file } = changedCollector('semispace', 'space.flip();', 'for (;;);');
    const cancelling = new AbortController();
    const onProgress = () => void setTimeout(() => cancelling.abort(), 100);
    await expect(
      checkCollector({ collector: file, trusted: true }, { signal: cancelling.signal, onProgress }),
    ).rejects.toThrow(CancelledError);
  });

  it('is stopped at the time limit', () => {
    const steps: number[] = [];
    const step = (index: number) => {
      steps.push(index);
      while (index === 2);
    };
    expect(() => runWatched(5, step, 500)).toThrow(/endless loop/);
    expect(steps).toEqual([0, 1, 2]);
  });
});
