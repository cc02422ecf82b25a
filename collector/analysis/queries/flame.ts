/** The flame graph: callers above what they call, the heaviest first. */
import type { Span } from '../../run/columns/search';
import type { Run } from '../../run/run';
import { ROOT } from '../statistics/call-tree';
import { cached } from './cached';
import { type Crowd, type FlameBox, pack, type PackedFlame } from './flame-boxes';
import { find, type StackQuestion, weigh, type Weights } from './stack-weights';

export interface FlameQuestion extends StackQuestion {
  readonly zoom: Span;
  /** A box narrower than one of these is not given by itself. */
  readonly columns: number;
  readonly firstRow: number;
  readonly rows: number;
}

interface Layout {
  /** The children of node `i` that have bytes are those from `firstChild[i]` up to `firstChild[i + 1]`. */
  readonly firstChild: Int32Array;
  readonly children: Int32Array;
  /** By node: the bytes to its left. */
  readonly start: Float64Array;
  readonly depth: Int32Array;
}

const layoutOf = cached(({ tree: { parent }, total }: Weights): Layout => {
  const { length } = parent;
  const firstChild = new Int32Array(length + 1);
  for (let node = 1; node < length; node++) if (total[node] > 0) firstChild[parent[node]]++;
  for (let node = 1; node <= length; node++) firstChild[node] += firstChild[node - 1];
  const children = new Int32Array(firstChild[length]);
  for (let node = length - 1; node > ROOT; node--) if (total[node] > 0) children[--firstChild[parent[node]]] = node;
  const [start, depth] = [new Float64Array(length), new Int32Array(length)];
  for (let node = 0; node < length; node++) {
    const [first, end] = [firstChild[node], firstChild[node + 1]];
    if (end - first > 1) children.subarray(first, end).sort((a, b) => total[b] - total[a] || a - b);
    for (let at = first, left = start[node]; at < end; left += total[children[at++]]) {
      start[children[at]] = left;
      depth[children[at]] = depth[node] + 1;
    }
  }
  return { firstChild, children, start, depth };
});

function boxOf(weights: Weights, marked: Uint8Array | undefined, node: number): FlameBox {
  const { tree, total, own } = weights;
  const { start, depth } = layoutOf(weights);
  return {
    node,
    depth: depth[node],
    from: start[node] / total[ROOT],
    to: (start[node] + total[node]) / total[ROOT],
    frame: tree.frames[tree.frame[node]],
    folds: tree.folds[node] === 1,
    found: marked?.[node] === 1,
    bytes: total[node],
    ownBytes: own[node],
  };
}

export function flame(run: Run, question: FlameQuestion): PackedFlame {
  const { zoom, columns, firstRow, rows } = question;
  const weights = weigh(run, question);
  const { total } = weights;
  const { firstChild, children, start, depth } = layoutOf(weights);
  const marked = find(weights, question.search)?.marked;
  const [left, right] = [zoom.from * total[ROOT], zoom.to * total[ROOT]];
  const leastBytes = (right - left) / columns;
  const isShown = (row: number): boolean => row >= firstRow && row < firstRow + rows;
  const boxes: FlameBox[] = [];
  const crowds: Crowd[] = [];
  const inView = total[ROOT] > 0 ? [ROOT] : [];
  for (const node of inView) {
    if (isShown(depth[node])) boxes.push(boxOf(weights, marked, node));
    const end = firstChild[node + 1];
    let at = firstChild[node];
    for (; at < end && total[children[at]] >= leastBytes && start[children[at]] < right; at++) {
      if (start[children[at]] + total[children[at]] > left) inView.push(children[at]);
    }
    if (at === end || !isShown(depth[node] + 1)) continue;
    const [from, to] = [start[children[at]], start[children[end - 1]] + total[children[end - 1]]];
    if (from >= right || to <= left) continue;
    const found = marked !== undefined && children.subarray(at, end).some((child) => marked[child] === 1);
    crowds.push({ depth: depth[node] + 1, from: from / total[ROOT], to: to / total[ROOT], found });
  }
  return pack({ boxes, crowds, depth: inView.length > 0 ? depth[inView[inView.length - 1]] + 2 : 0 });
}

/** `callee` is the heaviest one. A search's finds are taken heaviest first, and come round again. */
export type FlameStep = 'stay' | 'caller' | 'callee' | 'left' | 'right' | 'nextFound' | 'previousFound';

function stepped(weights: Weights, marked: Uint8Array | undefined, node: number, step: FlameStep): number | undefined {
  const { tree, total } = weights;
  const { firstChild, children, start, depth } = layoutOf(weights);
  if (step === 'stay') return node;
  if (step === 'caller') return tree.parent[node];
  if (step === 'callee') return firstChild[node] < firstChild[node + 1] ? children[firstChild[node]] : node;
  if (step === 'left' || step === 'right') {
    const row = children.filter((other) => depth[other] === depth[node]).sort((a, b) => start[a] - start[b]);
    return row[row.indexOf(node) + (step === 'left' ? -1 : 1)] ?? node;
  }
  const found = children.filter((other) => marked?.[other] === 1).sort((a, b) => total[b] - total[a] || a - b);
  const at = found.indexOf(node);
  return step === 'nextFound' ? found[(at + 1) % found.length] : found.at(Math.max(0, at) - 1);
}

/** The box one step from a node's, however narrow. A node that has no bytes in the selection stands for the root. */
export function flameStep(
  run: Run,
  question: StackQuestion & { readonly node: number; readonly step: FlameStep },
): FlameBox | null {
  const weights = weigh(run, question);
  const marked = find(weights, question.search)?.marked;
  const node = stepped(weights, marked, weights.total[question.node] > 0 ? question.node : ROOT, question.step);
  return node !== undefined && weights.total[node] > 0 ? boxOf(weights, marked, node) : null;
}
