/** The gcbench workload at its default arguments, on plain JavaScript objects. Prints its time and result. */
const STRETCH = 18;
const LONG_LIVED = 16;
const MIN_DEPTH = 4;
const MAX_DEPTH = 16;
const ARRAY_LENGTH = 500_000;

function Node(left, right) {
  this.left = left;
  this.right = right;
  this.i = 0;
  this.j = 0;
}

const treeSize = (depth) => 2 ** (depth + 1) - 1;

function buildBottomUp(depth) {
  return depth <= 0 ? new Node(null, null) : new Node(buildBottomUp(depth - 1), buildBottomUp(depth - 1));
}

function growTopDown(depth, node) {
  node.left = new Node(null, null);
  node.right = new Node(null, null);
  if (depth > 1) {
    growTopDown(depth - 1, node.left);
    growTopDown(depth - 1, node.right);
  }
}

function buildTopDown(depth) {
  const root = new Node(null, null);
  growTopDown(depth, root);
  return root;
}

const countNodes = (node) => (node === null ? 0 : 1 + countNodes(node.left) + countNodes(node.right));

function run() {
  buildBottomUp(STRETCH);
  const tree = buildTopDown(LONG_LIVED);
  const array = new Float64Array(ARRAY_LENGTH);
  for (let i = 1; i < ARRAY_LENGTH / 2; i++) array[i] = 1 / i;
  for (let depth = MIN_DEPTH; depth <= MAX_DEPTH; depth += 2) {
    const trees = Math.floor((2 * treeSize(STRETCH)) / treeSize(depth));
    for (let i = 0; i < trees; i++) buildTopDown(depth);
    for (let i = 0; i < trees; i++) buildBottomUp(depth);
  }
  return { longLivedNodes: countNodes(tree), element1000: array[1000] };
}

const startMs = performance.now();
const result = run();
console.log(JSON.stringify({ elapsedMs: performance.now() - startMs, result }));
