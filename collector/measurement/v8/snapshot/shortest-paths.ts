/** For each object of a snapshot, the shortest path to it that a programmer would recognise. */
import { NO_NODE, ROOT, subtreeSizes } from '../../../run/dominators';
import type { HeapGraph } from './heap-graph';

export interface PathTree {
  /** The reachable nodes, each after its parent. */
  readonly order: Int32Array;
  readonly parent: Int32Array;
  /** The edge from the parent. */
  readonly via: Int32Array;
  /** Of the node and all whose paths pass through it. */
  readonly weightBytes: Float64Array;
}

/** Paths are sought from the global object, then Node's handles, running functions, and last bare slots and code. */
const [GLOBAL, HANDLES, SCOPES, REST] = [0, 1, 2, 3];
const STACK = /^\((?:Stack roots|Handle scope|Internalized strings)/;

function roundOf(graph: HeapGraph, node: number): number {
  const type = graph.typeOf(node);
  if (type === 'synthetic') return STACK.test(graph.nameOf(node)) ? SCOPES : HANDLES;
  if (type === 'object shape') return graph.exportNames.has(node) ? GLOBAL : REST;
  return type === 'code' ? REST : GLOBAL;
}

export function shortestPaths(graph: HeapGraph): PathTree {
  const { nodeCount, firstEdge, target } = graph;
  const order = new Int32Array(nodeCount);
  const [parent, via] = [0, 1].map(() => new Int32Array(nodeCount).fill(NO_NODE));
  const waiting: number[][] = [[ROOT], [], [], []];
  const stacks: number[] = [];
  let count = 0;
  const expand = (from: number, round: number): void => {
    const isStack = round === SCOPES && graph.typeOf(from) === 'synthetic';
    if (isStack) stacks.push(from);
    for (let edge = firstEdge[from]; edge < firstEdge[from + 1]; edge++) {
      const to = target[edge];
      if (to === NO_NODE || to === ROOT || parent[to] !== NO_NODE) continue;
      if (isStack && !graph.isScope(to) && graph.typeOf(to) !== 'closure') continue;
      parent[to] = from;
      via[to] = edge;
      const due = roundOf(graph, to);
      if (due > round) waiting[due].push(to);
      else order[count++] = to;
    }
  };
  waiting.forEach((nodes, round) => {
    let next = count;
    if (round === REST) for (const stack of stacks) expand(stack, round);
    for (const node of nodes) order[count++] = node;
    while (next < count) expand(order[next++], round);
  });
  const reached = order.subarray(0, count);
  return { order: reached, parent, via, weightBytes: subtreeSizes(reached, parent, graph.sizeBytes) };
}
