/**
 * Exact reference counts in the collector's byte: six bits of count, a bit that says that more is in a side table,
 * and a mark for the collector's own use. Counts spill half the field at a time, so the table is off the hot path.
 * Invariant: the count field of an object that has spilled is not zero.
 */
import type { Ref } from '../../heap/layout';

const COUNT_MASK = 0x3f;
const SPILLED_BIT = 0x40;
export const MARK_BIT = 0x80;
const SPILL = (COUNT_MASK + 1) / 2;

export class Counts {
  private readonly spilled = new Map<Ref, number>();

  constructor(private readonly bytes: Uint8Array) {}

  of(ref: Ref): number {
    return (this.bytes[ref] & COUNT_MASK) + (this.spilled.get(ref) ?? 0);
  }

  isZero(ref: Ref): boolean {
    return (this.bytes[ref] & COUNT_MASK) === 0;
  }

  /** Returns whether the count was zero. */
  increment(ref: Ref): boolean {
    const byte = this.bytes[ref];
    if ((byte & COUNT_MASK) === COUNT_MASK) this.spill(ref);
    else this.bytes[ref] = byte + 1;
    return (byte & COUNT_MASK) === 0;
  }

  /** Returns whether the count is now zero. */
  decrement(ref: Ref): boolean {
    const byte = --this.bytes[ref];
    if ((byte & COUNT_MASK) !== 0) return false;
    if ((byte & SPILLED_BIT) === 0) return true;
    this.refill(ref);
    return false;
  }

  /** Zeroes the count and the mark. */
  reset(ref: Ref): void {
    if (this.bytes[ref] & SPILLED_BIT) this.spilled.delete(ref);
    this.bytes[ref] = 0;
  }

  isMarked(ref: Ref): boolean {
    return (this.bytes[ref] & MARK_BIT) !== 0;
  }

  /** Returns whether the object was unmarked. */
  mark(ref: Ref): boolean {
    const byte = this.bytes[ref];
    this.bytes[ref] = byte | MARK_BIT;
    return (byte & MARK_BIT) === 0;
  }

  /** Returns whether the object was marked. */
  unmark(ref: Ref): boolean {
    const byte = this.bytes[ref];
    this.bytes[ref] = byte & ~MARK_BIT;
    return (byte & MARK_BIT) !== 0;
  }

  /** Adds one to a full field. */
  private spill(ref: Ref): void {
    this.spilled.set(ref, (this.spilled.get(ref) ?? 0) + SPILL);
    this.bytes[ref] = (this.bytes[ref] + 1 - SPILL) | SPILLED_BIT;
  }

  private refill(ref: Ref): void {
    const rest = (this.spilled.get(ref) ?? 0) - SPILL;
    this.bytes[ref] += SPILL;
    if (rest > 0) {
      this.spilled.set(ref, rest);
    } else {
      this.spilled.delete(ref);
      this.bytes[ref] &= ~SPILLED_BIT;
    }
  }
}
