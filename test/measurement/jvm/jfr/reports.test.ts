/** Recordings in which the JVM reported its survivors more than once. */
import { describe, expect, it } from 'vitest';
import { readBytes } from './read';
import { ChunkWriter } from './writer';

const types = {
  OldObject: ['*Class type'],
  Root: ['java.lang.String type'],
  'jdk.OldObjectSample': [
    ...['long startTime', 'long duration', '*StackTrace stackTrace'],
    ...['long allocationTime', '*OldObject object', '*Root root'],
  ],
  'jdk.DumpReason': ['long startTime', 'java.lang.String reason'],
};

/** One line's objects, by their births: those that the search reached, and those that it did not. */
type Report = [timeMs: number, held: number[], unreached: number[]];

async function survivorsOf(reports: Report[], chunk = new ChunkWriter({ types })) {
  const stack = chunk.stack('com/acme/App main 5');
  const [object, root] = [chunk.pooled('OldObject', chunk.type('[B')), chunk.pooled('Root', 'Stack Variable')];
  for (const [timeMs, held, unreached] of reports) {
    for (const bornMs of [...held, ...unreached]) {
      chunk.event(
        'OldObjectSample',
        chunk.at(timeMs),
        1,
        stack,
        chunk.at(bornMs),
        object,
        held.includes(bornMs) ? root : 0,
      );
    }
  }
  const { retention } = await readBytes(chunk.bytes());
  return Object.fromEntries(retention.map(({ path, birthsMs }) => [path[0]?.name ?? 'unreached', birthsMs]));
}

describe('the survivors', () => {
  it('are those of the last report', async () => {
    expect(
      await survivorsOf([
        [500, [10, 20], []],
        [900, [20, 600], [10]],
      ]),
    ).toEqual({ 'a local byte[]': [20, 600], unreached: [10] });
  });

  it('keep their holder when main has let go of all of them', async () => {
    expect(
      await survivorsOf([
        [500, [10, 20], []],
        [900, [], [10, 20, 600]],
      ]),
    ).toEqual({ 'a local byte[]': [10, 20, 600] });
  });

  it('keep it through two reports at exit, but not from one early in the run', async () => {
    const atExit: Report[] = [
      [880, [], [10, 600]],
      [900, [], [10, 600]],
    ];
    expect(await survivorsOf([[500, [10], []], ...atExit])).toEqual({ 'a local byte[]': [10, 600] });
    expect(await survivorsOf([[100, [10], []], ...atExit])).toEqual({ unreached: [10, 600] });
  });

  it("do not count if they were born during ZGC's last cycle, and not reached", async () => {
    const chunk = new ChunkWriter({ types }).collection(1, 300, 400, 'ZGC Major', 'Proactive');
    expect(await survivorsOf([[900, [400], [10, 500]]], chunk)).toEqual({ 'a local byte[]': [400], unreached: [10] });
  });

  it('gain none for later objects of a line that was seen to drop some', async () => {
    expect(
      await survivorsOf([
        [500, [20], [10]],
        [900, [], [10, 20, 600]],
      ]),
    ).toEqual({ 'a local byte[]': [20], unreached: [10, 600] });
  });

  it('are those from before the heap ran out', async () => {
    const chunk = new ChunkWriter({ types });
    chunk.event('DumpReason', chunk.at(800), 'Out of Memory');
    expect(
      await survivorsOf(
        [
          [500, [10, 20], []],
          [900, [850], []],
        ],
        chunk,
      ),
    ).toEqual({ 'a local byte[]': [10, 20] });
  });
});
