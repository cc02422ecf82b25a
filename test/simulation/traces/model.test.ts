import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ObjectGraph } from '../../../collector/simulation/replay/object-graph';
import { Reachability } from '../../../collector/simulation/replay/reachability';
import { TraceModel } from '../../../collector/simulation/replay/trace-model';
import { ABSENT, Id, IdTable } from '../../../collector/simulation/traces/id';

describe('the table of ids', () => {
  it('agrees with a Map through inserts and deletes', () => {
    const step = fc.tuple(fc.boolean(), fc.integer({ min: -2, max: 2 }), fc.nat(150));
    fc.assert(
      fc.property(fc.array(step, { minLength: 1000, maxLength: 1500 }), (steps) => {
        const table = new IdTable();
        const map = new Map<string, number>();
        return steps.every(([insert, high, low], value) => {
          const id = new Id().set(high, low << 12);
          const agrees = table.get(id) === (map.get(`${high} ${low}`) ?? ABSENT) && table.size === map.size;
          if (insert) table.set(id, value);
          else table.delete(id);
          if (insert) map.set(`${high} ${low}`, value);
          else map.delete(`${high} ${low}`);
          return agrees;
        });
      }),
      { seed: 1, numRuns: 20 },
    );
  });
});

describe('reachability', () => {
  it('loses exactly what a search from the roots does not find', () => {
    const step = fc.tuple(fc.nat(11), fc.nat(999), fc.nat(999), fc.nat(2));
    fc.assert(
      fc.property(fc.array(step, { minLength: 300, maxLength: 600 }), (steps) => {
        const graph = new ObjectGraph();
        const reachability = new Reachability(graph);
        const slots = new Map<number, number[]>();
        const roots: number[] = [];
        for (const [kind, first, second, slot] of steps) {
          const nodes = [...slots.keys()];
          const [a, b] = [nodes[first % nodes.length], nodes[second % nodes.length]];
          if (kind < 2 || nodes.length === 0) {
            const node = graph.add(3);
            slots.set(node, [0, 0, 0]);
            reachability.add(node, 1);
            roots.push(node);
          } else if (kind < 8) {
            const value = kind === 7 ? 0 : b;
            const old = graph.setSlot(a, slot, value);
            reachability.edgeAdded(graph.edgeOf(a, slot), a, value);
            if (old !== 0) reachability.edgeRemoved(a, old);
            slots.get(a)?.splice(slot, 1, value);
            // Pointers back are what lets a tree be turned round.
            const free = slots.get(value)?.indexOf(0) ?? -1;
            if (kind < 5 && free >= 0) {
              graph.setSlot(value, free, a);
              slots.get(value)?.splice(free, 1, a);
            }
          } else if (kind < 11) {
            if (roots.length < 3) reachability.hold(roots[roots.push(a) - 1]);
            else reachability.drop(roots.splice(second % roots.length, 1)[0]);
          } else {
            const reached = new Set(roots);
            for (const node of reached) for (const child of slots.get(node) ?? []) reached.add(child);
            const lost = [...reachability.settle().view()];
            expect(lost.toSorted()).toEqual(nodes.filter((node) => !reached.has(node)).sort());
            for (const node of lost) if (slots.delete(node)) graph.remove(node);
          }
        }
      }),
      { seed: 2, numRuns: 150 },
    );
  });

  // Walking up a chain of witnesses would take 10^10 steps here, and so would run past any test's time limit.
  it('keeps up with insertions at the far end of a long doubly linked list', () => {
    let deaths = 0;
    const model = new TraceModel({ unreachable: () => deaths++, removed: () => undefined });
    const add = (serial: number) => (model.safepoint(serial), model.add(new Id().set(0, serial), 2, serial));
    const head = add(1);
    model.rootChanged(0, head);
    const tail = add(2);
    model.store(head, 0, tail);
    for (let serial = 3, last = head; serial <= 150_000; serial++) {
      const node = add(serial);
      model.store(node, 0, tail);
      model.store(node, 1, last);
      model.store(last, 0, node);
      model.store(tail, 1, node);
      last = node;
    }
    model.safepoint(0);
    expect(deaths).toBe(0);
    model.rootChanged(head, 0);
    model.safepoint(0);
    expect(deaths).toBe(150_000);
  });

  it('takes no more room as cyclic garbage with scattered ids comes and goes', () => {
    const model = new TraceModel({ unreachable: () => undefined, removed: () => undefined });
    for (let serial = 1; serial <= 50_000; serial++) {
      model.safepoint(serial);
      const node = model.add(new Id().set(Math.imul(serial, 0x9e3779b1), serial << 8), 1, serial);
      model.store(node, 0, node);
    }
    expect([model.graph.nodeLimit, model.graph.edgeLimit]).toEqual([2, 2]);
  });
});
