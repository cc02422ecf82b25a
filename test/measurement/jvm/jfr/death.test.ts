import { expect, it } from 'vitest';
import { diagnose } from '../../../../collector/engine/diagnose';
import { readBytes } from './read';
import { ChunkWriter } from './writer';

/** One full collection, which leaves 20 of the heap's 100 bytes, for an allocation of this size. */
async function findingsAfter(requestBytes: number) {
  const types = {
    'jdk.GCHeapConfiguration': ['long startTime', 'long maxSize'],
    'jdk.AllocationRequiringGC': ['long startTime', '*StackTrace stackTrace', 'int gcId', 'long size'],
  };
  const chunk = new ChunkWriter({ types });
  chunk.event('GCHeapConfiguration', chunk.at(0), 100);
  chunk.event('AllocationRequiringGC', chunk.at(499), chunk.stack('com/acme/App read 7'), 1, requestBytes);
  chunk.collection(1, 500, 5, 'SerialOld', 'Allocation Failure');
  return diagnose(await readBytes(chunk.bytes())).findings;
}

it('has run out of memory at an allocation that is larger than the whole heap', async () => {
  expect(await findingsAfter(101)).toMatchObject([
    { kind: 'heap-exhausted', line: 7, message: expect.stringContaining('one allocation was probably too large') },
  ]);
  expect(await findingsAfter(70)).toEqual([]);
});
