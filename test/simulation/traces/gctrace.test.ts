import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { PLANS } from '../../../collector/gc/plans/registry';
import type { Run } from '../../../collector/run/run';
import { GctraceWriter } from '../../../collector/simulation/traces/gctrace-writer';
import { scratch } from '../../support/scratch';
import { figures, gctrace, problemsOf, replay, replayText, sitesByCount } from './replay';

const ROOT = path.resolve(__dirname, '../../..');
const VERSION_1 = path.join(ROOT, 'test/fixtures/traces/version-1.gctrace');
const COLLECTORS = PLANS.map(({ name }) => name);

describe('a .gctrace', () => {
  it('of version 1 opens, with every event', async () => {
    const run = await replay(VERSION_1, { verify: true });
    expect([run.errors, run.warnings, run.notes]).toEqual([[], [], ['Typed, to pin the format.']]);
    expect(figures(run)).toEqual([5, 32 + 40 + 100 + 16 + 1000, 4, 32 + 40 + 100 + 16]);
    expect(run.phases.map(({ name }) => name)).toEqual(['build up']);
    expect(run.sites?.slice(1)).toMatchObject([
      { file: 'app.c', line: 10, function: 'main', count: 2 },
      { file: 'my lib/list.c', line: 7, function: 'operator cons', count: 1 },
      { file: null, line: null, function: null, count: 1 },
    ]);
  });

  it('does what each example in the manual says', async () => {
    const page = fs.readFileSync(path.join(ROOT, 'docs/gctrace.md'), 'utf8');
    const examples = [...page.matchAll(/```gctrace\n([^`]+)```\n\n(.+)/g)];
    expect(examples).toHaveLength(3);
    for (const [, text, claim] of examples) {
      const run = await replayText(text);
      const [count, , live] = figures(run);
      const [error] = run.errors;
      expect(claim).toBe(
        error
          ? `This fails on line ${error.line}: \`${error.message}\``
          : `This allocates ${count} objects, and ${live} ${live === 1 ? 'is' : 'are'} live at the end.`,
      );
    }
  });

  it('finds a relative source file beside itself', async () => {
    const sample = path.join(ROOT, 'samples/traces/queue.gctrace');
    const run = await replay(sample);
    expect(figures(run)).toEqual([7, 4 * 32 + 3 * 4096, 5, 3 * 32 + 2 * 4096]);
    expect(sitesByCount(run).map(({ file }) => file)).toEqual([sample, sample, sample]);
  });

  it("skips and counts other programs' lines", async () => {
    const run = await replayText(
      `Starting\n${gctrace('a 1 16; a good day; - done; free memory: low; \x1b[0m+ 1; 12 rows')}`,
    );
    expect(figures(run)).toEqual([1, 16, 1, 16]);
    expect(run.warnings).toEqual(['Lines skipped as not part of the trace: 5, the first on line 1.']);
  });

  it('that is sealed warns wherever it is cut', async () => {
    const text = 'gctrace 1 sealed\na 12 160\n+ 12\nend';
    for (const end of ['sealed', 'sealed\n', 'a 12', 'a 12 16', '160\n', '+ 1', '+ 12\n', 'en']) {
      const run = await replayText(text.slice(0, text.indexOf(end) + end.length));
      expect([run.errors, run.warnings]).toEqual([[], [expect.stringContaining('cut short')]]);
      expect([0, 160]).toContain(run.totals.allocations.bytes);
    }
    expect((await replayText(text)).warnings).toEqual([]);
  });

  it('takes an id again once its object is dead, and an unrooted object until the next safepoint', async () => {
    const run = await replayText(gctrace('a 1 16; a 1 32 1; > 1; a 2 48; w 1 0 2; a 3 16; <; w 1 0 0; + 2; collect'));
    expect([run.errors, figures(run)]).toEqual([[], [4, 112, 1, 48]]);
  });

  it.each([
    ['a 1 16 1; w 1 1 0', /Slot 1 is out of range: object 1 has slots 0 to 0/],
    ['a 1 16 1; w 1 0 0x7f00000000aa', /Object 0x7f00000000aa is unknown/],
    ['a 1 16; + 1; free 1; free 1', /Object 1 is dead: it was freed on line 4/],
    ['a 1 32 1; w 1 0 1; a 2 16; + 1', /no root reached it on line 4/],
    ['a 1 16; + 1; a 1 16', /allocated again while it is alive/],
    ['a 1 16; - 1', /released more often/],
    ['a 1 16; weak 1 1; a 2 16; + 1', /dead unless a weak reference/],
    ['a 1 16; weak 1 1; deref 1 0; deref 1 1', /does not refer to object 1/],
    ['a 1 2000000000', /over the limit of 1 GB/],
    ['a 1 16 99999999999', /limit is 67,108,864 slots/],
    ['a 18446744073709551616 16', /at most 64 bits/],
    ['a 1 16 0 9', /Site 9 is not declared/],
    ['a 1 1.5', /Expected a site id, not ".5"/],
    ['a 1', /Expected a size in bytes, but the line ends/],
    ['a 0 16', /null reference/],
    ['<', /nothing to pop/],
    ['> 0; = 1 0', /Stack index 1 is out of range/],
    ['unroot 4', /no root 4/],
    ['site 1 my file.c 3', /quote a file name/],
    ['gctrace 1', /second trace/],
  ])('names the line of %s', async (events, message) => {
    const { errors, file } = await problemsOf(gctrace(events));
    const line = events.split(';').length + 1;
    expect(errors).toEqual([{ message: expect.stringMatching(message), file, line }]);
  });

  it('of a later version is refused', async () => {
    expect((await replayText('gctrace 2\n')).errors[0].message).toMatch(/version 2 trace/);
  });
});

describe.each(COLLECTORS)('on %s', (collector) => {
  it('a dead cycle is dead from the first safepoint, whenever the collector frees it', async () => {
    const churn = Array.from({ length: 200 }, () => 'a 99 12000').join(';');
    const events = `a 1 32 1; + 1; a 2 32 1; w 1 0 2; w 2 0 1; - 1; ${churn}; + 2`;
    const { errors } = await replayText(gctrace(events), { collector });
    expect(errors).toMatchObject([
      { line: events.split(';').length + 1, message: expect.stringContaining('no root reached it on line 8') },
    ]);
  });

  it('objects that a weak reference gave back are made again if the collector has freed them', async () => {
    const events =
      'a 9 64; + 9; a 1 32 2; > 1; a 2 48 1; w 1 0 2; w 2 0 9; weak 1 1; weak 2 2; <; collect; ' +
      'a 3 80; deref 1 1; + 1; w 1 1 3; - 9; a 4 16; w 1 0 0; w 2 0 0; collect; deref 2 2; + 2';
    const run = await replayText(gctrace(events), { collector, verify: true });
    expect([run.errors, run.totals.live]).toEqual([[], { objects: 3, bytes: 32 + 48 + 80 }]);
    expect(run.warnings).toEqual([expect.stringContaining('counted twice: 3.')]);
  });

  it('a recording replays with the allocations, live heap and work of its workload', async () => {
    const at = scratch({
      'mixed.workload.js': `export default { run(heap) {
        const constant = heap.allocatePrebuilt(1);
        const table = heap.addRoot(heap.allocate(64));
        const list = heap.push(0);
        let weak = heap.addWeak(0);
        for (let i = 0; i < 1500; i++) {
          if (i % 700 === 0) { heap.phase('from ' + i); heap.setStack(list, 0); heap.collect(); }
          const node = heap.allocate(2, (i % 9) * 640);
          heap.store(node, 0, i % 7 ? heap.getStack(list) : node);
          heap.setStack(list, node);
          if (i % 5 === 0) heap.store(heap.getRoot(table), i % 64, node);
          if (i % 50 === 0) heap.store(constant, 0, heap.getWeak(weak));
          if (i % 70 === 1) { heap.removeWeak(weak); weak = heap.addWeak(node); }
          if (i % 11 === 0) heap.removeRoot(heap.addRoot(node));
        }
      } };`,
    });
    const outcome = (run: Run) => ({
      problems: [...run.errors, ...run.warnings],
      figures: figures(run),
      work: run.pauses?.work,
      phases: run.phases.map(({ name }) => name),
      sites: sitesByCount(run).map(({ file, line, count, work }) => [file, line, count, work]),
    });
    const recorded = await replay(at('mixed.workload.js'), { collector, trusted: true, recordTo: at('t.gctrace.gz') });
    expect([recorded.errors, recorded.totals.allocations.count]).toEqual([[], 1501]);
    expect(outcome(await replay(at('t.gctrace.gz'), { collector }))).toEqual(outcome(recorded));
  });
});

describe('the writer', () => {
  it('streams large traces and any text, and leaves nothing until it commits', async () => {
    const at = scratch();
    const writer = new GctraceWriter(at('big.gctrace.gz'));
    const source = { file: 'a "b"\\\n.c', line: 3, function: '# é' };
    writer.site(1, source);
    for (let id = 2 ** 31 - 30_000; id < 2 ** 31 + 30_000; id++) writer.allocate(id, 10, 0, 1);
    writer.note('x'.repeat(2 ** 20));
    expect(fs.existsSync(at('big.gctrace.gz'))).toBe(false);
    writer.commit();
    expect(gunzipSync(fs.readFileSync(at('big.gctrace.gz'))).includes('\na 2147483647 10 0 1\na 2147483648 ')).toBe(
      true,
    );
    const run = await replay(at('big.gctrace.gz'));
    expect([run.warnings, run.notes[0].length]).toEqual([[], 2 ** 20]);
    expect(sitesByCount(run)).toMatchObject([{ ...source, count: 60_000 }]);
    new GctraceWriter(at('other.gctrace')).discard();
    expect(fs.readdirSync(at())).toEqual(['big.gctrace.gz']);
  });
});

const SAVED = gunzipSync(fs.readFileSync(path.join(__dirname, '../../fixtures/gcrun/version-1.gcrun')));
const edited = (from: string | RegExp, to: string) => Buffer.from(SAVED.toString('latin1').replace(from, to), 'latin1');

it.each([
  ['saved as text', Buffer.from(SAVED.toString()), /damaged: .*text editor/],
  ['broken into lines', edited('{', '{\n'), /damaged: its second line must be the whole of its JSON/],
  ['given a value of the wrong type', edited('"complete"', '7'), /damaged: status should be/],
])('a .gcrun that was %s says so', async (_, bytes, message) => {
  await expect(replayText(bytes)).rejects.toThrow(message);
});
