/**
 * The entries of the root table that a young collection must visit, so that it need not scan the whole table.
 * Invariant: an entry is listed at most once.
 */
import { grown } from '../../run/columns/grown';
import { IntStack } from '../heap/int-stack';
import type { Roots, RootVisitor } from '../heap/roots';

export class RememberedRoots {
  private readonly indices = new IntStack();
  private isListed = new Uint8Array(1024);

  constructor(private readonly roots: Roots) {}

  has(index: number): boolean {
    return this.isListed[index] === 1;
  }

  add(index: number): void {
    if (index >= this.isListed.length) this.isListed = grown(this.isListed, index + 1);
    if (this.has(index)) return;
    this.isListed[index] = 1;
    this.indices.push(index);
  }

  /** Visits the shadow stack, the prebuilt objects and the listed entries. Returns the work done. */
  visitRoots(visit: RootVisitor): number {
    const { roots, indices } = this;
    let work = roots.visitStack(visit) + roots.visitPrebuilt(visit);
    for (let at = 0; at < indices.length; at++)
      work += roots.visitTable(visit, indices.items[at], indices.items[at] + 1);
    return work;
  }

  clear(): void {
    while (this.indices.length > 0) this.isListed[this.indices.pop()] = 0;
  }
}
