/**
 * A forest in which a subtree can be cut off or hung elsewhere, and the root of any node's tree found without walking
 * up to it: the link-cut trees of Sleator and Tarjan. A list a million long is then no slower than a bush.
 *
 * Each tree is split into downward paths, and each path is a splay tree ordered by depth. Invariant: the top of a
 * splay tree has in `up` the parent of its path's shallowest node, and is not that node's splay child.
 */
import { grown } from '../../heap/int-stack';
import { NO_NODE, type Node } from './object-graph';

export class Forest {
  private parent = new Int32Array(1);
  private childCount = new Int32Array(1);
  private up = new Int32Array(1);
  private shallower = new Int32Array(1);
  private deeper = new Int32Array(1);

  /** Makes room for nodes below `limit`, each at first a tree by itself. */
  reserve(limit: number): void {
    this.parent = grown(this.parent, limit);
    this.childCount = grown(this.childCount, limit);
    this.up = grown(this.up, limit);
    this.shallower = grown(this.shallower, limit);
    this.deeper = grown(this.deeper, limit);
  }

  parentOf(node: Node): Node {
    return this.parent[node];
  }

  isLeaf(node: Node): boolean {
    return this.childCount[node] === 0;
  }

  /** Hangs a root under a node of another tree. */
  link(root: Node, parent: Node): void {
    this.splay(root);
    this.up[root] = this.parent[root] = parent;
    this.childCount[parent]++;
  }

  /** Makes a node the root of its own subtree. */
  cut(node: Node): void {
    const { up, shallower, parent } = this;
    this.splay(node);
    if (shallower[node] !== NO_NODE) up[shallower[node]] = up[node];
    this.childCount[parent[node]]--;
    shallower[node] = up[node] = parent[node] = NO_NODE;
  }

  rootOf(node: Node): Node {
    const { parent, up, shallower, deeper } = this;
    if (parent[node] === NO_NODE) return node;
    let root = NO_NODE;
    for (let top = node; top !== NO_NODE; root = top, top = up[top]) {
      this.splay(top);
      deeper[top] = root;
    }
    while (shallower[root] !== NO_NODE) root = shallower[root];
    this.splay(root);
    return root;
  }

  private isTop(node: Node): boolean {
    const above = this.up[node];
    return above === NO_NODE || (this.shallower[above] !== node && this.deeper[above] !== node);
  }

  private splay(node: Node): void {
    while (!this.isTop(node)) {
      const { up, shallower } = this;
      const above = up[node];
      if (!this.isTop(above)) {
        const inLine = (shallower[above] === node) === (shallower[up[above]] === above);
        this.rotate(inLine ? above : node);
      }
      this.rotate(node);
    }
  }

  /** Swaps a node with the one above it in their splay tree. */
  private rotate(node: Node): void {
    const { up, shallower, deeper } = this;
    const above = up[node];
    const next = up[above];
    if (shallower[next] === above) shallower[next] = node;
    else if (deeper[next] === above) deeper[next] = node;
    const near = shallower[above] === node ? shallower : deeper;
    const far = near === shallower ? deeper : shallower;
    const inner = far[node];
    near[above] = inner;
    if (inner !== NO_NODE) up[inner] = above;
    far[node] = above;
    up[above] = node;
    up[node] = next;
  }
}
