/**
 * A Run's stacks as one tree, whole or with each stretch of library frames folded into the function that was called.
 * Invariant: a parent comes before its children, and folding moves no bytes out from under a frame of the program's.
 */
import { Column } from '../../run/columns/column';
import { type Frame, NO_STACK, type StackTable } from '../../run/stacks';

export const ROOT = 0;
/** Holds what was allocated without a stack. */
const STACKLESS = 1;
/** The frame of those two nodes. */
const NO_FRAME = -1;

export interface CallTree {
  readonly frames: readonly Frame[];
  readonly isFolded: boolean;
  /** These are by node. `frame` indexes `frames`. */
  readonly frame: Int32Array;
  readonly parent: Int32Array;
  /** 1 where the node also stands for library frames that its own called. */
  readonly folds: Int32Array;
  /** By stack: the node that stands for its innermost frame when that calls on. */
  readonly through: Int32Array;
  /** By stack plus one: the node that holds what it allocated. */
  readonly end: Int32Array;
}

/** For each frame, the first one of the same function. */
function firstOfFunction(frames: readonly Frame[]): number[] {
  const firsts = new Map<string, number>();
  return frames.map(({ file, function: name }, frame) => {
    const key = `${file}\n${name}`;
    return firsts.get(key) ?? (firsts.set(key, frame), frame);
  });
}

/** A stack with none of the program's frames keeps its innermost too, and a table with none is not folded at all. */
export function callTree(stacks: StackTable, fold: boolean): CallTree {
  const { frames } = stacks;
  const isFolded = fold && frames.some(({ origin }) => origin !== 'library');
  const functionOf = isFolded ? firstOfFunction(frames) : [];
  const [frame, parent, folds] = [new Column(), new Column(), new Column()];
  // Most nodes have one child, and a map of all would take most of the time.
  const firstChild = new Column();
  const otherChildren = new Map<number, number>();
  const add = (caller: number, called: number): number => {
    parent.push(caller);
    frame.push(called);
    return frame.length - 1;
  };
  const childOf = (caller: number, called: number): number => {
    if (!isFolded) return add(caller, called);
    if (firstChild.at(caller) === ROOT) firstChild.set(caller, add(caller, called));
    if (frame.at(firstChild.at(caller)) === called) return firstChild.at(caller);
    const key = caller * frames.length + called;
    return otherChildren.get(key) ?? (otherChildren.set(key, frame.length), add(caller, called));
  };
  add(add(ROOT, NO_FRAME), NO_FRAME);

  const through = new Int32Array(stacks.frame.length);
  const end = new Int32Array(stacks.frame.length + 1).fill(STACKLESS, 0, 1);
  const isFoldable = (stack: number): boolean =>
    isFolded && stack !== NO_STACK && frames[stacks.frame[stack]].origin === 'library';
  stacks.frame.forEach((called, stack) => {
    const outer = stacks.parent[stack];
    const caller = outer === NO_STACK ? ROOT : through[outer];
    if (isFoldable(stack) && isFoldable(outer)) {
      folds.set((through[stack] = caller), 1);
      end[stack + 1] = parent.at(caller) === ROOT ? childOf(caller, called) : caller;
    } else {
      end[stack + 1] = through[stack] = childOf(caller, isFoldable(stack) ? functionOf[called] : called);
    }
  });
  const columns = { frame: frame.toInt32(), parent: parent.toInt32(), folds: folds.toInt32(frame.length) };
  return { frames, isFolded, ...columns, through, end };
}

/** The node that a stack's bytes are listed under: in a folded tree, the program's own call into the library. */
export function allocatingNode({ frames, frame, parent, isFolded }: CallTree, node: number): number {
  const isLibrary = (at: number): boolean => frames[frame[at]]?.origin === 'library';
  return isFolded && isLibrary(node) && parent[node] !== ROOT && !isLibrary(parent[node]) ? parent[node] : node;
}

/** Adds to each node's amount those of the nodes below it. */
export function sumUpwards(parent: Int32Array, own: Float64Array): Float64Array {
  const total = own.slice();
  for (let node = total.length - 1; node > 0; node--) if (parent[node] >= 0) total[parent[node]] += total[node];
  return total;
}
