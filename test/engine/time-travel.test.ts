import fs from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openTimeTravel } from '../../collector/engine/client';
import { execute } from '../../collector/engine/execute';
import { packageFile } from '../../collector/package-file';
import { workloadFile } from '../support/run';

async function travel(request) {
  const run = await execute({ trusted: true, ...request });
  const traveller = openTimeTravel(run);
  onTestFinished(() => traveller.dispose());
  return { run, ...traveller };
}

const CHAIN = [
  'const a = heap.allocate(3); heap.addRoot(a);',
  'heap.store(a, 2, heap.allocate(1));',
  'const c = heap.boxNumber(1); heap.store(heap.load(a, 2), 0, c);',
  'heap.allocate(0, 100);',
];

describe('time travel', () => {
  it('finds the arenas that the run saw after each sweep, going forward and back', async () => {
    const { run, inspect } = await travel({
      input: 'table',
      args: { rows: 20 },
      collector: 'quad',
      heapBytes: 256 << 10,
    });
    const swept = run.arenas.snapshots.filter(({ label }) => label === 'after sweep');
    expect(swept.length).toBeGreaterThan(2);
    for (const seen of [swept[1], swept[2], swept[0]]) {
      const { answer, at } = await inspect({ pause: seen.pause }, { kind: 'arenas' });
      expect(at.pauses).toBe(seen.pause + 1);
      expect([answer.snapshot.address, answer.snapshot.allocatedBytes]).toEqual([seen.address, seen.allocatedBytes]);
    }
  });

  it('gives an object the size of all that only it keeps alive', async () => {
    const source = [
      'const a = heap.allocate(2); heap.addRoot(a);',
      'const b = heap.allocate(2); heap.store(a, 0, b);',
      'const shared = heap.allocate(3); heap.store(heap.load(a, 0), 0, shared); heap.store(a, 1, shared);',
      'const own = heap.allocate(5); heap.store(heap.load(a, 0), 1, own);',
      'heap.allocate(1);',
    ];
    const { run, inspect } = await travel({ input: workloadFile(...source), collector: 'quad' });
    const [arena] = run.arenas.snapshots[0].address;
    const { cells } = (await inspect({ end: true }, { kind: 'arenas', cellsOf: arena })).answer.snapshot;
    const answers = [];
    for (const address of cells.address)
      answers.push((await inspect({ end: true }, { kind: 'object', address })).answer);
    const [a, b, shared, own] = answers.map(({ object }) => object.sizeBytes);
    expect(answers.map(({ retainedBytes }) => retainedBytes)).toEqual([
      a + b + shared + own,
      b + own,
      shared,
      own,
      null,
    ]);
  });

  it('says why an object is alive, and that garbage is not', async () => {
    const { run, inspect } = await travel({ input: workloadFile(...CHAIN), collector: 'quad' });
    const [arena] = run.arenas.snapshots[0].address;
    const { cells } = (await inspect({ end: true }, { kind: 'arenas', cellsOf: arena })).answer.snapshot;
    expect([...cells.site].map((site) => run.sites[site].line)).toEqual([3, 4, 5, 6]);
    expect([...cells.age]).toEqual([3, 2, 1, 0]);

    const { path } = (await inspect({ end: true }, { kind: 'object', address: cells.address[2] + 20 })).answer;
    expect(path.root).toBe('root table');
    expect(path.steps.map(({ serial, slot }) => [serial, slot])).toEqual([
      [1, 2],
      [2, 0],
      [3, -1],
    ]);
    expect((await inspect({ end: true }, { kind: 'object', address: cells.address[3] })).answer.path).toBeNull();
    expect((await inspect({ end: true }, { kind: 'object', address: cells.address[3] + 4096 })).answer).toBeNull();
  });

  it('steps by allocation through the words of a small heap', async () => {
    const { run, inspect } = await travel({ input: workloadFile(...CHAIN), collector: 'gen-batch', heapBytes: 8192 });
    const { answer, at } = await inspect({ allocation: 3 }, { kind: 'words' });
    expect(run.sites[at.site].line).toBe(5);
    const { objects, words } = answer.arenas.find((arena) => arena.objects.length > 0);
    expect(objects).toHaveLength(3);
    expect(words.slice(0, 7).map(({ text }) => text)).toEqual([
      'object',
      '32',
      '3',
      '1',
      'null',
      'null',
      String(objects[1].address),
    ]);
  });

  it("tells an arena's bitmaps from its free words", async () => {
    const { inspect } = await travel({
      input: workloadFile(...CHAIN),
      collector: 'quad',
      options: { arenaSize: '64K' },
    });
    const [{ words }] = (await inspect({ allocation: 1 }, { kind: 'words' })).answer.arenas;
    // The first 1/64 of 64 KB.
    expect(words.slice(0, 257).map(({ role }) => role)).toEqual([...Array(256).fill('metadata'), 'tag']);
  });

  it("labels a mutator's values, the newest before it has a tag, and shows where a copy left forwarding addresses", async () => {
    const input = packageFile('samples/mutators/balanced-trees.rkt');
    const { inspect } = await travel({ input, collector: 'gen-optimized' });
    const arenasAt = async (point) => (await inspect(point, { kind: 'words' })).answer.arenas;
    for (let allocation = 1; allocation <= 60; allocation++) {
      const objects = (await arenasAt({ allocation })).flatMap((arena) => arena.objects);
      expect(objects.filter(({ label }) => label === 'new').map(({ serial }) => serial)).toEqual([allocation]);
    }
    const arenas = await arenasAt({ pause: 20 });
    const objects = arenas.flatMap((arena) => arena.objects);
    const forwards = arenas.flatMap(({ words }) => words.filter(({ role }) => role === 'forward'));
    expect(objects.map(({ label }) => label)).toContain('pair');
    expect(forwards.length).toBeGreaterThan(0);
    expect(objects.map(({ address }) => address)).toEqual(expect.arrayContaining(forwards.map(({ value }) => value)));
  });

  it('refuses once the input has changed', async () => {
    const input = workloadFile(...CHAIN);
    const { inspect } = await travel({ input });
    fs.appendFileSync(input, '\n');
    await expect(inspect({ end: true }, { kind: 'arenas' })).rejects.toThrow('The input has changed');
  });
});
