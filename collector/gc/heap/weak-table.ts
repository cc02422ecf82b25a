/** References that follow an object when it moves and keep nothing alive. */
import { IntStack } from './int-stack';
import { HEAP_START, NULL, type Ref } from './layout';
import { RefTable } from './roots';
import { PRICE } from './work';

/** Where an object of the collected heap is after this collection, or `NULL` if it is dead. Called once an entry. */
export type Relocate = (ref: Ref) => Ref;

/** `recent` suits a collection that can free or move only objects allocated since the last one. */
export type WeakScope = 'all' | 'recent';

/** Hears the fate of each entry that an update looks at. It may remove that entry. */
export type FateListener = (index: number, survived: boolean) => void;

/** An update that is taken in slices. Until it is over, the table answers as if it were. */
export interface WeakUpdate {
  readonly isUpdating: boolean;
  /** Returns the work done. */
  continueUpdate(budget: number): number;
}

export class WeakTable extends RefTable implements WeakUpdate {
  /** The entries added since the last update started, each once, and those that it was given. */
  private recent = new IntStack();
  private given = new IntStack();
  /** For each entry, how many updates had started when it was last added. */
  private readonly addedAfter = new IntStack();
  private updateCount = 0;
  /** Of the update under way. */
  private relocate: Relocate | undefined = undefined;
  private scope: WeakScope = 'all';
  private next = 0;
  private end = 0;

  constructor(private readonly onFate?: FateListener) {
    super();
  }

  get isUpdating(): boolean {
    return this.next < this.end;
  }

  override add(ref: Ref): number {
    const index = super.add(ref);
    if (index === this.addedAfter.length) this.addedAfter.push(-1);
    if (this.addedAfter.items[index] !== this.updateCount) this.recent.push(index);
    this.addedAfter.items[index] = this.updateCount;
    return index;
  }

  override get(index: number): Ref {
    const ref = super.get(index);
    return this.relocate && ref >= HEAP_START ? this.relocate(ref) : ref;
  }

  /** Clears the entries of dead objects and redirects those of moved ones. Returns the work done. */
  update(relocate: Relocate, scope: WeakScope): number {
    this.startUpdate(relocate, scope);
    return this.continueUpdate(Infinity);
  }

  startUpdate(relocate: Relocate, scope: WeakScope): void {
    [this.given, this.recent] = [this.recent, this.given];
    this.recent.length = this.next = 0;
    this.end = scope === 'all' ? this.entries.length : this.given.length;
    this.relocate = relocate;
    this.scope = scope;
    this.updateCount++;
  }

  continueUpdate(budget: number): number {
    const { relocate, entries, next } = this;
    if (!relocate) return 0;
    const stop = Math.min(this.end, next + Math.max(0, Math.ceil(budget / PRICE.weak)));
    const listed = this.scope === 'all' ? undefined : this.given.items;
    for (let at = next; at < stop; at++) {
      const index = listed ? listed[at] : at;
      const ref = entries.items[index];
      if (ref < HEAP_START) continue;
      const now = (entries.items[index] = relocate(ref));
      this.onFate?.(index, now !== NULL);
    }
    this.next = stop;
    if (!this.isUpdating) this.relocate = undefined;
    return (stop - next) * PRICE.weak;
  }
}
