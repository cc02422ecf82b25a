/** What other JVMs and profilers write, and the cases that no recording at hand has. */
import { describe, expect, it } from 'vitest';
import { TRAIT } from '../../../../collector/run/pauses';
import type { Run } from '../../../../collector/run/run';
import { framesOf } from '../../../../collector/run/stack-builder';
import { placeOf, readBytes, tally } from './read';
import { ChunkWriter, encode, type Value } from './writer';

const sitesOf = (run: Run) =>
  tally(
    Array.from(run.allocations?.site ?? [], (site) => placeOf(run, site)),
    run.allocations?.bytes,
  );
const kindsOf = ({ pauses }: Run) => Array.from(pauses?.kind ?? [], (kind) => pauses?.kindNames[kind]);

function allocate(chunk: ChunkWriter, event: string, atMs: number, thread: bigint, line: number, ...sizes: Value[]) {
  const stack = chunk.stack('java/util/Arrays copyOf 3', `com/acme/App$Inner run ${line}`);
  chunk.event(event, chunk.at(atMs), thread, stack, chunk.type('[[Ljava/lang/String;'), ...sizes);
}

describe('older JDKs', () => {
  it.each([
    ['8 and 11', { version: [2, 0] }],
    ['9 and 10', { version: [1, 0], prefix: 'com.oracle.jdk.' }],
    ['keys beyond 53 bits', { firstKey: 2n ** 62n, startTicks: 5e14 }],
  ] as [string, ConstructorParameters<typeof ChunkWriter>[0]][])('reads %s, by TLAB events', async (_, options) => {
    const chunk = new ChunkWriter(options);
    const main = chunk.thread('main', 1);
    chunk
      .collection(2, 500, 40, 'SerialOld', 'Allocation Failure')
      .collection(1, 100, 8, 'DefNew', 'Allocation Failure');
    chunk.event('GCCPUTime', chunk.at(109), 1, Buffer.alloc(4), 30);
    allocate(chunk, 'ObjectAllocationInNewTLAB', 10, main, 7, 16, 2048);
    allocate(chunk, 'ObjectAllocationOutsideTLAB', 20, main, 8, 5000);
    const run = await readBytes(chunk.bytes());
    expect(kindsOf(run)).toEqual(['Young', 'Full']);
    expect([...(run.pauses?.startMs ?? []), ...(run.pauses?.durationMs ?? [])]).toEqual([100, 500, 8, 40]);
    expect(run.pauses?.counters.find(({ key }) => key === 'userMs')?.values[0]).toBe(30);
    expect(sitesOf(run)).toEqual({ 'com/acme/App.java:7': 2048, 'com/acme/App.java:8': 5000 });
    expect(run.allocations).toMatchObject({ typeNames: ['java.lang.String[][]'], threadNames: ['main'] });
    expect(run).toMatchObject({ collector: { name: 'Serial' }, startedAtMs: 1.7e12, warnings: [] });
  });

  it('reads a string in every encoding', async () => {
    const chunk = new ChunkWriter();
    const names = [
      'Größe',
      encode(4, [0x47, 0x3b1]),
      encode(5, 2, Buffer.of(0x47, 0xe9)),
      encode(2, chunk.pooled('java.lang.String', 'pooled')),
    ];
    names.forEach((name, id) => chunk.collection(id, 10 * id, 1, 'Z', 'Timer', undefined, name));
    expect(kindsOf(await readBytes(chunk.bytes()))).toEqual(['Größe', 'Gα', 'Gé', 'pooled']);
  });
});

describe('async-profiler', () => {
  function profile() {
    const chunk = new ChunkWriter({ startTicks: 9e12 });
    const main = chunk.thread('main', 1);
    const stack = chunk.stack(
      'libjvm.so OptoRuntime::new_array_C 0',
      'com/acme/App run 5',
      'com/acme/App$$Lambda$1/0x42 run 0',
    );
    chunk.event('ObjectAllocationInNewTLAB', chunk.at(5), main, stack, chunk.type('[B'), 24, 524_288);
    return chunk.event('profiler.LiveObject', chunk.at(900), main, stack, chunk.type('[B'), 24, chunk.at(5)).bytes();
  }

  it('has sites and survivors, and says how to add pauses', async () => {
    const run = await readBytes(profile());
    expect(sitesOf(run)).toEqual({ 'com/acme/App.java:5': 524_288 });
    const frames = run.stacks && framesOf(run.stacks, Number(run.allocations?.stack[0]));
    expect(frames?.map((frame) => frame.function)).toEqual(['OptoRuntime::new_array_C', 'App.run']);
    expect(run.retention).toMatchObject([{ type: 'byte[]', objects: 1, birthsMs: [5] }]);
    expect(run.pauses).toBeUndefined();
    expect(run.totals.pauses.count).toBeNull();
    expect(run.missing.pauses).toContain('--jfrsync');
  });

  it("joins its chunk to the JVM's of the same time, whatever their clocks", async () => {
    const jvm = new ChunkWriter().collection(1, 100, 8, 'G1New', 'G1 Evacuation Pause').bytes();
    const run = await readBytes(Buffer.concat([jvm, profile()]));
    expect(run.totals).toMatchObject({ pauses: { count: 1 }, allocations: { bytes: 524_288 } });
    expect(run.input.streams).toBeUndefined();
  });
});

describe('allocation samples', () => {
  const bytesOf = async (chunk: ChunkWriter) => (await readBytes(chunk.bytes())).totals.allocations.bytes;

  it('never adds TLAB events to samples, and takes the kind that covers the run', async () => {
    const chunk = new ChunkWriter();
    const main = chunk.thread('main', 1);
    allocate(chunk, 'ObjectAllocationSample', 20, main, 7, 1000);
    allocate(chunk, 'ObjectAllocationSample', 10, main, 7, 999_999);
    allocate(chunk, 'ObjectAllocationOutsideTLAB', 15, main, 8, 100);
    expect(await bytesOf(chunk)).toBe(1000);
    allocate(chunk, 'ObjectAllocationInNewTLAB', 20, main, 7, 16, 950);
    expect(await bytesOf(chunk)).toBe(1050);
  });

  it.each([true, false])('keeps the one sample of each short-lived thread (virtual: %s)', async (isVirtual) => {
    const chunk = new ChunkWriter();
    for (let id = 10; id < 20; id++) {
      const thread = chunk.thread(`task ${id}`, id, isVirtual);
      if (!isVirtual) chunk.event('ThreadStart', chunk.at(id), thread);
      allocate(chunk, 'ObjectAllocationSample', id, thread, 7, 100);
    }
    expect(await bytesOf(chunk)).toBe(isVirtual ? 900 : 1000);
  });
});

describe('pauses', () => {
  it('opens the line that called System.gc()', async () => {
    const chunk = new ChunkWriter().collection(1, 100, 50, 'G1Full', 'System.gc()');
    chunk.event('SystemGC', chunk.at(99), chunk.span(52), chunk.stack('java/lang/System gc 1', 'com/acme/App tidy 12'));
    const run = await readBytes(chunk.bytes());
    expect(run.pauses?.traits?.[0]).toBe(TRAIT.full | TRAIT.explicit);
    expect(placeOf(run, Number(run.pauses?.triggerSite?.[0]))).toBe('com/acme/App.java:12');
  });

  it.each([
    [99, true],
    [60, false],
  ])('takes a last resort that leaves %i of 99 bytes for an OutOfMemoryError: %s', async (left, ranOut) => {
    const chunk = new ChunkWriter()
      .collection(1, 100, 50, 'G1Full', 'G1 Compaction Pause', [100, 99])
      .collection(2, 150, 50, 'G1Full', 'G1 Compaction Pause', [99, left]);
    const run = await readBytes(chunk.bytes());
    expect(run.pauses?.traits?.[1]).toBe(TRAIT.full | TRAIT.lastResort);
    expect(run.outOfMemory?.timeMs).toBe(ranOut ? 200 : undefined);
  });
});

describe('files joined end to end', () => {
  const chunkAt = (startMs: number, startTicks: number, gcId: number) =>
    new ChunkWriter({ startMs: 1.7e12 + startMs, startTicks })
      .collection(gcId, 10, 5, 'DefNew', 'Allocation Failure')
      .bytes();
  const [first, later] = [chunkAt(0, 0, 1), chunkAt(5000, 5000 * 2_500_000, 2)];

  it("orders one JVM's chunks, counts each once, and leaves the time between them out", async () => {
    const run = await readBytes(Buffer.concat([later, first, later]));
    expect([...(run.pauses?.startMs ?? [])]).toEqual([10, 5010]);
    expect(run.tracks).toMatchObject([
      { role: 'gap', startMs: Float64Array.of(1000), durationMs: Float64Array.of(4000) },
    ]);
  });

  it('shows two JVMs as two streams', async () => {
    const run = await readBytes(Buffer.concat([first, chunkAt(5000, 0, 1)]), { stream: 'JVM 2' });
    expect(run).toMatchObject({ input: { streams: { names: ['JVM 1', 'JVM 2'] } }, startedAtMs: 1.7e12 + 5000 });
    expect(run.totals.pauses.count).toBe(1);
  });
});
