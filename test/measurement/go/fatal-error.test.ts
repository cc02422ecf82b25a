/** The dumps have the form of Go 1.19's. */
import { describe, expect, it } from 'vitest';
import { verdictOf } from '../../../collector/analysis/verdict';
import { diagnose } from '../../../collector/engine/diagnose';
import { readLines } from '../logs/read';

const cycle = (id: number) => `gc ${id} @${id}.0s 1%: 1+2+1 ms clock, 1+0/2/1+1 ms cpu, 6->8->3 MB, 4 MB goal, 4 P`;
const after = async (...lines: string[]) => diagnose(await readLines([cycle(1), cycle(2), cycle(3), ...lines]));

const noBlockOf = (bytes: number) => [
  `runtime: out of memory: cannot allocate ${bytes}-byte block (8159232 in use)`,
  'fatal error: out of memory',
  '',
];
const LIBRARY_FRAMES = [
  'runtime.mallocgc(0x10000000000, 0x46d260, 0x1)',
  '\t/usr/lib/go/src/runtime/malloc.go:1029 +0x57e fp=0xc000086ed8 sp=0xc000086e60 pc=0x40b2be',
  'example.com/codec.Decode(...)',
  '\t/go/pkg/mod/example.com/codec@v1.2.0/decode.go:61',
];
const OWN_FRAME = ['example.com/shop/feed.(*Page).Load(0xc000010000)', '\t/src/shop/feed/page.go:20 +0xe9'];

describe("Go's last words", () => {
  it('name the line that asked for far more than the heap ever held', async () => {
    const run = await after(...noBlockOf(2 ** 40), 'goroutine 7 [running]:', ...LIBRARY_FRAMES, ...OWN_FRAME);
    expect(verdictOf(run).text).toBe(
      'The program ran out of memory on page.go:20: 3 MB stays in use, so one allocation was probably too large.',
    );
    expect(run.findings[0]).toMatchObject({ file: '/src/shop/feed/page.go', logLine: 4 });
  });

  it('do not blame the line that asked for an ordinary block', async () => {
    const run = await after(...noBlockOf(2 ** 22), 'goroutine 7 gp=0xc0 m=0 mp=0x50 [running]:', ...OWN_FRAME);
    expect(verdictOf(run).text).toBe('The program ran out of memory: 3 MB stays in use.');
    expect(run.findings[0].evidence).toContainEqual({ label: 'Failed at', value: 'page.go:20' });
  });

  it.each([
    ['another goroutine', ['goroutine 7 [running]:', ...LIBRARY_FRAMES, '', 'goroutine 1 [running]:', ...OWN_FRAME]],
    ['one that waits', ['runtime stack:', ...LIBRARY_FRAMES, '', 'goroutine 1 [select]:', ...OWN_FRAME]],
    ['the start of a goroutine', ['goroutine 7 [running]:', ...LIBRARY_FRAMES, 'created by main.main', OWN_FRAME[1]]],
  ])('take no line from %s', async (_, dump) => {
    expect((await after(...noBlockOf(2 ** 40), ...dump)).findings).toMatchObject([
      { severity: 'critical', file: null },
    ]);
  });

  it.each([
    'runtime: program exceeds 10000-thread limit',
    'runtime: failed to create new OS thread (have 512 already; errno=11)',
    'runtime/cgo: pthread_create failed: Resource temporarily unavailable',
  ])('tell a lack of threads from one of memory: %s', async (error) => {
    const run = await after(error, 'goroutine 7 [running]:', ...OWN_FRAME);
    expect(verdictOf(run).text).toBe('The program could not start another thread.');
    expect(run.findings[0].advice?.text).toContain('system call');
  });
});
