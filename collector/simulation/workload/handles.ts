/**
 * The references that users' workloads hold. A handle is the object's serial number, so it is the same wherever the
 * object moves. Invariant: a handle resolves only if it was obtained since the last allocation or sits in a root, so a
 * stale reference is caught the first time, on every collector, whether or not a collection happened to run.
 */
import type { Heap } from '../../gc/heap/heap';
import { IntStack } from '../../gc/heap/int-stack';
import { NULL, type Ref, SERIAL_WORD, serialOf, siteOf, WORD_SHIFT } from '../../gc/heap/layout';
import { InputError } from '../../run/errors';
import { DisplacedHandles } from './displaced-handles';
import { StackFinder } from './stack-finder';

/** An entry of the cache is a handle, its address, and the epoch in which that was right, padded to four words. */
const ENTRY_SHIFT = 2;
const ADDRESS = 1;
const EPOCH = 2;
const CACHE_ENTRIES = 1 << 12;
const ENTRY_MASK = (CACHE_ENTRIES - 1) << ENTRY_SHIFT;

const entryOf = (handle: number): number => (handle << ENTRY_SHIFT) & ENTRY_MASK;

function refuseNull(): never {
  throw new InputError('Expected an object, not NULL.');
}

/**
 * Most uses are of the newest object or of the one last read, so those two are kept in fields, through which V8 passes
 * them in registers. The fast paths are short, so that it inlines them all into the workload.
 */
export class Handles {
  /** Goes up whenever objects may have moved or died. */
  private epoch = 1;
  private newestHandle = NULL;
  private newestRef = NULL;
  private latestHandle = NULL;
  private latestRef = NULL;
  private readonly words: Int32Array;
  /** The other handles lately given out, direct-mapped. */
  private readonly cache = new Int32Array(CACHE_ENTRIES << ENTRY_SHIFT);
  private readonly displaced = new DisplacedHandles();
  private displacedIn = 0;
  /** The root-table entries that hold each object. */
  private readonly rootsBySerial = new Map<number, Set<number>>();
  private readonly prebuilt = new IntStack();
  private readonly stack: StackFinder;

  constructor(private readonly heap: Heap) {
    this.words = heap.words;
    this.stack = new StackFinder(heap);
  }

  /** Call after anything that may have collected. */
  expire(): void {
    this.epoch++;
    this.newestHandle = this.newestRef = this.latestHandle = this.latestRef = NULL;
  }

  /** The handle of the object just allocated. All others expire. */
  born(ref: Ref): number {
    const serial = this.heap.lastSerial;
    this.epoch++;
    this.latestHandle = this.latestRef = NULL;
    // Only so that a stale use can be told where its object was born.
    this.cache[entryOf(serial) + ADDRESS] = this.newestRef = ref;
    return (this.newestHandle = serial);
  }

  bornPrebuilt(ref: Ref): number {
    this.prebuilt.push(ref);
    return this.handleFor(ref);
  }

  handleFor(ref: Ref): number {
    if (ref === NULL) return NULL;
    if (this.latestRef !== NULL && this.latestRef !== ref) this.remember(this.latestHandle, this.latestRef);
    this.latestRef = ref;
    return (this.latestHandle = this.words[(ref >> WORD_SHIFT) + SERIAL_WORD]);
  }

  /** The address behind a handle, which must not be `NULL`. */
  object(handle: number): Ref {
    return this.value(handle) || refuseNull();
  }

  /** Likewise, where it may be. */
  value(handle: number): Ref {
    if (handle === this.latestHandle) return this.latestRef;
    return handle === this.newestHandle ? this.newestRef : this.recall(handle);
  }

  /** Keeps track of an entry of the root table, before it changes from `previous` to `ref`. */
  rootChanging(index: number, previous: Ref, ref: Ref): void {
    if (previous !== NULL) {
      const serial = this.handleFor(previous);
      const entries = this.rootsBySerial.get(serial);
      entries?.delete(index);
      if (entries?.size === 0) this.rootsBySerial.delete(serial);
    }
    if (ref === NULL) return;
    const serial = serialOf(this.words, ref);
    this.rootsBySerial.set(serial, (this.rootsBySerial.get(serial) ?? new Set<number>()).add(index));
  }

  private remember(handle: number, ref: Ref): void {
    const { cache, epoch } = this;
    const entry = entryOf(handle);
    if (cache[entry + EPOCH] === epoch && cache[entry] !== handle) this.displace(entry);
    cache[entry] = handle;
    cache[entry + ADDRESS] = ref;
    cache[entry + EPOCH] = epoch;
  }

  private recall(handle: number): Ref {
    if (handle === NULL) return NULL;
    const { cache } = this;
    const entry = entryOf(handle);
    return cache[entry] === handle && cache[entry + EPOCH] === this.epoch ? cache[entry + ADDRESS] : this.find(handle);
  }

  private find(handle: number): Ref {
    if (!Number.isInteger(handle) || handle > this.heap.lastSerial || -handle > this.prebuilt.length) {
      throw new InputError(`Expected a reference from the heap, not ${String(handle)}.`);
    }
    const ref =
      handle < 0
        ? this.prebuilt.items[-handle - 1]
        : (this.findDisplaced(handle) ?? this.findInTable(handle) ?? this.stack.find(handle));
    if (ref === undefined) throw this.stale(handle);
    this.handleFor(ref);
    return ref;
  }

  private displace(entry: number): void {
    if (this.displacedIn !== this.epoch) this.displaced.clear();
    this.displacedIn = this.epoch;
    this.displaced.add(this.cache[entry], this.cache[entry + ADDRESS]);
  }

  private findDisplaced(serial: number): Ref | undefined {
    return this.displacedIn === this.epoch ? this.displaced.find(serial) : undefined;
  }

  private findInTable(serial: number): Ref | undefined {
    for (const index of this.rootsBySerial.get(serial) ?? []) return this.heap.getRoot(index);
    return undefined;
  }

  private stale(serial: number): InputError {
    const { sources } = this.heap.sites;
    const lastSeenAt = this.cache[entryOf(serial) + ADDRESS];
    const born = serialOf(this.words, lastSeenAt) === serial ? sources[siteOf(this.words, lastSeenAt)]?.line : null;
    const latest = sources[this.heap.allocatingSite].line;
    return new InputError(
      `Stale reference${born ? ` to the object allocated on line ${born}` : ''}: it was not in a root when ` +
        `${latest ? `line ${latest}` : 'the workload'} let the collector run, so it may have been freed or moved. ` +
        'Root it with heap.push first, or load it again afterwards.',
    );
  }
}
