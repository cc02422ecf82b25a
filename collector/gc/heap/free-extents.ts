/**
 * The memory manager's free extents: a treap by address, in which each node also knows the largest request that its
 * subtree can meet. So the lowest fit is found, and an extent put back, in logarithmic time.
 * Invariant: no two extents touch.
 */
import { type Address, NULL } from './layout';
import { PRICE, type WorkMeter } from './work';

interface Extent {
  start: Address;
  end: Address;
  readonly priority: number;
  left: Tree;
  right: Tree;
  /** The subtree's largest fit, for each of the alignments asked for so far. */
  readonly largest: number[];
}

type Tree = Extent | undefined;

const alignUp = (address: Address, alignBytes: number): number => Math.ceil(address / alignBytes) * alignBytes;

export class FreeExtents {
  private root: Tree;
  /** A collector uses two or three. Were only sizes kept, a search would try every large but misaligned extent. */
  private readonly alignments: number[] = [];
  private seed = 1;

  constructor(
    start: Address,
    end: Address,
    private readonly meter: WorkMeter,
  ) {
    this.root = this.leaf(start, end);
  }

  /** Cuts out the lowest aligned extent of this size and gives its start, or `NULL`. */
  take(sizeBytes: number, alignBytes: number): Address {
    const hole = this.lowestFit(sizeBytes, alignBytes);
    if (!hole) return NULL;
    const start = alignUp(hole.start, alignBytes) | 0;
    const end = (start + sizeBytes) | 0;
    const before = this.leaf(hole.start, start);
    this.root = this.replace(this.root, hole, this.leaf(end, hole.end));
    if (before) this.insert(before);
    return start;
  }

  /** Adds an extent, joined to those that it touches. */
  add(start: Address, end: Address): void {
    let before: Tree;
    let after: Tree;
    for (let node = this.root; node; this.meter.charge(PRICE.extent)) {
      if (node.end === start) before = node;
      if (node.start === end) after = node;
      node = node.start < start ? node.right : node.left;
    }
    if (before && after) this.root = this.replace(this.root, after, undefined);
    const joined = this.leaf(before?.start ?? start, after?.end ?? end);
    const neighbour = before ?? after;
    if (neighbour) this.root = this.replace(this.root, neighbour, joined);
    else if (joined) this.insert(joined);
  }

  private lowestFit(sizeBytes: number, alignBytes: number): Tree {
    if (!this.alignments.includes(alignBytes)) {
      this.alignments.push(alignBytes);
      this.refreshAll(this.root);
    }
    const kind = this.alignments.indexOf(alignBytes);
    for (let node = this.root; node && node.largest[kind] >= sizeBytes; this.meter.charge(PRICE.extent)) {
      if (node.left && node.left.largest[kind] >= sizeBytes) node = node.left;
      else if (alignUp(node.start, alignBytes) + sizeBytes <= node.end) return node;
      else node = node.right;
    }
    return undefined;
  }

  /** Nothing, for an empty range. The priorities are seeded, so the work repeats. */
  private leaf(start: Address, end: Address): Tree {
    if (start === end) return undefined;
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) | 0;
    return { start, end, priority: this.seed >> 2, left: undefined, right: undefined, largest: [] };
  }

  /** Gives a node the bounds of another extent that has the same place in the order, or removes it. */
  private replace(tree: Tree, old: Extent, bounds: Tree): Tree {
    if (!tree) return undefined;
    if (tree === old) {
      if (!bounds) return this.join(tree.left, tree.right);
      tree.start = bounds.start;
      tree.end = bounds.end;
    } else if (old.start < tree.start) {
      tree.left = this.replace(tree.left, old, bounds);
    } else {
      tree.right = this.replace(tree.right, old, bounds);
    }
    return this.refresh(tree);
  }

  private insert(extent: Extent): void {
    const [lower, upper] = this.split(this.root, extent.start);
    this.root = this.join(this.join(lower, this.refresh(extent)), upper);
  }

  private split(tree: Tree, address: Address): [lower: Tree, upper: Tree] {
    if (!tree) return [undefined, undefined];
    if (tree.start < address) {
      const [lower, upper] = this.split(tree.right, address);
      tree.right = lower;
      return [this.refresh(tree), upper];
    }
    const [lower, upper] = this.split(tree.left, address);
    tree.left = upper;
    return [lower, this.refresh(tree)];
  }

  private join(lower: Tree, upper: Tree): Tree {
    if (!lower || !upper) return lower ?? upper;
    if (lower.priority > upper.priority) {
      lower.right = this.join(lower.right, upper);
      return this.refresh(lower);
    }
    upper.left = this.join(lower, upper.left);
    return this.refresh(upper);
  }

  private refresh(node: Extent): Extent {
    const { alignments } = this;
    for (let kind = 0; kind < alignments.length; kind++) {
      const own = node.end - alignUp(node.start, alignments[kind]);
      node.largest[kind] = Math.max(own, node.left?.largest[kind] ?? 0, node.right?.largest[kind] ?? 0);
    }
    this.meter.charge(PRICE.extent);
    return node;
  }

  private refreshAll(tree: Tree): void {
    if (!tree) return;
    this.refreshAll(tree.left);
    this.refreshAll(tree.right);
    this.refresh(tree);
  }
}
