/**
 * Which of a trace's objects are alive, decided from the trace alone. No collector is consulted, so a bad trace gets
 * the same verdict on each. Invariant: an object that the model lets a trace use is one that no collector has freed.
 *
 * An object dies at the first safepoint (an allocation or a collection) at which no root reaches it. While a weak
 * reference reaches it, it is only dormant: it keeps its id and its slots, and reading that reference wakes it.
 */
import type { IntStack } from '../../gc/heap/int-stack';
import { InputError } from '../../run/errors';
import { type Id, UnknownId } from '../traces/id';
import { NO_NODE, type Node, ObjectGraph } from './object-graph';
import { ObjectNames } from './object-names';
import { Reachability } from './reachability';

export interface DeathListener {
  unreachable(node: Node): void;
  /** The node is gone for good, and its number will be used again. */
  removed(node: Node): void;
}

export class TraceModel {
  readonly graph = new ObjectGraph();
  private readonly names = new ObjectNames();
  private readonly strong = new Reachability(this.graph);
  /** Counts weak references as roots too. Most traces have none, and never pay for it. */
  private weak: Reachability | undefined;

  constructor(private readonly listener: DeathListener) {}

  /** The objects that may be in the program's hands, and in no root. */
  get unrooted(): Int32Array {
    return this.strong.suspects.view();
  }

  add(id: Id, slotCount: number, line: number): Node {
    const namesake = this.names.find(id);
    if (namesake !== NO_NODE) {
      if (!this.strong.isLoose(namesake)) throw new InputError(`Object ${id} is allocated again while it is alive.`);
      this.names.retire(namesake, line, false);
    }
    const node = this.graph.add(slotCount);
    this.names.name(node, id);
    this.strong.add(node);
    this.weak?.add(node);
    return node;
  }

  /** The object of this id, alive or dormant. */
  named(id: Id): Node {
    return this.names.find(id);
  }

  isAlive(node: Node): boolean {
    return node !== NO_NODE && !this.strong.isLoose(node);
  }

  /** The object of this id, which must be alive. */
  resolve(id: Id | null): Node {
    if (id === null) return NO_NODE;
    const node = this.names.find(id);
    if (this.isAlive(node)) return node;
    if (node === NO_NODE) throw this.names.missing(id);
    throw new UnknownId(`Object ${id} is dead unless a weak reference to it is read first: no root reaches it.`);
  }

  free(node: Node, line: number): void {
    this.names.retire(node, line, true);
  }

  store(object: Node, slot: number, value: Node): void {
    const old = this.graph.setSlot(object, slot, value);
    if (old === value) return;
    const edge = this.graph.edgeOf(object, slot);
    this.strong.edgeAdded(edge, object, value);
    this.weak?.edgeAdded(edge, object, value);
    if (old === NO_NODE) return;
    this.strong.edgeRemoved(object, old);
    this.weak?.edgeRemoved(object, old);
  }

  /** A root has changed. Either value may be `NO_NODE`. */
  rootChanged(old: Node, value: Node): void {
    if (value !== NO_NODE) {
      this.strong.hold(value);
      this.weak?.hold(value);
    }
    if (old !== NO_NODE) {
      this.strong.drop(old);
      this.weak?.drop(old);
    }
  }

  /** Likewise for a weak reference. */
  weakChanged(old: Node, value: Node): void {
    this.weak ??= this.strong.fork();
    if (value !== NO_NODE) this.weak.hold(value);
    if (old !== NO_NODE) this.weak.drop(old);
  }

  /** Gives the dormant object and the dormant ones that it reaches, each after one that points to it. */
  wake(node: Node): Int32Array {
    return this.strong.regain(node).view().slice();
  }

  safepoint(line: number): void {
    const unreachable = this.strong.settle();
    for (let at = 0; at < unreachable.length; at++) this.listener.unreachable(unreachable.items[at]);
    this.remove(this.weak?.settle() ?? unreachable, line);
  }

  private remove(nodes: IntStack, line: number): void {
    for (let at = 0; at < nodes.length; at++) {
      const node = nodes.items[at];
      this.names.retire(node, line, false);
      this.graph.remove(node);
      this.listener.removed(node);
    }
  }
}
