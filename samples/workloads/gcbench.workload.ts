/** GCBench, after Ellis, Kovac and Boehm: short-lived binary trees of many sizes beside some long-lived data. */
import { type Heap, NULL, type Ref, workload } from 'gclens/workload';

const LEFT = 0;
const RIGHT = 1;
/** Two integers beside the two children make a node 32 bytes. */
const NODE_DATA_BYTES = 8;

const treeSize = (depth: number): number => 2 ** (depth + 1) - 1;

/** Children first: every store goes into the newest object. */
function buildBottomUp(heap: Heap, depth: number): Ref {
  if (depth <= 0) return heap.allocate(2, NODE_DATA_BYTES);
  heap.push(buildBottomUp(heap, depth - 1));
  heap.push(buildBottomUp(heap, depth - 1));
  const node = heap.allocate(2, NODE_DATA_BYTES);
  heap.store(node, RIGHT, heap.pop());
  heap.store(node, LEFT, heap.pop());
  return node;
}

/** Parents first: every store goes into an older object. `depth` is at least 1. */
function growTopDown(heap: Heap, depth: number, node: Ref): void {
  const parent = heap.push(node);
  const left = heap.allocate(2, NODE_DATA_BYTES);
  heap.store(heap.getStack(parent), LEFT, left);
  const right = heap.allocate(2, NODE_DATA_BYTES);
  heap.store(heap.getStack(parent), RIGHT, right);
  if (depth > 1) {
    growTopDown(heap, depth - 1, heap.load(heap.getStack(parent), LEFT));
    growTopDown(heap, depth - 1, heap.load(heap.getStack(parent), RIGHT));
  }
  heap.pop();
}

function buildTopDown(heap: Heap, depth: number): Ref {
  const root = heap.allocate(2, NODE_DATA_BYTES);
  heap.push(root);
  if (depth > 0) growTopDown(heap, depth, root);
  return heap.pop();
}

function countNodes(heap: Heap, node: Ref): number {
  return node === NULL ? 0 : 1 + countNodes(heap, heap.load(node, LEFT)) + countNodes(heap, heap.load(node, RIGHT));
}

/** The heap as an interpreter uses it: each object costs some dead 80-byte ones too, such as a frame or a boxed argument. */
function withTemporaries(heap: Heap, count: number): Heap {
  const interpreted = Object.create(heap) as Heap;
  return Object.defineProperty(interpreted, 'allocate', {
    value(slots: number, dataBytes?: number): Ref {
      for (let i = 0; i < count; i++) heap.allocate(0, 64);
      return heap.allocate(slots, dataBytes);
    },
  });
}

export default workload({
  description: 'Binary trees of many sizes beside long-lived data: the standard GC benchmark',
  // At each depth, both ways of building allocate as many nodes as two trees of depth `churn` have.
  args: { stretch: 18, longLived: 16, minDepth: 4, maxDepth: 16, churn: 18, array: 500_000, temps: 0 },
  run(plainHeap, args) {
    const heap = args.temps > 0 ? withTemporaries(plainHeap, args.temps) : plainHeap;
    if (args.stretch > 0) {
      heap.phase('stretch');
      buildBottomUp(heap, args.stretch);
    }

    heap.phase('long-lived data');
    const tree = heap.push(buildTopDown(heap, args.longLived));
    const array = heap.push(heap.allocate(0, 8 * args.array));
    for (let i = 1; i < args.array / 2; i++) heap.writeFloat(heap.getStack(array), i, 1 / i);

    for (let depth = args.minDepth; depth <= args.maxDepth; depth += 2) {
      heap.phase(`depth ${depth}`);
      const trees = Math.floor((2 * treeSize(args.churn)) / treeSize(depth));
      for (let i = 0; i < trees; i++) buildTopDown(heap, depth);
      for (let i = 0; i < trees; i++) buildBottomUp(heap, depth);
    }

    return {
      longLivedNodes: countNodes(heap, heap.getStack(tree)),
      element1000: args.array > 1000 ? heap.readFloat(heap.getStack(array), 1000) : null,
    };
  },
});
