/** The workload API straight onto the heap, with no checks: a reference is an address. For the built-in workloads. */
import type { Heap as WorkloadHeap, Ref } from 'gclens/workload';
import type { Heap } from '../../gc/heap/heap';
import { dataOffsetFor, HEADER_BYTES, MAX_OBJECT_BYTES, MAX_SLOTS, sizeOf, slotCountOf } from '../../gc/heap/layout';
import { InputError } from '../../run/errors';
import type { Caller } from './caller';

const NUMBER_BOX_BYTES = HEADER_BYTES + Float64Array.BYTES_PER_ELEMENT;
const LAST_ASCII = 0x7f;
/** Short ASCII strings are quicker to build by hand than through a decoder. */
const SHORT_STRING_BYTES = 32;

function tooLarge(): InputError {
  return new InputError(`An object may have at most ${MAX_SLOTS} slots and ${MAX_OBJECT_BYTES} bytes.`);
}

/**
 * The frequent operations are closures, not methods. V8 compiles a closure that has one instance with its `this` as a
 * constant, and so with the heap, the collector and their typed arrays: no chain of loads is left on a fast path.
 */
export class DirectHeap implements WorkloadHeap {
  constructor(
    private readonly heap: Heap,
    private readonly caller: Caller,
  ) {}

  readonly allocate = (slots: number, dataBytes = 0): Ref => {
    // The one check: an argument such as gcbench's `array` must not overflow the address arithmetic.
    if (slots > MAX_SLOTS || dataBytes > MAX_OBJECT_BYTES) throw tooLarge();
    return this.heap.allocate(dataOffsetFor(slots) + dataBytes, slots, this.caller.site) as Ref;
  };

  allocatePrebuilt(slots: number, dataBytes = 0): Ref {
    return this.heap.allocatePrebuilt(dataOffsetFor(slots) + dataBytes, slots, this.caller.site) as Ref;
  }

  readonly boxNumber = (value: number): Ref => {
    const box = this.heap.allocate(NUMBER_BOX_BYTES, 0, this.caller.site);
    this.heap.writeFloat(box, 0, value);
    return box as Ref;
  };

  readonly unboxNumber = (box: Ref): number => this.heap.readFloat(box, 0);

  readonly boxString = (text: string): Ref => {
    const { heap } = this;
    const length = Buffer.byteLength(text);
    const encoded = length === text.length ? undefined : Buffer.from(text);
    const box = heap.allocate(HEADER_BYTES + length, 0, this.caller.site);
    for (let i = 0; i < length; i++) heap.writeByte(box, i, encoded ? encoded[i] : text.charCodeAt(i));
    return box as Ref;
  };

  readonly unboxString = (box: Ref): string => {
    const { heap } = this;
    const length = this.dataBytes(box);
    let text = '';
    while (text.length < length && length <= SHORT_STRING_BYTES) {
      const byte = heap.readByte(box, text.length);
      if (byte > LAST_ASCII) break;
      text += String.fromCharCode(byte);
    }
    if (text.length === length) return text;
    return Buffer.from(Uint8Array.from({ length }, (_, i) => heap.readByte(box, i))).toString();
  };

  readonly load = (object: Ref, slot: number): Ref => this.heap.load(object, slot) as Ref;

  readonly store = (object: Ref, slot: number, value: Ref): void =>
    this.heap.store(object, slot, value, this.caller.site);

  readonly slotCount = (object: Ref): number => slotCountOf(this.heap.words, object);

  readonly dataBytes = (object: Ref): number => sizeOf(this.heap.words, object) - dataOffsetFor(this.slotCount(object));

  readonly readByte = (object: Ref, index: number): number => this.heap.readByte(object, index);

  readonly writeByte = (object: Ref, index: number, value: number): void => this.heap.writeByte(object, index, value);

  readonly readInt = (object: Ref, index: number): number => this.heap.readInt(object, index);

  readonly writeInt = (object: Ref, index: number, value: number): void => this.heap.writeInt(object, index, value);

  readonly readFloat = (object: Ref, index: number): number => this.heap.readFloat(object, index);

  readonly writeFloat = (object: Ref, index: number, value: number): void => this.heap.writeFloat(object, index, value);

  readonly push = (ref: Ref): number => this.heap.push(ref);

  readonly pop = (): Ref => this.heap.pop() as Ref;

  readonly getStack = (index: number): Ref => this.heap.getStack(index) as Ref;

  readonly setStack = (index: number, ref: Ref): void => this.heap.setStack(index, ref);

  addRoot(ref: Ref): number {
    return this.heap.addRoot(ref);
  }

  readonly getRoot = (index: number): Ref => this.heap.getRoot(index) as Ref;

  readonly setRoot = (index: number, ref: Ref): void => this.heap.setRoot(index, ref);

  removeRoot(index: number): void {
    this.heap.removeRoot(index);
  }

  addWeak(ref: Ref): number {
    return this.heap.addWeak(ref);
  }

  getWeak(index: number): Ref {
    return this.heap.getWeak(index) as Ref;
  }

  removeWeak(index: number): void {
    this.heap.removeWeak(index);
  }

  collect(): void {
    this.heap.collect(this.caller.site);
  }

  phase(name: string | null): void {
    this.heap.namePhase(name);
  }
}
