/**
 * The references that users' workloads hold. A handle is the object's serial number, so it is the same wherever the
 * object moves. Invariant: a handle resolves only if it was obtained since the last allocation or sits in a root, so a
 * stale reference is caught the first time, on every collector, whether or not a collection happened to run.
 */
import type { Heap } from '../../gc/heap/heap';
import { IntStack } from '../../gc/heap/int-stack';
import { HEAP_START, NULL, type Ref, serialOf, siteOf } from '../../gc/heap/layout';
import { InputError } from '../../run/errors';
import { StackFinder } from './stack-finder';

const CACHE_ENTRIES = 1 << 12;
const CACHE_MASK = CACHE_ENTRIES - 1;
/** A `Map` holds at most 2^24 entries. */
const OVERFLOW_MAP_ENTRIES = 1 << 23;

export class Handles {
  /** Goes up whenever objects may have moved or died. */
  private epoch = 1;
  /** A direct-mapped cache of the handles lately given out, with the epoch in which each address was right. */
  private readonly serials = new Int32Array(CACHE_ENTRIES);
  private readonly addresses = new Int32Array(CACHE_ENTRIES);
  private readonly epochs = new Float64Array(CACHE_ENTRIES);
  private readonly sites = new Int32Array(CACHE_ENTRIES);
  /** Handles of this epoch that the cache has displaced. */
  private overflow: Map<number, Ref>[] = [];
  /** The root-table entries that hold each object. */
  private readonly rootsBySerial = new Map<number, Set<number>>();
  private readonly prebuilt = new IntStack();
  private readonly stack: StackFinder;

  constructor(private readonly heap: Heap) {
    this.stack = new StackFinder(heap);
  }

  /** Call after anything that may have collected. */
  expire(): void {
    this.epoch++;
    if (this.overflow.length > 0) this.overflow = [];
  }

  handleFor(ref: Ref): number {
    if (ref === NULL) return NULL;
    const { words } = this.heap;
    const serial = serialOf(words, ref);
    if (ref < HEAP_START) {
      if (-serial > this.prebuilt.length) this.prebuilt.push(ref);
      return serial;
    }
    const entry = serial & CACHE_MASK;
    if (this.epochs[entry] === this.epoch && this.serials[entry] !== serial) this.displace(entry);
    this.serials[entry] = serial;
    this.addresses[entry] = ref;
    this.epochs[entry] = this.epoch;
    this.sites[entry] = siteOf(words, ref);
    return serial;
  }

  /** The address behind a handle, which may be `NULL`. */
  resolve(handle: number): Ref {
    if (handle === NULL) return NULL;
    if (!Number.isInteger(handle) || handle > this.heap.lastSerial || -handle > this.prebuilt.length) {
      throw new InputError(`Expected a reference from the heap, not ${String(handle)}.`);
    }
    if (handle < 0) return this.prebuilt.items[-handle - 1];
    const entry = handle & CACHE_MASK;
    if (this.serials[entry] === handle && this.epochs[entry] === this.epoch) return this.addresses[entry];
    const ref = this.findDisplaced(handle) ?? this.findInTable(handle) ?? this.stack.find(handle);
    if (ref === undefined) throw this.stale(handle);
    this.handleFor(ref);
    return ref;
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
    const serial = serialOf(this.heap.words, ref);
    this.rootsBySerial.set(serial, (this.rootsBySerial.get(serial) ?? new Set<number>()).add(index));
  }

  private displace(entry: number): void {
    if ((this.overflow[0]?.size ?? Infinity) >= OVERFLOW_MAP_ENTRIES) this.overflow.unshift(new Map());
    this.overflow[0].set(this.serials[entry], this.addresses[entry]);
  }

  private findDisplaced(serial: number): Ref | undefined {
    return this.overflow.find((map) => map.has(serial))?.get(serial);
  }

  private findInTable(serial: number): Ref | undefined {
    for (const index of this.rootsBySerial.get(serial) ?? []) return this.heap.getRoot(index);
    return undefined;
  }

  private stale(serial: number): InputError {
    const { sources } = this.heap.sites;
    const entry = serial & CACHE_MASK;
    const born = this.serials[entry] === serial ? sources[this.sites[entry]].line : null;
    const latest = sources[this.heap.allocatingSite].line;
    return new InputError(
      `Stale reference${born ? ` to the object allocated on line ${born}` : ''}: it was not in a root when ` +
        `${latest ? `line ${latest}` : 'the workload'} let the collector run, so it may have been freed or moved. ` +
        'Root it with heap.push first, or load it again afterwards.',
    );
  }
}
