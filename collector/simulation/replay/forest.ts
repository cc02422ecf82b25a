/**
 * A forest in which a subtree can be cut off or hung elsewhere, and the root of any node's tree found without walking
 * up to it: the link-cut trees of Sleator and Tarjan. A list a million long is then no slower than a bush.
 *
 * Each tree is split into downward paths, and each path is a splay tree ordered by depth. Invariant: the top of a
 * splay tree has in `UP` the parent of its path's shallowest node, and is not that node's splay child.
 */
import { NO_NODE, type Node } from './object-graph';
import { Records } from './records';

const PARENT = 0;
const CHILD_COUNT = 1;
const UP = 2;
const SHALLOWER = 3;
const DEEPER = 4;
const FIELDS = 5;

export class Forest {
  private readonly nodes = new Records(FIELDS);

  /** Makes room for nodes up to this one, each at first a tree by itself. */
  reserve(node: Node): void {
    this.nodes.reserve(node);
  }

  parentOf(node: Node): Node {
    return this.nodes.get(node, PARENT);
  }

  isLeaf(node: Node): boolean {
    return this.nodes.get(node, CHILD_COUNT) === 0;
  }

  /** Hangs a root under a node of another tree. */
  link(root: Node, parent: Node): void {
    const { nodes } = this;
    this.splay(root);
    nodes.set(root, UP, parent);
    nodes.set(root, PARENT, parent);
    nodes.add(parent, CHILD_COUNT, 1);
  }

  /** Makes a node the root of its own subtree. */
  cut(node: Node): void {
    const { nodes } = this;
    this.splay(node);
    const shallower = nodes.get(node, SHALLOWER);
    if (shallower !== NO_NODE) nodes.set(shallower, UP, nodes.get(node, UP));
    nodes.add(this.parentOf(node), CHILD_COUNT, -1);
    nodes.set(node, SHALLOWER, NO_NODE);
    nodes.set(node, UP, NO_NODE);
    nodes.set(node, PARENT, NO_NODE);
  }

  rootOf(node: Node): Node {
    const { nodes } = this;
    const parent = this.parentOf(node);
    if (parent === NO_NODE) return node;
    if (this.parentOf(parent) === NO_NODE) return parent;
    let root = NO_NODE;
    for (let top = node; top !== NO_NODE; root = top, top = nodes.get(top, UP)) {
      this.splay(top);
      nodes.set(top, DEEPER, root);
    }
    while (nodes.get(root, SHALLOWER) !== NO_NODE) root = nodes.get(root, SHALLOWER);
    this.splay(root);
    return root;
  }

  private isTop(node: Node): boolean {
    const { nodes } = this;
    const above = nodes.get(node, UP);
    return above === NO_NODE || (nodes.get(above, SHALLOWER) !== node && nodes.get(above, DEEPER) !== node);
  }

  /** The field in which the node above holds this one, which is not a top. */
  private sideOf(node: Node): number {
    return this.nodes.get(this.nodes.get(node, UP), SHALLOWER) === node ? SHALLOWER : DEEPER;
  }

  private splay(node: Node): void {
    while (!this.isTop(node)) {
      const above = this.nodes.get(node, UP);
      if (!this.isTop(above)) this.rotate(this.sideOf(node) === this.sideOf(above) ? above : node);
      this.rotate(node);
    }
  }

  /** Swaps a node with the one above it in their splay tree. */
  private rotate(node: Node): void {
    const { nodes } = this;
    const above = nodes.get(node, UP);
    const next = nodes.get(above, UP);
    const near = this.sideOf(node);
    const far = near === SHALLOWER ? DEEPER : SHALLOWER;
    const inner = nodes.get(node, far);
    if (!this.isTop(above)) nodes.set(next, this.sideOf(above), node);
    if (inner !== NO_NODE) nodes.set(inner, UP, above);
    nodes.set(above, near, inner);
    nodes.set(node, far, above);
    nodes.set(above, UP, node);
    nodes.set(node, UP, next);
  }
}
