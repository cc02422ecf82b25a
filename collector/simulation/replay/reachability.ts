/**
 * Exact reachability in a changing graph, cycles included, without ever tracing the whole of it.
 *
 * Each node keeps one incoming edge as its witness, and the witnesses form a forest. Invariant: the root of every
 * tree is held by the program, or is a suspect that `settle` will look at. Losing any other edge costs nothing.
 * A suspect looks for a new witness outside its own tree; only if it has none do its children become suspects too.
 */
import { IntStack } from '../../gc/heap/int-stack';
import { Forest } from './forest';
import { NO_EDGE, NO_NODE, type Node, type ObjectGraph } from './object-graph';
import { Records } from './records';

const HOLDS = 0;
/** 1 while the node is among the suspects. */
const SUSPECTED = 1;
/** 1 on a lost node, and during `settle` on the root of a tree that may be lost. */
const LOOSE = 2;
const FIELDS = 3;

export class Reachability {
  /** With the held nodes, these reach everything that is not lost. */
  readonly suspects = new IntStack();
  private readonly forest = new Forest();
  private readonly nodes = new Records(FIELDS);
  /** What `settle` and `regain` give. Each is valid until the next call of either. */
  private readonly lost = new IntStack();
  private readonly regained = new IntStack();

  constructor(private readonly graph: ObjectGraph) {}

  /** A new node, which lasts until the next `settle` unless something keeps it. */
  add(node: Node, holds = 0): void {
    this.nodes.reserve(node);
    this.forest.reserve(node);
    this.nodes.set(node, HOLDS, holds);
    this.nodes.set(node, LOOSE, 0);
    this.suspect(node);
  }

  /** A second opinion, which starts out the same and can be given other holds. */
  fork(): Reachability {
    const copy = new Reachability(this.graph);
    for (let node = 1; node < this.graph.nodeLimit; node++)
      if (!this.isLoose(node)) copy.add(node, this.nodes.get(node, HOLDS));
    return copy;
  }

  /** Outside `settle`, whether the node is lost. */
  isLoose(node: Node): boolean {
    return this.nodes.get(node, LOOSE) === 1;
  }

  hold(node: Node): void {
    this.nodes.add(node, HOLDS, 1);
  }

  drop(node: Node): void {
    if (this.nodes.add(node, HOLDS, -1) === 0 && this.forest.parentOf(node) === NO_NODE) this.suspect(node);
  }

  edgeRemoved(owner: Node, target: Node): void {
    if (this.forest.parentOf(target) !== owner) return;
    this.forest.cut(target);
    this.suspect(target);
  }

  /** The nodes that have become unreachable since the last call. */
  settle(): IntStack {
    const { suspects, lost } = this;
    lost.length = 0;
    while (suspects.length > 0) {
      const node = suspects.pop();
      this.nodes.set(node, SUSPECTED, 0);
      if (this.nodes.get(node, HOLDS) === 0 && !this.findWitness(node, this.forest.isLeaf(node))) this.takeApart(node);
    }
    return lost;
  }

  /** Brings back a lost node as if it were new, and gives it and the lost nodes that it reaches, nearest first. */
  regain(node: Node): IntStack {
    this.nodes.set(node, LOOSE, 0);
    this.suspect(node);
    return this.spreadFrom(node);
  }

  private suspect(node: Node): void {
    if (this.nodes.get(node, SUSPECTED) === 0) this.suspects.push(node);
    this.nodes.set(node, SUSPECTED, 1);
  }

  /** Leaves the node loose if it has none. `alone` says that no loose tree has more than its root. */
  private findWitness(node: Node, alone: boolean): boolean {
    const { graph, forest } = this;
    this.nodes.set(node, LOOSE, 1);
    for (let edge = graph.firstIncoming(node); edge !== NO_EDGE; edge = graph.nextIncoming(edge)) {
      const owner = graph.ownerOf(edge);
      if (this.isLoose(owner) || (!alone && this.isLoose(forest.rootOf(owner)))) continue;
      forest.link(node, owner);
      this.nodes.set(node, LOOSE, 0);
      return true;
    }
    return false;
  }

  /** Goes down from a node that has no witness, but not into any subtree that finds one. */
  private takeApart(top: Node): void {
    const { lost } = this;
    const first = lost.length;
    let anySaved = false;
    lost.push(top);
    this.loosenChildren(top);
    for (let at = first + 1; at < lost.length; at++) {
      const node = lost.items[at];
      if (this.nodes.get(node, HOLDS) > 0 || this.findWitness(node, false)) {
        this.nodes.set(node, LOOSE, 0);
        anySaved = true;
      } else this.loosenChildren(node);
    }
    if (!anySaved) return;
    // A subtree that was saved may point back to nodes that had been given up before it.
    for (let at = first; at < lost.length; at++) {
      const node = lost.items[at];
      if (this.isLoose(node) && this.findWitness(node, true)) this.spreadFrom(node);
    }
    let kept = first;
    for (let at = first; at < lost.length; at++) if (this.isLoose(lost.items[at])) lost.items[kept++] = lost.items[at];
    lost.length = kept;
  }

  private loosenChildren(node: Node): void {
    const { graph, forest } = this;
    for (let slot = 0; !forest.isLeaf(node); slot++) {
      const child = graph.getSlot(node, slot);
      if (forest.parentOf(child) !== node) continue;
      forest.cut(child);
      this.nodes.set(child, LOOSE, 1);
      this.lost.push(child);
    }
  }

  private spreadFrom(start: Node): IntStack {
    const { graph, regained } = this;
    regained.length = 0;
    regained.push(start);
    for (let at = 0; at < regained.length; at++) {
      const node = regained.items[at];
      for (let slot = 0; slot < graph.slotCountOf(node); slot++) {
        const child = graph.getSlot(node, slot);
        if (!this.isLoose(child)) continue;
        this.nodes.set(child, LOOSE, 0);
        this.forest.link(child, node);
        regained.push(child);
      }
    }
    return regained;
  }
}
