/**
 * Dominators of an object graph, and the retained sizes that follow from them: what would be freed with each object.
 * The algorithm is Semi-NCA (Georgiadis, "Linear-Time Algorithms for Dominators and Related Problems", 2005). Nothing
 * recurses, because a linked list is as deep as it is long.
 */

export const ROOT = 0;
/** As a target, an edge that keeps nothing alive. As a dominator, that of the root and of whatever it cannot reach. */
export const NO_NODE = -1;

/** Nodes count from `ROOT`. The edges of node `i` are those from `firstEdge[i]` up to `firstEdge[i + 1]`. */
export interface Graph {
  readonly firstEdge: Int32Array;
  readonly target: Int32Array;
}

export interface DominatorTree {
  /** For each node, the nearest other one that lies on every path to it from the root. */
  readonly dominator: Int32Array;
  /** The reachable nodes, each after its dominator. */
  readonly order: Int32Array;
}

/** A depth-first walk. A node's rank is its place in `order`; `parent` leads from rank to rank. */
interface Walk {
  readonly order: Int32Array;
  readonly rank: Int32Array;
  readonly parent: Int32Array;
}

function walk({ firstEdge, target }: Graph): Walk {
  const nodeCount = firstEdge.length - 1;
  const [order, parent, nextEdge] = [0, 1, 2].map(() => new Int32Array(nodeCount));
  const rank = new Int32Array(nodeCount).fill(NO_NODE);
  rank[ROOT] = 0;
  parent[0] = NO_NODE;
  let count = 1;
  for (let at = 0; at !== NO_NODE;) {
    if (nextEdge[at] === firstEdge[order[at] + 1]) {
      at = parent[at];
      continue;
    }
    const node = target[nextEdge[at]++];
    if (node === NO_NODE || rank[node] !== NO_NODE) continue;
    order[count] = node;
    parent[count] = at;
    nextEdge[count] = firstEdge[node];
    at = rank[node] = count++;
  }
  return { order: order.subarray(0, count), rank, parent };
}

/** The graph with its edges turned round, and ranks for nodes. */
function reversed({ firstEdge, target }: Graph, { order, rank }: Walk): Graph {
  const forEachEdge = (visit: (from: number, to: number) => void): void => {
    for (let from = 0; from < order.length; from++) {
      for (let edge = firstEdge[order[from]], end = firstEdge[order[from] + 1]; edge < end; edge++) {
        if (target[edge] !== NO_NODE) visit(from, rank[target[edge]]);
      }
    }
  };
  const starts = new Int32Array(order.length + 1);
  forEachEdge((_, to) => starts[to]++);
  for (let at = 1; at < starts.length; at++) starts[at] += starts[at - 1];
  const sources = new Int32Array(starts[order.length]);
  forEachEdge((from, to) => (sources[--starts[to]] = from));
  return { firstEdge: starts, target: sources };
}

/** By rank. Those above the one in hand form a forest, whose paths are compressed as they are searched. */
function semidominators({ firstEdge, target }: Graph, parent: Int32Array): Int32Array {
  const count = firstEdge.length - 1;
  const [semi, least, path] = [0, 1, 2].map(() => new Int32Array(count));
  const ancestor = parent.slice(0, count);
  for (let at = count - 1; at > 0; at--) {
    let best = parent[at];
    for (let edge = firstEdge[at]; edge < firstEdge[at + 1]; edge++) {
      const from = target[edge];
      let length = 0;
      for (let step = from; step > at && ancestor[step] > at; step = ancestor[step]) path[length++] = step;
      while (length > 0) {
        const step = path[--length];
        least[step] = Math.min(least[step], least[ancestor[step]]);
        ancestor[step] = ancestor[ancestor[step]];
      }
      best = Math.min(best, from > at ? least[from] : from);
    }
    semi[at] = least[at] = best;
  }
  return semi;
}

export function dominatorsOf(graph: Graph): DominatorTree {
  const walked = walk(graph);
  const { order, parent } = walked;
  const semi = semidominators(reversed(graph, walked), parent);
  const dominator = walked.rank.fill(NO_NODE);
  // `parent` turns into the dominator tree from the top. Skip pointers keep the climb logarithmic on a long chain.
  const [depth, skip] = [0, 1].map(() => new Int32Array(order.length));
  for (let at = 1; at < order.length; at++) {
    let above = parent[at];
    while (above > semi[at]) above = skip[above] > semi[at] ? skip[above] : parent[above];
    const far = skip[above];
    parent[at] = above;
    depth[at] = depth[above] + 1;
    skip[at] = depth[above] - depth[far] === depth[far] - depth[skip[far]] ? skip[far] : above;
    dominator[order[at]] = order[above];
  }
  return { dominator, order };
}

/** For each node, its own size and those of all below it in a tree. `order` has each node after the one `above` it. */
export function subtreeSizes(order: Int32Array, above: Int32Array, sizes: ArrayLike<number>): Float64Array {
  const totals = Float64Array.from(sizes);
  for (let at = order.length - 1; at > 0; at--) totals[above[order[at]]] += totals[order[at]];
  return totals;
}

export function retainedSizes(graph: Graph, sizes: ArrayLike<number>): Float64Array {
  const { order, dominator } = dominatorsOf(graph);
  return subtreeSizes(order, dominator, sizes);
}
