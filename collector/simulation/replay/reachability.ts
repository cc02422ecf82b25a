/**
 * Exact reachability in a changing graph, cycles included, without ever tracing the whole of it.
 *
 * Each node keeps one incoming edge as its witness, and the witnesses form a forest. Invariant: the root of every
 * tree is held by the program, or is a suspect that `settle` will look at. Losing any other edge costs nothing.
 * A suspect looks for a new witness outside its own tree; only if it has none do its children become suspects too.
 *
 * That alone is slow when a program moves its only way into a structure, as a cursor does in a doubly linked list: the
 * new way in lies within the suspect's own tree. So the latest ways in are remembered, and the witnesses between one
 * and the suspect are turned round. And taking a tree apart stops as soon as its root is found to be reachable.
 */
import { IntStack } from '../../gc/heap/int-stack';
import { Forest } from './forest';
import { MAX_LIVE_SLOTS } from './limits';
import { NO_EDGE, NO_NODE, type Node, type ObjectGraph } from './object-graph';
import { Records } from './records';

const HOLDS = 0;
/** 1 while the node is among the suspects. */
const SUSPECTED = 1;
/** 1 on a lost node, and during `settle` on the root of a tree that may be lost. */
const LOOSE = 2;
const FIELDS = 3;

const REMEMBERED_ENTRIES = 8;
/** A suspect tries this many of its incoming edges before the remembered entries, and the others after. */
const FIRST_EDGES = 8;

export class Reachability {
  /** With the held nodes, these reach everything that is not lost. */
  readonly suspects = new IntStack();
  private readonly forest = new Forest();
  private readonly nodes = new Records(FIELDS);
  /** What `settle` and `regain` give. Each is valid until the next call of either. */
  private readonly lost = new IntStack();
  private readonly regained = new IntStack();
  /** The latest ways into the middle of a tree, in a ring: an edge, or a held node negated. Any may be out of date. */
  private readonly entries = new Int32Array(REMEMBERED_ENTRIES);
  private entryCount = 0;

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
    if (this.forest.parentOf(node) !== NO_NODE) this.remember(-node);
  }

  drop(node: Node): void {
    if (this.nodes.add(node, HOLDS, -1) === 0 && this.forest.parentOf(node) === NO_NODE) this.suspect(node);
  }

  edgeAdded(edge: number, owner: Node, target: Node): void {
    const parent = this.forest.parentOf(target);
    if (parent !== NO_NODE && parent !== owner) this.remember(edge);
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
      if (this.nodes.get(node, HOLDS) === 0 && !this.rescue(node)) this.takeApart(node);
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

  private remember(entry: number): void {
    this.entries[this.entryCount] = entry;
    this.entryCount = (this.entryCount + 1) % REMEMBERED_ENTRIES;
  }

  /** Tries the cheap ways to keep a suspect. Leaves it loose if they fail. */
  private rescue(top: Node): boolean {
    if (this.forest.isLeaf(top)) return this.findWitness(top, true);
    if (this.findWitness(top, false, FIRST_EDGES)) return true;
    for (let age = 1; age <= REMEMBERED_ENTRIES; age++) {
      const at = (this.entryCount + REMEMBERED_ENTRIES - age) % REMEMBERED_ENTRIES;
      if (this.entries[at] !== 0 && this.enter(at, top)) return true;
    }
    return this.findWitness(top, false);
  }

  /** If the entry leads into the loose tree, hangs as much of it from there as points back. Whether its top did. */
  private enter(at: number, top: Node): boolean {
    const { graph, forest, entries } = this;
    const entry = entries[at];
    let node = entry < 0 ? -entry : graph.targetOf(entry);
    let above = entry < 0 ? NO_NODE : graph.ownerOf(entry);
    const isOpen = entry < 0 ? this.nodes.get(node, HOLDS) > 0 : node !== NO_NODE && forest.parentOf(node) !== above;
    if (!isOpen || forest.parentOf(node) === NO_NODE) entries[at] = 0;
    if (entries[at] === 0 || forest.rootOf(node) !== top) return false;
    if (above !== NO_NODE && this.isLoose(forest.rootOf(above))) return false;
    while (node !== top) {
      const parent = forest.parentOf(node);
      forest.cut(node);
      if (above !== NO_NODE) forest.link(node, above);
      if (!graph.pointsTo(node, parent)) return false;
      above = node;
      node = parent;
    }
    forest.link(top, above);
    this.nodes.set(top, LOOSE, 0);
    return true;
  }

  /** Leaves the node loose if it has none. `alone` says that no loose tree has more than its root. */
  private findWitness(node: Node, alone: boolean, maxEdges = MAX_LIVE_SLOTS): boolean {
    const { graph, forest } = this;
    this.nodes.set(node, LOOSE, 1);
    let edge = graph.firstIncoming(node);
    for (let tried = 0; edge !== NO_EDGE && tried < maxEdges; tried++, edge = graph.nextIncoming(edge)) {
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
    let unchecked = false;
    lost.push(top);
    this.loosenChildren(top);
    for (let at = first + 1, checkAt = at; at < lost.length; at++) {
      const node = lost.items[at];
      if (this.isLoose(node) && !this.loosen(node)) anySaved = unchecked = true;
      // Each check waits until the work since the last has paid for it.
      if (!unchecked || at < checkAt) continue;
      this.takeBack(first, at + 1);
      unchecked = false;
      checkAt = 2 * at - first;
    }
    if (!anySaved) return;
    this.takeBack(first, lost.length);
    let kept = first;
    for (let at = first; at < lost.length; at++) if (this.isLoose(lost.items[at])) lost.items[kept++] = lost.items[at];
    lost.length = kept;
  }

  /** Whether a node whose witness is loose has to be given up too. */
  private loosen(node: Node): boolean {
    if (this.nodes.get(node, HOLDS) > 0 || this.findWitness(node, false)) {
      this.nodes.set(node, LOOSE, 0);
      return false;
    }
    this.loosenChildren(node);
    return true;
  }

  /** A subtree that was saved may point back to nodes that had been given up before it. */
  private takeBack(first: number, end: number): void {
    for (let at = first; at < end; at++) {
      const node = this.lost.items[at];
      if (this.isLoose(node) && this.findWitness(node, end === this.lost.length)) this.spreadFrom(node);
    }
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
