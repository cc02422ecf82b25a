/** What the flame graph and the caller tree share: the bytes of each stack in a selection, and which a search finds. */
import { firstAbove, firstAtLeast, type Span } from '../../run/columns/search';
import type { Run } from '../../run/run';
import { type AllocationTable, NO_STACK, type StackTable } from '../../run/stacks';
import { type CallTree, callTree, sumUpwards } from '../statistics/call-tree';
import { positionsOf, type Selection } from './axis';
import { cached } from './cached';

/** `liveBytes` is the part of what was allocated in the selection that was alive at the end of the run. */
export type StackMetric = 'bytes' | 'liveBytes';

export interface StackQuestion extends Selection {
  readonly metric: StackMetric;
  readonly folded: boolean;
  /** Finds the frames whose `function file:line` contains this, in either case, folded away or not. */
  readonly search?: string;
}

export interface Weights {
  readonly stacks: StackTable;
  readonly tree: CallTree;
  /** By stack plus one. */
  readonly ofStack: Float64Array;
  /** By node of the tree. */
  readonly own: Float64Array;
  readonly total: Float64Array;
  readonly covered?: Span;
}

export interface Matches {
  /** By node of the tree: 1 if it stands for a frame that was found. */
  readonly marked: Uint8Array;
  /** By node: the part of its own bytes whose stacks have such a frame. */
  readonly own: Float64Array;
}

const NO_STACKS: StackTable = { frames: [], frame: new Int32Array(), parent: new Int32Array() };

const treeOf = cached((stacks: StackTable) => {
  const trees: CallTree[] = [];
  return (folded: boolean): CallTree => (trees[Number(folded)] ??= callTree(stacks, folded));
});

/** Keeps the last value for each owner, which is enough for a view that zooms or steps through one answer. */
function latest<Owner extends object, Value>(): (owner: Owner, key: string, build: () => Value) => Value {
  const slotOf = cached((_: Owner): { last?: { key: string; value: Value } } => ({}));
  return (owner, key, build) => {
    const slot = slotOf(owner);
    if (slot.last?.key !== key) slot.last = { key, value: build() };
    return slot.last.value;
  };
}

/** A row holds what was allocated since the one before, so a selection takes in the first that lies at or past its end. */
function rowsIn(run: Run, table: AllocationTable, { axis, span }: Selection): [number, number, Span?] {
  const { length } = table.stack;
  if (!span || length === 0) return [0, length];
  const ends = positionsOf(run, axis, table.timeMs, table.clockBytes);
  const start = span.from > 0 ? firstAbove(ends, span.from) : 0;
  const to = ends[firstAtLeast(ends, span.to)] ?? span.to;
  return [start, firstAbove(ends, to), { from: ends[start - 1] ?? 0, to }];
}

const lastWeights = latest<Run, Weights>();

export function weigh(run: Run, { axis, span, metric, folded }: StackQuestion): Weights {
  return lastWeights(run, JSON.stringify([axis, span, metric, folded]), () => {
    const { stacks = NO_STACKS, allocations } = run;
    const tree = treeOf(stacks)(folded);
    const [start, end, covered] = allocations ? rowsIn(run, allocations, { axis, span }) : [0, 0];
    const ofStack = new Float64Array(tree.end.length);
    const amounts = allocations?.[metric];
    for (let row = start; amounts && row < end; row++) ofStack[allocations.stack[row] + 1] += amounts[row] || 0;
    const own = new Float64Array(tree.frame.length);
    ofStack.forEach((bytes, key) => (own[tree.end[key]] += bytes));
    return { stacks, tree, ofStack, own, total: sumUpwards(tree.parent, own), covered };
  });
}

const lastMatches = latest<Weights, Matches>();

export function find(weights: Weights, search = ''): Matches | undefined {
  const text = search.trim().toLowerCase();
  if (!text) return undefined;
  return lastMatches(weights, text, () => {
    const { stacks, tree, ofStack } = weights;
    const isFound = stacks.frames.map(({ file, line, function: name }) =>
      `${name ?? ''} ${file ?? ''}:${line ?? ''}`.toLowerCase().includes(text),
    );
    const below = sumUpwards(stacks.parent, ofStack.subarray(1));
    const [marked, own] = [new Uint8Array(tree.frame.length), new Float64Array(tree.frame.length)];
    const hasFound = new Uint8Array(stacks.frame.length);
    stacks.frame.forEach((frame, stack) => {
      const outer = stacks.parent[stack];
      if (isFound[frame] && below[stack] > 0) marked[tree.through[stack]] = marked[tree.end[stack + 1]] = 1;
      if (!isFound[frame] && (outer === NO_STACK || !hasFound[outer])) return;
      hasFound[stack] = 1;
      own[tree.end[stack + 1]] += ofStack[stack + 1];
    });
    return { marked, own };
  });
}

export interface StackTotals {
  readonly totalBytes: number;
  /** Of the stacks in which the search found a frame. Absent without a search. */
  readonly foundBytes?: number;
  /** The selection, widened to whole rows of the allocations. Absent for the whole run. */
  readonly covered?: Span;
  readonly hasLiveBytes: boolean;
}

export function stackTotals(run: Run, question: StackQuestion): StackTotals {
  const weights = weigh(run, question);
  return {
    totalBytes: weights.total[0],
    foundBytes: find(weights, question.search)?.own.reduce((sum, bytes) => sum + bytes, 0),
    covered: weights.covered,
    hasLiveBytes: run.allocations?.liveBytes !== undefined,
  };
}
