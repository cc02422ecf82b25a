/**
 * A trace's objects and references, kept apart from any heap. A node is a small number, reused once it is removed.
 * Invariant: every slot that is not null is on its target's list of incoming edges.
 */
import { IntStack } from '../../gc/heap/int-stack';
import { checkCount, MAX_LIVE_OBJECTS, MAX_LIVE_SLOTS } from './limits';
import { Records } from './records';

export type Node = number & { readonly kind?: 'node' };
/** The null reference. Edge 0 likewise ends a list. */
export const NO_NODE: Node = 0;
export const NO_EDGE = 0;

const SLOT_COUNT = 0;
const FIRST_EDGE = 1;
const FIRST_INCOMING = 2;
const NODE_FIELDS = 3;

const TARGET = 0;
const OWNER = 1;
const NEXT_INCOMING = 2;
const PREVIOUS_INCOMING = 3;
const EDGE_FIELDS = 4;

const SIZE_CLASSES = 32;

/** An object's edges are adjacent, in a block of the next power of two. */
const sizeClassOf = (slotCount: number): number => SIZE_CLASSES - Math.clz32(slotCount - 1);

export class ObjectGraph {
  /** Every node, and every edge, is below these. */
  nodeLimit = 1;
  edgeLimit = 1;
  private readonly nodes = new Records(NODE_FIELDS);
  private readonly edges = new Records(EDGE_FIELDS);
  private readonly vacantNodes = new IntStack();
  private readonly vacantBlocks = Array.from({ length: SIZE_CLASSES }, () => new IntStack(1));

  add(slotCount: number): Node {
    const node = this.vacantNodes.length > 0 ? this.vacantNodes.pop() : this.newNode();
    this.nodes.set(node, SLOT_COUNT, slotCount);
    if (slotCount > 0) this.nodes.set(node, FIRST_EDGE, this.takeBlock(sizeClassOf(slotCount)));
    return node;
  }

  /** Whatever still points to it must be removed too before a node is added. */
  remove(node: Node): void {
    const slotCount = this.slotCountOf(node);
    const first = this.nodes.get(node, FIRST_EDGE);
    for (let edge = first; edge < first + slotCount; edge++) this.clear(edge);
    if (slotCount > 0) this.vacantBlocks[sizeClassOf(slotCount)].push(first);
    this.vacantNodes.push(node);
  }

  slotCountOf(node: Node): number {
    return this.nodes.get(node, SLOT_COUNT);
  }

  edgeOf(node: Node, slot: number): number {
    return this.nodes.get(node, FIRST_EDGE) + slot;
  }

  getSlot(node: Node, slot: number): Node {
    return this.targetOf(this.edgeOf(node, slot));
  }

  /** Gives what the slot held before. */
  setSlot(node: Node, slot: number, value: Node): Node {
    const { nodes, edges } = this;
    const edge = this.edgeOf(node, slot);
    const old = this.clear(edge);
    if (value === NO_NODE) return old;
    const after = nodes.get(value, FIRST_INCOMING);
    edges.set(edge, TARGET, value);
    edges.set(edge, OWNER, node);
    edges.set(edge, NEXT_INCOMING, after);
    edges.set(edge, PREVIOUS_INCOMING, NO_EDGE);
    edges.set(after, PREVIOUS_INCOMING, edge);
    nodes.set(value, FIRST_INCOMING, edge);
    return old;
  }

  /** The newest edge comes first. */
  firstIncoming(node: Node): number {
    return this.nodes.get(node, FIRST_INCOMING);
  }

  nextIncoming(edge: number): number {
    return this.edges.get(edge, NEXT_INCOMING);
  }

  ownerOf(edge: number): Node {
    return this.edges.get(edge, OWNER);
  }

  targetOf(edge: number): Node {
    return this.edges.get(edge, TARGET);
  }

  /** Searches from both ends at once, so that neither a wide array nor a much-shared object makes it slow. */
  pointsTo(owner: Node, target: Node): boolean {
    const slotCount = this.slotCountOf(owner);
    let edge = this.firstIncoming(target);
    for (let slot = 0; slot < slotCount && edge !== NO_EDGE; slot++, edge = this.nextIncoming(edge)) {
      if (this.getSlot(owner, slot) === target || this.ownerOf(edge) === owner) return true;
    }
    return false;
  }

  /** Gives what the edge pointed to. */
  private clear(edge: number): Node {
    const { edges } = this;
    const target = edges.get(edge, TARGET);
    if (target === NO_NODE) return target;
    const before = edges.get(edge, PREVIOUS_INCOMING);
    const after = edges.get(edge, NEXT_INCOMING);
    if (before === NO_EDGE) this.nodes.set(target, FIRST_INCOMING, after);
    else edges.set(before, NEXT_INCOMING, after);
    edges.set(after, PREVIOUS_INCOMING, before);
    edges.set(edge, TARGET, NO_NODE);
    return target;
  }

  private newNode(): Node {
    checkCount(this.nodeLimit, MAX_LIVE_OBJECTS, 'objects alive at once');
    this.nodes.reserve(this.nodeLimit);
    return this.nodeLimit++;
  }

  private takeBlock(sizeClass: number): number {
    const vacant = this.vacantBlocks[sizeClass];
    if (vacant.length > 0) return vacant.pop();
    const first = this.edgeLimit;
    const last = first + (1 << sizeClass) - 1;
    checkCount(last, MAX_LIVE_SLOTS, 'slots alive at once');
    this.edges.reserve(last);
    this.edgeLimit = last + 1;
    return first;
  }
}
