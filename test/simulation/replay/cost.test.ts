import { expect, it } from 'vitest';
import { TraceModel } from '../../../collector/simulation/replay/trace-model';
import { Id } from '../../../collector/simulation/traces/id';
import { SHAPES } from './shapes';

/** Steps are looks at an edge, which every search of the graph is made of. */
function replay(lines: Iterable<string>) {
  let [deaths, steps] = [0, 0];
  const model = new TraceModel({ unreachable: () => deaths++, removed: () => undefined });
  for (const method of ['targetOf', 'ownerOf'] as const) {
    const original = model.graph[method].bind(model.graph);
    model.graph[method] = (edge) => (steps++, original(edge));
  }
  const roots = new Map<number, number>();
  const node = (serial: number) => model.resolve(serial === 0 ? null : new Id().set(0, serial));
  for (const line of lines) {
    const [first, second, third] = line.split(' ').slice(1).map(Number);
    if (line[0] === 'a') {
      model.safepoint(0);
      model.add(new Id().set(0, first), third, 0);
    } else if (line[0] === 'w') model.store(node(first), second, node(third));
    else {
      model.rootChanged(roots.get(first) ?? 0, node(second));
      roots.set(first, node(second));
    }
  }
  model.safepoint(0);
  return { deaths, steps };
}

it.each(Object.entries(SHAPES))('takes near linear time when %s', (name, shape) => {
  const [small, large] = [replay(shape(400)), replay(shape(4000))];
  expect(large.deaths).toBe(name.includes('iterator') ? 4001 : 4000);
  expect(large.steps / small.steps).toBeLessThan(16);
});
