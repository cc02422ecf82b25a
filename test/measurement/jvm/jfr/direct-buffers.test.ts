import { describe, expect, it } from 'vitest';
import { verdictOf } from '../../../../collector/analysis/verdict';
import { diagnose } from '../../../../collector/engine/diagnose';
import { MB } from '../../../../collector/run/units';
import { readBytes } from './read';
import { ChunkWriter } from './writer';

/** Twelve collections ten seconds apart, each between two reports of the direct buffers. */
async function recorded(
  collector: string,
  cause: string,
  megabytes: (step: number) => [before: number, after: number],
) {
  const types = { 'jdk.DirectBufferStatistics': ['long startTime', 'long memoryUsed', 'long maxCapacity'] };
  const chunk = new ChunkWriter({ types, durationMs: 130_000 });
  const stack = chunk.stack('java/lang/System gc 1', 'java/nio/Bits reserveMemory 2', 'com/acme/App read 7');
  for (let step = 1; step <= 12; step++) {
    const atMs = 10_000 * step;
    const [before, after] = megabytes(step);
    chunk.event('DirectBufferStatistics', chunk.at(atMs - 500), before * MB, 128 * MB);
    chunk.event('DirectBufferStatistics', chunk.at(atMs + 500), after * MB, 128 * MB);
    chunk.collection(step, atMs, 20, collector, cause);
    if (cause === 'System.gc()') chunk.event('SystemGC', chunk.at(atMs - 1), chunk.span(22), stack);
  }
  return diagnose(await readBytes(chunk.bytes()));
}

describe('direct buffers', () => {
  it('leak if they outlive collections of the whole heap', async () => {
    const { findings } = await recorded('SerialOld', 'Allocation Failure', (step) => [10 * step, 10 * step]);
    expect(findings).toMatchObject([
      { kind: 'growing-live-set', message: expect.stringContaining('(Direct buffers) grew from 10 MB to 120 MB') },
    ]);
    expect(findings[0].advice?.text).toContain('allocateDirect');
  });

  it('are a doubt if only minor collections have run', async () => {
    const run = await recorded('DefNew', 'Allocation Failure', (step) => [10 * step, 10 * step]);
    expect(run.findings).toEqual([]);
    expect(verdictOf(run).text).toContain('120 MB has built up outside the heap');
  });

  it('have run out if a collection that they ask for leaves them at their limit', async () => {
    const { findings } = await recorded('SerialOld', 'System.gc()', () => [127, 127]);
    expect(findings[0]).toMatchObject({ kind: 'heap-exhausted', line: 7, cost: { amount: 127 * MB } });
    expect(findings[0].message).toContain('outside the heap (Direct buffers)');
  });

  it('explain the collections that they ask for, and are no leak if those free them', async () => {
    const { findings } = await recorded('SerialOld', 'System.gc()', (step) => [10 * step, 2]);
    expect(findings).toMatchObject([{ kind: 'explicit-collections', line: 7 }]);
    expect(findings[0].advice?.text).toContain('MaxDirectMemorySize');
  });
});
