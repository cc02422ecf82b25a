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

export class WeakTable extends RefTable {
  /** The entries added since the last update, each once. */
  private readonly recent = new IntStack();
  private readonly isRecent = new IntStack();

  constructor(private readonly onFate?: FateListener) {
    super();
  }

  override add(ref: Ref): number {
    const index = super.add(ref);
    if (index === this.isRecent.length) this.isRecent.push(0);
    if (this.isRecent.items[index] === 0) this.recent.push(index);
    this.isRecent.items[index] = 1;
    return index;
  }

  /** Clears the entries of dead objects and redirects those of moved ones. Returns the work done. */
  update(relocate: Relocate, scope: WeakScope): number {
    const { recent } = this;
    const count = scope === 'all' ? this.entries.length : recent.length;
    for (let at = 0; at < count; at++) {
      const index = scope === 'all' ? at : recent.items[at];
      const ref = this.get(index);
      if (ref < HEAP_START) continue;
      const now = relocate(ref);
      this.set(index, now);
      this.onFate?.(index, now !== NULL);
    }
    while (recent.length > 0) this.isRecent.items[recent.pop()] = 0;
    return count * PRICE.weak;
  }
}
