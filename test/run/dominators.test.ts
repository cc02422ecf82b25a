import fc from 'fast-check';
import { expect, it } from 'vitest';
import { NO_NODE, retainedSizes } from '../../collector/run/dominators';

function graphOf(targets: number[][]) {
  const firstEdge = new Int32Array(targets.length + 1);
  targets.forEach(({ length }, node) => (firstEdge[node + 1] = firstEdge[node] + length));
  return { firstEdge, target: Int32Array.from(targets.flat()) };
}

function reachedWithout(targets: number[][], removed: number) {
  const reached = new Set(removed === 0 ? [] : [0]);
  for (const node of reached) for (const to of targets[node]) if (to !== removed && to !== NO_NODE) reached.add(to);
  return reached;
}

it('retains exactly what becomes unreachable without an object', () => {
  const graphs = fc.integer({ min: 1, max: 30 }).chain((count) => {
    const edges = fc.array(fc.noBias(fc.integer({ min: NO_NODE, max: count - 1 })), { minLength: 1, maxLength: 3 });
    return fc.array(edges, { minLength: count, maxLength: count });
  });
  const agrees = (targets: number[][]) => {
    // Each size is a bit, so a sum tells its members.
    const sizes = targets.map((_, node) => 2 ** node);
    const total = (nodes: Set<number>) => [...nodes].reduce((sum, node) => sum + sizes[node], 0);
    const all = reachedWithout(targets, NO_NODE);
    const retained = retainedSizes(graphOf(targets), sizes);
    const expected = Array.from(all, (node) => total(all) - total(reachedWithout(targets, node)));
    expect(Array.from(all, (node) => retained[node])).toEqual(expected);
  };
  fc.assert(fc.property(graphs, agrees), { seed: 7, numRuns: 1000 });
});

it('takes a long list whose every link has a payload that the root also holds', () => {
  const length = 200_000;
  const links = Array.from({ length }, (_, at) => [at + 1 < length ? at + 2 : NO_NODE, length + 1 + at]);
  const targets = [[1, ...links.map(([, payload]) => payload)], ...links, ...links.map(() => [])];
  expect(retainedSizes(graphOf(targets), new Uint8Array(targets.length).fill(1))[1]).toBe(length);
});
