/**
 * Chooses a trace's roots, knowing each object's last use: the liveness oracle of Hertz and Berger, "Quantifying the
 * Performance of Garbage Collection vs. Explicit Memory Management".
 *
 * Each object hangs from one of its holders, and these links form a forest. Invariant: at each allocation, the top of
 * every tree is retained or in a module-level variable. So an object that is still to be used is always reachable, and
 * is a root only while nothing holds it. A top that is never used again is forgotten, and what hung from it looks for
 * another holder. To miss a holder costs a redundant root, never a wrong trace.
 */
import { IntStack } from '../../../gc/heap/int-stack';
import { grown } from '../../../run/columns/grown';
import { Forest } from '../../replay/forest';
import { NO_EDGE, NO_NODE, type Node, ObjectGraph } from '../../replay/object-graph';
import { Records } from '../../replay/records';
import type { GctraceWriter } from '../../traces/gctrace-writer';

const ID = 0;
/** How many module-level variables hold it. */
const PINS = 1;
const RETAINED = 2;
const SUSPECTED = 3;
/** It has no references, and its node is only kept until the last one to it goes. */
const FORGOTTEN = 4;
const FIELDS = 5;

/** Bounds the search among the holders of an object that all its own descendants point back to. */
const MAX_HOLDERS_TRIED = 32;

export class Rooting {
  private readonly graph = new ObjectGraph();
  private readonly forest = new Forest();
  private readonly nodes = new Records(FIELDS);
  /** The objects whose standing may have changed since the last allocation. */
  private readonly suspects = new IntStack();
  private readonly nodeById: Int32Array;
  private variables = new Int32Array(1);
  /** The id of the newest object. */
  private clock = 0;

  /** `lastUses` has, by id, the clock at the last event that names the object. */
  constructor(
    private readonly writer: GctraceWriter,
    private readonly lastUses: Int32Array,
  ) {
    this.nodeById = new Int32Array(lastUses.length);
  }

  /** Call it before the allocation is written. */
  allocate(id: number, slotCount: number, isPrebuilt: boolean): void {
    this.settle();
    const node = this.graph.add(slotCount);
    this.nodes.reserve(node);
    this.forest.reserve(node);
    this.nodes.set(node, ID, id);
    this.nodes.set(node, PINS, isPrebuilt ? 1 : 0);
    this.nodes.set(node, FORGOTTEN, 0);
    this.nodeById[id] = node;
    this.clock = id;
    this.suspect(node);
  }

  use(id: number): void {
    if (id === 0 || this.lastUses[id] > this.clock) return;
    const node = this.nodeById[id];
    if (this.forest.parentOf(node) === NO_NODE) this.suspect(node);
  }

  store(id: number, slot: number, valueId: number): void {
    const owner = this.nodeById[id];
    const value = this.nodeById[valueId];
    const old = this.graph.setSlot(owner, slot, value);
    if (old !== value) this.referenceLost(owner, old);
    if (value !== NO_NODE && this.isLoose(value) && this.hang(value, owner)) this.suspect(value);
    this.use(id);
    this.use(valueId);
  }

  setVariable(variable: number, id: number): void {
    this.variables = grown(this.variables, variable + 1);
    const old = this.variables[variable];
    const node = (this.variables[variable] = this.nodeById[id]);
    if (node !== NO_NODE) {
      this.nodes.add(node, PINS, 1);
      if (this.forest.parentOf(node) !== NO_NODE) this.forest.cut(node);
      this.suspect(node);
    }
    if (old !== NO_NODE && this.nodes.add(old, PINS, -1) === 0) this.suspect(old);
  }

  /** Restores the invariant, and writes the changes of roots that it takes. */
  settle(): void {
    const { nodes, suspects } = this;
    while (suspects.length > 0) {
      const node = suspects.pop();
      const id = nodes.get(node, ID);
      const isTop = this.isLoose(node) && !this.findHolder(node);
      const retained = isTop && this.lastUses[id] > this.clock ? 1 : 0;
      if (retained > nodes.get(node, RETAINED)) this.writer.retain(id);
      if (retained < nodes.get(node, RETAINED)) this.writer.release(id);
      nodes.set(node, RETAINED, retained);
      nodes.set(node, SUSPECTED, 0);
      if (isTop && !retained) this.forget(node);
    }
  }

  private suspect(node: Node): void {
    if (this.nodes.get(node, SUSPECTED) === 0) this.suspects.push(node);
    this.nodes.set(node, SUSPECTED, 1);
  }

  private isLoose(node: Node): boolean {
    return this.forest.parentOf(node) === NO_NODE && this.nodes.get(node, PINS) === 0;
  }

  /** Fails if the holder itself hangs from the node. */
  private hang(node: Node, holder: Node): boolean {
    if (holder === node || (!this.forest.isLeaf(node) && this.forest.rootOf(holder) === node)) return false;
    this.forest.link(node, holder);
    return true;
  }

  private findHolder(node: Node): boolean {
    const { graph } = this;
    let edge = graph.firstIncoming(node);
    for (let tried = 0; edge !== NO_EDGE && tried < MAX_HOLDERS_TRIED; tried++, edge = graph.nextIncoming(edge)) {
      if (this.hang(node, graph.ownerOf(edge))) return true;
    }
    return false;
  }

  private forget(node: Node): void {
    const { graph } = this;
    for (let slot = graph.slotCountOf(node) - 1; slot >= 0; slot--) {
      if (graph.getSlot(node, slot) !== NO_NODE) this.referenceLost(node, graph.setSlot(node, slot, NO_NODE));
    }
    this.nodes.set(node, FORGOTTEN, 1);
    if (graph.firstIncoming(node) === NO_EDGE) graph.remove(node);
  }

  private referenceLost(owner: Node, target: Node): void {
    if (target === NO_NODE) return;
    if (this.forest.parentOf(target) === owner) {
      this.forest.cut(target);
      this.suspect(target);
    } else if (this.nodes.get(target, FORGOTTEN) === 1 && this.graph.firstIncoming(target) === NO_EDGE) {
      this.graph.remove(target);
    }
  }
}
