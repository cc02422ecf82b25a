/** The 64-bit names that traces give to things, and a table from them to numbers that costs the same whatever they are. */
import { InputError } from '../../run/errors';

/** What `high` counts. */
export const LIMB = 2 ** 32;

/** Readers fill one in again for each line, so whoever is handed one must not keep it. */
export class Id {
  high = 0;
  low = 0;

  set(high: number, low: number): this {
    this.high = high | 0;
    this.low = low | 0;
    return this;
  }

  isZero(): boolean {
    return (this.high | this.low) === 0;
  }

  /** Its bits as an unsigned number, rounded past 2^53. */
  get magnitude(): number {
    return (this.high >>> 0) * LIMB + (this.low >>> 0);
  }

  /** Small ids in decimal; large ones, which are mostly addresses, in hex. */
  toString(): string {
    if (this.high === 0) return String(this.low >>> 0);
    if (this.high === -1 && this.low < 0) return String(this.low);
    return `0x${(this.high >>> 0).toString(16)}${(this.low >>> 0).toString(16).padStart(8, '0')}`;
  }
}

/** An id that stands for nothing, as one does that has lost its last digits. */
export class UnknownId extends InputError {}

/** What `IdTable` gives for an id that it lacks. */
export const ABSENT = -1;

const HIGH = 0;
const LOW = 1;
/** Holds the value plus one, so that a zeroed entry is vacant. */
const VALUE = 2;
const ENTRY_WORDS = 3;
const INITIAL_ENTRIES = 256;
const RUN_MASK = 3;
const HALF_WORD_BITS = 16;

/** Every bit of the id reaches the low bits, so aligned addresses spread as well as serial numbers do. */
export function hashOf(high: number, low: number): number {
  const mixed = Math.imul(low ^ Math.imul(high, 0x27d4eb2f), 0x9e3779b1);
  const again = Math.imul(mixed ^ (mixed >>> HALF_WORD_BITS), 0x85ebca6b);
  return again ^ (again >>> HALF_WORD_BITS);
}

/** Serial numbers come and go together, so a few in a row share a cache line. */
const homeOf = (high: number, low: number): number => hashOf(high, low & ~RUN_MASK) + (low & RUN_MASK);

/** Open addressing with linear probing, at most half full. Deleting leaves no tombstone, so churn costs nothing. */
export class IdTable {
  size = 0;
  private entries = new Int32Array(INITIAL_ENTRIES * ENTRY_WORDS);
  private mask = INITIAL_ENTRIES - 1;

  get(id: Id): number {
    return this.entries[this.find(id.high, id.low) * ENTRY_WORDS + VALUE] - 1;
  }

  /** The value must not be negative. */
  set(id: Id, value: number): void {
    if (this.put(id.high, id.low, value + 1) && 2 * ++this.size > this.mask) this.grow();
  }

  /** Gives the value that the id had. */
  delete(id: Id): number {
    const { entries, mask } = this;
    let hole = this.find(id.high, id.low);
    const value = entries[hole * ENTRY_WORDS + VALUE] - 1;
    if (value === ABSENT) return ABSENT;
    for (let entry = (hole + 1) & mask; entries[entry * ENTRY_WORDS + VALUE] !== 0; entry = (entry + 1) & mask) {
      const from = entry * ENTRY_WORDS;
      const probes = (entry - homeOf(entries[from + HIGH], entries[from + LOW])) & mask;
      if (probes < ((entry - hole) & mask)) continue;
      for (let word = 0; word < ENTRY_WORDS; word++) entries[hole * ENTRY_WORDS + word] = entries[from + word];
      hole = entry;
    }
    entries[hole * ENTRY_WORDS + VALUE] = 0;
    this.size--;
    return value;
  }

  /** The entry that holds this id, or the vacant one that would. */
  private find(high: number, low: number): number {
    const { entries, mask } = this;
    for (let entry = homeOf(high, low) & mask; ; entry = (entry + 1) & mask) {
      const at = entry * ENTRY_WORDS;
      if (entries[at + VALUE] === 0 || (entries[at + LOW] === low && entries[at + HIGH] === high)) return entry;
    }
  }

  /** Says whether the id is new. */
  private put(high: number, low: number, stored: number): boolean {
    const { entries } = this;
    const at = this.find(high, low) * ENTRY_WORDS;
    const isNew = entries[at + VALUE] === 0;
    entries[at + HIGH] = high;
    entries[at + LOW] = low;
    entries[at + VALUE] = stored;
    return isNew;
  }

  private grow(): void {
    const old = this.entries;
    this.entries = new Int32Array(2 * old.length);
    this.mask = 2 * this.mask + 1;
    for (let at = 0; at < old.length; at += ENTRY_WORDS) {
      if (old[at + VALUE] !== 0) this.put(old[at + HIGH], old[at + LOW], old[at + VALUE]);
    }
  }
}
