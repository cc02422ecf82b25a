/** Plays a trace's events on a heap. Invariant: the model has passed each event before the heap, which checks nothing, sees it. */
import type { Heap } from '../../gc/heap/heap';
import { IntStack } from '../../gc/heap/int-stack';
import { NULL, type SiteId } from '../../gc/heap/layout';
import { grown } from '../../run/columns/grown';
import { InputError } from '../../run/errors';
import type { SiteSource } from '../../run/stacks';
import { ABSENT, Id, IdTable, UnknownId } from '../traces/id';
import type { TraceSink } from '../traces/trace-format';
import { BlockReplayer } from './block-replayer';
import { HeapObjects } from './heap-objects';
import { checkCount, checkShape, MAX_ENTRIES, MAX_THREADS } from './limits';
import { NO_NODE, type Node } from './object-graph';
import { TraceModel } from './trace-model';

/** The entries of one of the heap's tables, by the trace's keys, with the node that each holds. */
class KeyedEntries {
  readonly indexes = new IdTable();
  nodes = new Int32Array(1);

  constructor(private readonly what: string) {}

  add(key: Id, index: number): void {
    checkCount(this.indexes.size + 1, MAX_ENTRIES, `${this.what}s`);
    this.indexes.set(key, index);
    this.nodes = grown(this.nodes, index + 1);
  }

  indexOf(key: Id): number {
    const index = this.indexes.get(key);
    if (index === ABSENT) throw new UnknownId(`There is no ${this.what} ${key}.`);
    return index;
  }

  /** Gives the node that the entry held. */
  swap(index: number, node: Node): Node {
    const old = this.nodes[index];
    this.nodes[index] = node;
    return old;
  }
}

export class Replayer implements TraceSink {
  line = 0;
  readonly blocks: BlockReplayer;
  readonly objects: HeapObjects;
  private readonly model: TraceModel;
  private readonly stack = new IntStack();
  private readonly roots = new KeyedEntries('root');
  private readonly weaks = new KeyedEntries('weak reference');
  /** By node: how often it is retained, and while it is, its one entry in the root table. */
  private retainCount = new Int32Array(1);
  private retainRoot = new Int32Array(1);
  private readonly threads = new IdTable();
  private thread = 0;

  constructor(private readonly heap: Heap) {
    this.blocks = new BlockReplayer(heap, this);
    this.objects = new HeapObjects(heap);
    this.model = new TraceModel(this.objects);
    this.threads.set(new Id(), this.thread);
  }

  declareSite(source: SiteSource): SiteId {
    return this.heap.sites.declare(source);
  }

  allocate(id: Id, sizeBytes: number, slotCount: number, site: SiteId): void {
    checkShape(sizeBytes, slotCount);
    this.safepoint();
    const node = this.model.add(id, slotCount | 0, this.line);
    this.objects.place(node, this.heap.allocate(sizeBytes | 0, slotCount | 0, site), sizeBytes, site);
  }

  allocatePrebuilt(id: Id, sizeBytes: number, slotCount: number, site: SiteId): void {
    checkShape(sizeBytes, slotCount);
    const node = this.model.add(id, slotCount | 0, this.line);
    this.objects.place(node, this.heap.allocatePrebuilt(sizeBytes | 0, slotCount | 0, site), sizeBytes, site);
    this.model.rootChanged(NO_NODE, node);
  }

  store(object: Id, slot: number, value: Id | null, site: SiteId): void {
    const { model, objects } = this;
    const owner = model.resolve(object);
    const slotCount = model.graph.slotCountOf(owner);
    if (slot >= slotCount) {
      const slots = slotCount === 0 ? 'no slots' : `slots 0 to ${slotCount - 1}`;
      throw new InputError(`Slot ${slot} is out of range: object ${object} has ${slots}.`);
    }
    const target = model.resolve(value);
    model.store(owner, slot | 0, target);
    this.heap.store(objects.refOf(owner), slot | 0, objects.refOf(target), site);
  }

  use(id: Id): void {
    this.model.resolve(id);
  }

  retain(id: Id): void {
    const node = this.model.resolve(id);
    if (node >= this.retainCount.length) {
      this.retainCount = grown(this.retainCount, node + 1);
      this.retainRoot = grown(this.retainRoot, node + 1);
    }
    if (this.retainCount[node]++ > 0) return;
    this.model.rootChanged(NO_NODE, node);
    this.retainRoot[node] = this.heap.addRoot(this.objects.refOf(node));
  }

  release(id: Id): void {
    const node = this.model.resolve(id);
    if (!this.isRetained(node)) throw new InputError(`Object ${id} is released more often than it was retained.`);
    if (--this.retainCount[node] === 0) this.unroot(node);
  }

  free(id: Id): void {
    const node = this.model.resolve(id);
    this.objects.unreachable(node);
    if (this.isRetained(node)) this.unroot(node);
    this.model.free(node, this.line);
  }

  setRoot(key: Id, value: Id | null): void {
    const { heap, roots } = this;
    const node = this.model.resolve(value);
    let index = roots.indexes.get(key);
    if (index === ABSENT) roots.add(key, (index = heap.addRoot(this.objects.refOf(node))));
    else heap.setRoot(index, this.objects.refOf(node));
    this.model.rootChanged(roots.swap(index, node), node);
  }

  removeRoot(key: Id): void {
    const index = this.roots.indexOf(key);
    this.roots.indexes.delete(key);
    this.model.rootChanged(this.roots.swap(index, NO_NODE), NO_NODE);
    this.heap.removeRoot(index);
  }

  push(value: Id | null): void {
    const node = this.model.resolve(value);
    checkCount(this.stack.length + 1, MAX_ENTRIES, 'entries on the shadow stack');
    this.stack.push(node);
    this.model.rootChanged(NO_NODE, node);
    this.heap.push(this.objects.refOf(node));
  }

  pop(): void {
    if (this.stack.length === 0) throw new InputError('The shadow stack is empty, so there is nothing to pop.');
    this.model.rootChanged(this.stack.pop(), NO_NODE);
    this.heap.pop();
  }

  setStack(index: number, value: Id | null): void {
    const { stack } = this;
    if (index >= stack.length) {
      throw new InputError(`Stack index ${index} is out of range: the shadow stack is ${stack.length} deep.`);
    }
    const node = this.model.resolve(value);
    this.model.rootChanged(stack.items[index], node);
    stack.items[index] = node;
    this.heap.setStack(index | 0, this.objects.refOf(node));
  }

  addWeak(key: Id, value: Id | null): void {
    const node = this.model.resolve(value);
    if (this.weaks.indexes.get(key) !== ABSENT) this.removeWeak(key);
    const index = this.heap.addWeak(this.objects.refOf(node));
    this.weaks.add(key, index);
    this.model.weakChanged(this.weaks.swap(index, node), node);
  }

  readWeak(key: Id, value: Id | null): void {
    const { heap, model, objects, weaks } = this;
    const index = weaks.indexOf(key);
    if (value === null) return model.weakChanged(weaks.swap(index, NO_NODE), NO_NODE);
    const node = weaks.nodes[index];
    if (node === NO_NODE || model.named(value) !== node) {
      throw new InputError(`Weak reference ${key} does not refer to object ${value}.`);
    }
    const ref = heap.getWeak(index);
    if (model.isAlive(node)) return;
    // This collector may have freed what the traced program's had not.
    const inHand = model.unrooted.slice();
    const woken = model.wake(node);
    if (ref !== NULL && ref === objects.refOf(node) && objects.areIntact(woken, model.graph)) return;
    objects.rebuild(woken, model.graph, inHand);
    heap.removeWeak(index);
    // The table hands the vacant entry out again, so the key's index stands.
    heap.addWeak(objects.refOf(node));
  }

  removeWeak(key: Id): void {
    const index = this.weaks.indexOf(key);
    this.weaks.indexes.delete(key);
    this.model.weakChanged(this.weaks.swap(index, NO_NODE), NO_NODE);
    this.heap.removeWeak(index);
  }

  collect(site: SiteId): void {
    this.safepoint();
    this.heap.collect(site);
  }

  switchThread(id: Id): void {
    let thread = this.threads.get(id);
    if (thread === ABSENT) {
      thread = this.threads.size;
      checkCount(thread + 1, MAX_THREADS, 'threads');
      this.threads.set(id, thread);
    }
    if (thread !== this.thread) this.heap.switchThread((this.thread = thread));
  }

  namePhase(name: string | null): void {
    this.heap.namePhase(name);
  }

  /** Here a collector may run, so whatever no root reaches dies. */
  safepoint(): void {
    this.model.safepoint(this.line);
  }

  private isRetained(node: Node): boolean {
    return node < this.retainCount.length && this.retainCount[node] > 0;
  }

  private unroot(node: Node): void {
    this.retainCount[node] = 0;
    this.model.rootChanged(node, NO_NODE);
    this.heap.removeRoot(this.retainRoot[node]);
  }
}
