/**
 * Holes in the order of a walk of the heap, searched first-fit. One that is used up stays in the list, empty.
 * Invariant: no hole before a size's resume point fits it, so a search from there finds the first fit.
 */
import { IntStack } from '../heap/int-stack';
import { type Address, CELL_SHIFT } from '../heap/layout';

export const NO_HOLE = -1;

/** Larger requests share the resume point of this size. */
const MAX_RESUMED_CELLS = 64;

export class FreeList {
  readonly starts = new IntStack();
  readonly ends = new IntStack();
  /** The index of each hole's arena. */
  readonly arenas = new IntStack();
  /** Holes looked at by searches, ever. */
  examined = 0;
  /** Holes before this one have been dropped. */
  private first = 0;
  /** By size in cells. */
  private readonly resumeAt = new Int32Array(MAX_RESUMED_CELLS + 1);

  /** The index of the first hole that is large enough, or `NO_HOLE`. */
  find(blockBytes: number): number {
    const { items: starts, length } = this.starts;
    const ends = this.ends.items;
    const cells = blockBytes >> CELL_SHIFT;
    const from = Math.max(this.first, this.resumeAt[Math.min(cells, MAX_RESUMED_CELLS)]);
    let hole = from;
    while (hole < length && ends[hole] - starts[hole] < blockBytes) hole++;
    if (cells <= MAX_RESUMED_CELLS) this.resumeAt[cells] = hole;
    this.examined += Math.min(hole + 1, length) - from;
    return hole < length ? hole : NO_HOLE;
  }

  push(start: Address, end: Address, arena: number): void {
    this.starts.push(start);
    this.ends.push(end);
    this.arenas.push(arena);
  }

  /** Takes the last hole off if it ends here, in this arena. Returns where the free run that ends here starts. */
  reopen(end: Address, arena: number): Address {
    const last = this.starts.length - 1;
    if (last < 0 || this.ends.items[last] !== end || this.arenas.items[last] !== arena) return end;
    this.truncate(last);
    return this.starts.items[last];
  }

  /** Drops the holes that a walk has passed when it reaches this address of this arena. */
  dropBefore(address: Address, arena: number): void {
    const { ends, arenas } = this;
    for (; this.first < ends.length; this.first++) {
      if ((arenas.items[this.first] - arena || ends.items[this.first] - address) > 0) return;
    }
    this.first = 0;
    this.truncate(0);
  }

  forEach(visit: (start: Address, sizeBytes: number, arena: number) => void): void {
    const { starts, ends, arenas } = this;
    for (let hole = this.first; hole < starts.length; hole++) {
      visit(starts.items[hole], ends.items[hole] - starts.items[hole], arenas.items[hole]);
    }
  }

  private truncate(length: number): void {
    this.starts.length = this.ends.length = this.arenas.length = length;
    this.resumeAt.forEach((hole, cells) => (this.resumeAt[cells] = Math.min(hole, length)));
  }
}
