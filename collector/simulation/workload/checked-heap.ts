/** The workload API for users' code: every argument is checked, so that a mistake is an error and never a broken heap. */
import { inspect } from 'node:util';
import type { Heap as WorkloadHeap, Ref } from 'gclens/workload';
import type { Heap } from '../../gc/heap/heap';
import { dataOffsetFor, MAX_OBJECT_BYTES, MAX_SLOTS, NULL, slotCountOf } from '../../gc/heap/layout';
import { InputError } from '../../run/errors';
import { Caller } from './caller';
import { DirectHeap } from './direct-heap';
import { Handles } from './handles';

const MAX_STACK_ENTRIES = 1 << 26;
const STACK_IS_FULL = `The shadow stack is full at ${MAX_STACK_ENTRIES} entries. Is a heap.pop missing?`;
/** A shape whose two numbers have no other bits needs no closer look. */
const SMALL_MASK = 0xffff;
const INT_BYTES = Int32Array.BYTES_PER_ELEMENT;
const FLOAT_BYTES = Float64Array.BYTES_PER_ELEMENT;

function refuseIndex(what: string, index: number, count: number): never {
  throw new InputError(
    `${what} ${inspect(index)} is out of range: ${count > 0 ? `it must be a whole number from 0 to ${count - 1}` : 'there is none'}.`,
  );
}

function checkIndex(what: string, index: number, count: number): number {
  return index >>> 0 === index && index < count ? index | 0 : refuseIndex(what, index, count);
}

function refuse(message: string): never {
  throw new InputError(message);
}

function checkType<T>(value: T, type: 'number' | 'string'): T {
  if (typeof value === type) return value;
  throw new InputError(`Expected a ${type}, not ${typeof value}.`);
}

function checkShape(slots: number, dataBytes: number): void {
  checkIndex('The slot count', slots, MAX_SLOTS + 1);
  checkIndex('The data size', dataBytes, MAX_OBJECT_BYTES - dataOffsetFor(slots) + 1);
}

/** Which indexes of a root or weak table are in use. */
class OpenEntries {
  private readonly open: boolean[] = [];

  constructor(private readonly what: string) {}

  add(index: number): number {
    this.open[index] = true;
    return index;
  }

  check(index: number): number {
    if (typeof index === 'number' && this.open[index]) return index;
    throw new InputError(`There is no ${this.what} ${String(index)}: it was never added, or has been removed.`);
  }

  remove(index: number): number {
    this.open[this.check(index)] = false;
    return index;
  }
}

/** As in `DirectHeap`, the frequent operations are closures. */
export class CheckedHeap implements WorkloadHeap {
  private readonly relay = new Caller();
  private readonly direct: DirectHeap;
  private readonly handles: Handles;
  private readonly roots = new OpenEntries('root');
  private readonly weaks = new OpenEntries('weak reference');

  constructor(
    private readonly heap: Heap,
    private readonly caller = new Caller(),
  ) {
    this.direct = new DirectHeap(heap, this.relay);
    this.handles = new Handles(heap);
  }

  readonly allocate = (slots: number, dataBytes = 0): Ref => {
    if ((slots & SMALL_MASK) !== slots || (dataBytes & SMALL_MASK) !== dataBytes) checkShape(slots, dataBytes);
    return this.handles.born(
      this.heap.allocate(dataOffsetFor(slots) + dataBytes, slots | 0, this.caller.takeSite()),
    ) as Ref;
  };

  allocatePrebuilt(slots: number, dataBytes = 0): Ref {
    checkShape(slots, dataBytes);
    return this.handles.bornPrebuilt(this.atSite().allocatePrebuilt(slots | 0, dataBytes | 0)) as Ref;
  }

  readonly boxNumber = (value: number): Ref => this.born(this.atSite().boxNumber(checkType(value, 'number')));

  readonly unboxNumber = (box: Ref): number => this.readFloat(box, 0);

  boxString(text: string): Ref {
    checkShape(0, Buffer.byteLength(checkType(text, 'string')));
    return this.born(this.atSite().boxString(text));
  }

  unboxString(box: Ref): string {
    return this.direct.unboxString(this.object(box));
  }

  readonly load = (object: Ref, slot: number): Ref => {
    const { heap, handles } = this;
    const ref = handles.object(object);
    return handles.handleFor(heap.load(ref, checkIndex('Slot', slot, slotCountOf(heap.words, ref)))) as Ref;
  };

  readonly store = (object: Ref, slot: number, value: Ref): void => {
    const { heap, handles } = this;
    const ref = handles.object(object);
    heap.store(
      ref,
      checkIndex('Slot', slot, slotCountOf(heap.words, ref)),
      handles.value(value),
      this.caller.takeSite(),
    );
  };

  readonly slotCount = (object: Ref): number => this.direct.slotCount(this.object(object));

  readonly dataBytes = (object: Ref): number => this.direct.dataBytes(this.object(object));

  readonly readByte = (object: Ref, index: number): number => this.heap.readByte(this.holding(object, index, 1), index);

  readonly writeByte = (object: Ref, index: number, value: number): void =>
    this.heap.writeByte(this.holding(object, index, 1), index, checkType(value, 'number'));

  readonly readInt = (object: Ref, index: number): number =>
    this.heap.readInt(this.holding(object, index, INT_BYTES), index);

  readonly writeInt = (object: Ref, index: number, value: number): void =>
    this.heap.writeInt(this.holding(object, index, INT_BYTES), index, checkType(value, 'number'));

  readonly readFloat = (object: Ref, index: number): number =>
    this.heap.readFloat(this.holding(object, index, FLOAT_BYTES), index);

  readonly writeFloat = (object: Ref, index: number, value: number): void =>
    this.heap.writeFloat(this.holding(object, index, FLOAT_BYTES), index, checkType(value, 'number'));

  readonly push = (ref: Ref): number => {
    const { heap } = this;
    if (heap.stackDepth === MAX_STACK_ENTRIES) refuse(STACK_IS_FULL);
    return heap.push(this.handles.value(ref));
  };

  readonly pop = (): Ref => {
    const { heap } = this;
    if (heap.stackDepth === 0) refuse('Nothing to pop: the shadow stack is empty.');
    return this.handles.handleFor(heap.pop()) as Ref;
  };

  readonly getStack = (index: number): Ref => {
    const { heap } = this;
    return this.handles.handleFor(heap.getStack(checkIndex('Stack entry', index, heap.stackDepth))) as Ref;
  };

  readonly setStack = (index: number, ref: Ref): void => {
    const address = this.handles.value(ref);
    // What leaves a root stays valid until the next allocation.
    this.getStack(index);
    this.heap.setStack(index, address);
  };

  addRoot(ref: Ref): number {
    const address = this.address(ref);
    const index = this.roots.add(this.direct.addRoot(address));
    this.handles.rootChanging(index, NULL, address);
    return index;
  }

  getRoot(index: number): Ref {
    return this.handle(this.direct.getRoot(this.roots.check(index)));
  }

  setRoot(index: number, ref: Ref): void {
    const address = this.address(ref);
    this.handles.rootChanging(index, this.direct.getRoot(this.roots.check(index)), address);
    this.direct.setRoot(index, address);
  }

  removeRoot(index: number): void {
    this.handles.rootChanging(index, this.direct.getRoot(this.roots.remove(index)), NULL);
    this.direct.removeRoot(index);
  }

  addWeak(ref: Ref): number {
    return this.weaks.add(this.direct.addWeak(this.address(ref)));
  }

  getWeak(index: number): Ref {
    return this.handle(this.direct.getWeak(this.weaks.check(index)));
  }

  removeWeak(index: number): void {
    this.direct.removeWeak(this.weaks.remove(index));
  }

  collect(): void {
    this.atSite().collect();
    this.handles.expire();
  }

  phase(name: string | null): void {
    this.direct.phase(name === null ? null : checkType(name, 'string'));
  }

  private atSite(): DirectHeap {
    this.relay.site = this.caller.takeSite();
    return this.direct;
  }

  private born(address: Ref): Ref {
    return this.handles.born(address) as Ref;
  }

  private handle(address: Ref): Ref {
    return this.handles.handleFor(address) as Ref;
  }

  private address(handle: Ref): Ref {
    return this.handles.value(handle) as Ref;
  }

  private object(handle: Ref): Ref {
    return this.handles.object(handle) as Ref;
  }

  /** The address of an object whose data has an element of this size at this index. */
  private holding(handle: Ref, index: number, elementBytes: number): Ref {
    const ref = this.object(handle);
    checkIndex('Data index', index, Math.floor(this.direct.dataBytes(ref) / elementBytes));
    return ref;
  }
}
