/**
 * A trace's objects and references, kept apart from any heap. A node is a small number, reused once it is removed.
 * Invariant: every slot that is not null is on its target's list of incoming edges.
 */
import { InputError } from '../../heap/errors';
import { grown, IntStack } from '../../heap/int-stack';

export type Node = number & { readonly kind?: 'node' };
/** The null reference. Edge 0 likewise ends a list. */
export const NO_NODE: Node = 0;
export const NO_EDGE = 0;

const MAX_NODES = 1 << 25;
const MAX_EDGES = 1 << 27;
const SIZE_CLASSES = 32;

/** An object's edges are adjacent, in a block of the next power of two. */
const sizeClassOf = (slotCount: number): number => SIZE_CLASSES - Math.clz32(slotCount - 1);

const tooMany = (limit: number, what: string): InputError =>
  new InputError(`A trace may keep at most ${limit.toLocaleString('en-US')} ${what} alive at once.`);

export class ObjectGraph {
  /** Every node is below this. */
  nodeLimit = 1;
  // By node. Like those by edge, the arrays are replaced as they grow.
  slotCount = new Int32Array(1);
  firstEdge = new Int32Array(1);
  firstIncoming = new Int32Array(1);
  // By edge.
  target = new Int32Array(1);
  owner = new Int32Array(1);
  nextIncoming = new Int32Array(1);
  private previousIncoming = new Int32Array(1);
  private edgeLimit = 1;
  private readonly vacantNodes = new IntStack();
  private readonly vacantBlocks = Array.from({ length: SIZE_CLASSES }, () => new IntStack(1));

  add(slotCount: number): Node {
    const node = this.vacantNodes.length > 0 ? this.vacantNodes.pop() : this.newNode();
    this.slotCount[node] = slotCount;
    if (slotCount > 0) this.firstEdge[node] = this.takeBlock(sizeClassOf(slotCount));
    return node;
  }

  /** Whatever still points to it must be removed too before a node is added. */
  remove(node: Node): void {
    const slotCount = this.slotCount[node];
    for (let slot = 0; slot < slotCount; slot++) this.setSlot(node, slot, NO_NODE);
    if (slotCount > 0) this.vacantBlocks[sizeClassOf(slotCount)].push(this.firstEdge[node]);
    this.vacantNodes.push(node);
  }

  getSlot(node: Node, slot: number): Node {
    return this.target[this.firstEdge[node] + slot];
  }

  /** Gives what the slot held before. */
  setSlot(node: Node, slot: number, value: Node): Node {
    const { target, firstIncoming, nextIncoming, previousIncoming } = this;
    const edge = this.firstEdge[node] + slot;
    const old = target[edge];
    if (old !== NO_NODE) {
      const before = previousIncoming[edge];
      const after = nextIncoming[edge];
      if (before === NO_EDGE) firstIncoming[old] = after;
      else nextIncoming[before] = after;
      previousIncoming[after] = before;
    }
    target[edge] = value;
    if (value !== NO_NODE) {
      const after = firstIncoming[value];
      this.owner[edge] = node;
      nextIncoming[edge] = after;
      previousIncoming[edge] = NO_EDGE;
      previousIncoming[after] = firstIncoming[value] = edge;
    }
    return old;
  }

  private newNode(): Node {
    if (this.nodeLimit > MAX_NODES) throw tooMany(MAX_NODES, 'objects');
    const length = ++this.nodeLimit;
    if (length > this.slotCount.length) {
      this.slotCount = grown(this.slotCount, length);
      this.firstEdge = grown(this.firstEdge, length);
      this.firstIncoming = grown(this.firstIncoming, length);
    }
    return length - 1;
  }

  private takeBlock(sizeClass: number): number {
    const vacant = this.vacantBlocks[sizeClass];
    if (vacant.length > 0) return vacant.pop();
    const first = this.edgeLimit;
    const length = first + (1 << sizeClass);
    if (length > MAX_EDGES) throw tooMany(MAX_EDGES, 'slots');
    this.edgeLimit = length;
    if (length > this.target.length) {
      this.target = grown(this.target, length);
      this.owner = grown(this.owner, length);
      this.nextIncoming = grown(this.nextIncoming, length);
      this.previousIncoming = grown(this.previousIncoming, length);
    }
    return first;
  }
}
