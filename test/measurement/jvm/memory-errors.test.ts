/** The errors' texts are those of OpenJDK 8 and 17, and of Netty. */
import { describe, expect, it } from 'vitest';
import { verdictOf } from '../../../collector/analysis/verdict';
import { diagnose } from '../../../collector/engine/diagnose';
import { execute } from '../../../collector/engine/execute';
import { saveRun } from '../../../collector/files/gcrun/gcrun';
import { scratch } from '../../support/scratch';
import { readLines } from '../logs/read';

const OOM = 'java.lang.OutOfMemoryError';
const young = (id: number) =>
  `[${id + 1}.000s][info][gc] GC(${id}) Pause Young (Normal) (G1 Evacuation Pause) 60M->2M(128M) 1.000ms`;
const full = (id: number, megabytes: number) =>
  `[${id + 1}.000s][info][gc] GC(${id}) Pause Full (G1 Compaction Pause) 127M->${megabytes}M(128M) 9.000ms`;
const START = ['[0.010s][info][gc] Using G1', young(0), young(1), young(2)];
const STACK = [
  '\tat java.base/java.nio.ByteBuffer.allocateDirect(ByteBuffer.java:332)',
  '\tat io.netty.buffer.PoolArena.allocate(PoolArena.java:126) ~[netty-buffer-4.1.jar:4.1]',
  '\tat com.acme.Feed$$Lambda$14/0x0000000800c03000.run(Unknown Source)',
  '\tat app//com.acme.Feed$Page.<init>(Feeds.kt:41)',
  '\tat com.acme.Main.main(Main.java:9)',
];

const after = async (...lines: string[]) => diagnose(await readLines([...START, ...lines]));

describe("an error in a log that shares the program's output", () => {
  it.each([
    [`${OOM}: Cannot reserve 16 bytes of direct buffer memory (allocated: 9, limit: 9)`, 'Direct buffers', 'Direct'],
    [`${OOM}: Direct buffer memory`, 'Direct buffers', 'Direct'],
    [
      'io.netty.util.internal.OutOfDirectMemoryError: failed to allocate 16 byte(s) of direct memory (used: 9, max: 9)',
      'Direct buffers',
      'Direct',
    ],
    [`${OOM}: unable to create new native thread`, 'another thread', 'executors'],
    [`${OOM}: unable to create native thread: possibly out of memory`, 'another thread', 'executors'],
    [`${OOM}: Requested array size exceeds VM limit`, 'longer array', 'No heap is large enough'],
    [`${OOM}: Required array length 2147483639 + 9 is too large`, 'longer array', 'No heap is large enough'],
    [`${OOM}: Required length exceeds implementation limit`, 'longer array', 'No heap is large enough'],
    [`${OOM}: Map failed`, 'operating system', 'lower -Xmx'],
  ])("is told at the program's own line, without blaming the heap: %s", async (error, what, advice) => {
    const run = await after(`Exception in thread "main" ${error}`, ...STACK);
    expect(run.findings).toMatchObject([
      { kind: 'heap-exhausted', severity: 'critical', file: 'com/acme/Feeds.kt', line: 41, logLine: 5 },
    ]);
    expect(verdictOf(run).text).toMatch(new RegExp(`${what}.* on Feeds.kt:41\\.$`));
    expect(run.warnings).toEqual([]);
    expect(run.findings[0].advice?.text).toContain(advice);
    expect(run.findings[0].advice?.flags.join()).not.toContain('-Xmx');
  });

  it('is told of a JVM that aborts for lack of native memory', async () => {
    const run = await after('# Native memory allocation (mmap) failed to map 65536 bytes for committing memory.');
    expect(verdictOf(run).text).toBe('The program was refused memory by the operating system.');
  });

  it("takes no line from another exception's stack", async () => {
    const run = await after(`${OOM}: Direct buffer memory`, STACK[0], 'java.io.IOException: closed', STACK[4]);
    expect(run.findings).toMatchObject([{ kind: 'heap-exhausted', file: null }]);
  });

  it('is that of the heap, if there is one, and otherwise the first', async () => {
    const [threads, heap] = [`${OOM}: unable to create native thread`, `${OOM}: Java heap space`];
    const both = await after(threads, STACK[3], heap, STACK[4], `${OOM}: Direct buffer memory`, STACK[3]);
    expect(both.outOfMemory).toMatchObject({ message: heap, source: { file: 'com/acme/Main.java', line: 9 } });
    expect((await after(threads, `${OOM}: Map failed`)).outOfMemory?.limit).toBe('threads');
  });

  it('is put down to one allocation only if the heap was nearly empty when it came', async () => {
    const error = `${OOM}: Java heap space`;
    expect(verdictOf(await after(full(3, 2), error, STACK[4])).text).toBe(
      'The program ran out of memory on Main.java:9: 2 MB stays in use, so one allocation was probably too large.',
    );
    const recovered = await after(full(3, 126), error, full(4, 2), full(5, 2), full(6, 2));
    expect(verdictOf(recovered).text).toBe('The program ran out of memory: 126 MB stays in use.');
  });

  it("is found in Java 8's log, and kept by a saved run", async () => {
    const at = scratch({
      'gc.log': [
        ...[1, 2, 3].map((second) => `${second}.000: [GC (Allocation Failure)  6000K->200K(12800K), 0.0010000 secs]`),
        `${OOM}: unable to create new native thread`,
        STACK[4],
        '',
      ].join('\n'),
    });
    await saveRun(await execute({ input: at('gc.log') }), at('a.gcrun'));
    const { outOfMemory, findings } = await execute({ input: at('a.gcrun') });
    expect(outOfMemory).toMatchObject({ limit: 'threads', source: { function: 'Main.main' } });
    expect(findings).toMatchObject([{ title: 'Out of threads', line: 9 }]);
  });
});
