/**
 * What the mutator has put in the heap, kept from its operations alone and in serial numbers, never addresses.
 * Invariant: it has a checksum for each object that the last pruning walk reached, and for each allocated since.
 */
import { IntStack } from '../heap/int-stack';
import { type Address, firstSlotWord, HEADER_WORDS, type Ref, serialOf } from '../heap/layout';
import type { HeapObserver } from '../heap/observed-heap';
import { dataChecksum, headerChecksum, identityOf, term } from './checksum';
import { ABSENT, ObjectTable } from './object-table';

export class Ledger implements HeapObserver {
  /** The identity that each entry should have. */
  readonly stackSerials = new IntStack();
  readonly rootSerials: number[] = [];
  readonly weakSerials: number[] = [];
  /** All of them, whether or not the collector has registered them. */
  readonly prebuilt: Ref[] = [];
  private survivors = new ObjectTable();
  /** The checksums of the objects allocated since the last pruning, from serial number `firstRecent` on. */
  private readonly recent = new IntStack();
  private firstRecent = 1;

  constructor(protected readonly words: Int32Array) {}

  allocated(ref: Ref, prebuilt: boolean): void {
    const checksum = headerChecksum(this.words, ref);
    if (prebuilt) {
      this.prebuilt.push(ref);
      this.survivors.add(serialOf(this.words, ref), ref, checksum);
    } else {
      this.recent.push(checksum);
    }
  }

  storing(object: Ref, slot: number, value: Ref): void {
    const { words } = this;
    const before = term(HEADER_WORDS + slot, identityOf(words, words[firstSlotWord(object) + slot]));
    this.adjust(object, term(HEADER_WORDS + slot, identityOf(words, value)) - before);
  }

  writingData(object: Ref, address: Address, lengthBytes: number): void {
    this.adjust(object, -dataChecksum(this.words, object, address - object, address - object + lengthBytes));
  }

  wroteData(object: Ref, address: Address, lengthBytes: number): void {
    this.adjust(object, dataChecksum(this.words, object, address - object, address - object + lengthBytes));
  }

  pushed(ref: Ref): void {
    this.stackSerials.push(identityOf(this.words, ref));
  }

  popped(): void {
    this.stackSerials.pop();
  }

  stackSet(index: number, ref: Ref): void {
    this.stackSerials.items[index] = identityOf(this.words, ref);
  }

  rootAdded(index: number, ref: Ref): void {
    this.rootSet(index, ref);
  }

  rootSet(index: number, ref: Ref): void {
    this.rootSerials[index] = identityOf(this.words, ref);
  }

  rootRemoved(index: number): void {
    this.rootSerials[index] = 0;
  }

  weakAdded(index: number, ref: Ref): void {
    this.weakSerials[index] = identityOf(this.words, ref);
  }

  weakRemoved(index: number): void {
    this.weakSerials[index] = 0;
  }

  /** Undefined for an object that was pruned, and that a trace has named again. */
  checksumOf(serial: number): number | undefined {
    if (serial >= this.firstRecent) return this.recent.items[serial - this.firstRecent];
    const entry = this.survivors.find(serial);
    return entry === ABSENT ? undefined : this.survivors.checksums[entry];
  }

  /** Forgets every object but these. */
  protected prune(reached: ObjectTable): void {
    this.survivors = reached;
    this.firstRecent += this.recent.length;
    this.recent.length = 0;
  }

  private adjust(object: Ref, change: number): void {
    const serial = serialOf(this.words, object);
    if (serial >= this.firstRecent) {
      this.recent.items[serial - this.firstRecent] += change;
    } else {
      const entry = this.survivors.find(serial);
      if (entry !== ABSENT) this.survivors.checksums[entry] += change;
    }
  }
}
