/**
 * Factor's spaces, and what remembers the references from outside the young ones into them.
 * Invariant: tenured space has room for all of the young generations, and its reserve is as large as it is.
 */
import { VerificationError } from '../../../run/errors';
import type { CollectorContext } from '../../heap/collector';
import { type Address, CELL_BYTES, HEAP_START, type Ref } from '../../heap/layout';
import { CardTable, POINTS_TO_AGING, POINTS_TO_NURSERY } from '../../spaces/card-table';
import { CopySpace, wholeCells } from '../../spaces/copy-space';
import { RememberedRoots } from '../../spaces/remembered-roots';
import { forEachSlotIn } from '../../spaces/walk';
import { type FactorOptions, youngSizes } from './options';

export class Generations {
  readonly nursery: CopySpace;
  /** Of size 0 when there are two generations. */
  readonly aging: CopySpace;
  readonly tenured: CopySpace;
  /** The young generations lie below this address, and tenured space above it. */
  readonly youngEnd: Address;
  readonly agingCards: CardTable;
  readonly tenuredCards: CardTable;
  /** Root table entries that may refer to the nursery, and to either young generation. */
  readonly nurseryRoots: RememberedRoots;
  readonly youngRoots: RememberedRoots;
  private readonly maxTenuredBytes: number;

  constructor(
    private readonly context: CollectorContext,
    private readonly options: FactorOptions,
  ) {
    const { memory, roots } = context;
    const { nurseryBytes, agingBytes } = youngSizes(options, memory.limitBytes);
    this.nursery = new CopySpace('nursery', memory, nurseryBytes, 1);
    this.aging = new CopySpace('aging', memory, agingBytes, 2);
    this.youngEnd = (HEAP_START + memory.takenBytes) | 0;
    this.maxTenuredBytes = wholeCells((memory.limitBytes - memory.takenBytes) / 2);
    this.tenured = new CopySpace('tenured', memory, this.tenuredBytesFor(0), 2);
    this.agingCards = new CardTable(memory.words, this.aging, options.cardSize, this.youngEnd);
    this.tenuredCards = new CardTable(memory.words, this.tenured, options.cardSize, memory.buffer.byteLength);
    this.nurseryRoots = new RememberedRoots(roots);
    this.youngRoots = new RememberedRoots(roots);
    this.limitNursery();
  }

  /** What tenured space would have left if every young object were promoted. */
  get spareTenuredBytes(): number {
    return this.tenured.freeBytes - this.aging.allocatedBytes() - this.nursery.allocatedBytes();
  }

  /** The size of a tenured semispace for this much live data. */
  tenuredBytesFor(liveBytes: number): number {
    const { tenuredSize, growthFactor } = this.options;
    const wantedBytes = liveBytes * growthFactor + this.aging.sizeBytes + 2 * this.nursery.sizeBytes + CELL_BYTES;
    return wholeCells(Math.min(this.maxTenuredBytes, Math.max(tenuredSize, wantedBytes)));
  }

  /** Near the heap limit, the nursery may fill only as far as tenured space could take it. */
  limitNursery(): void {
    const { nursery } = this;
    nursery.limit = nursery.top + Math.min(nursery.freeBytes, this.spareTenuredBytes);
  }

  spaceOf(ref: Ref): CopySpace | undefined {
    return [this.nursery, this.aging, this.tenured].find((space) => space.contains(ref));
  }

  checkInvariants(): void {
    const { nursery, aging, tenured } = this;
    if (this.spareTenuredBytes < 0 || tenured.reserveBytes < tenured.sizeBytes) {
      throw new VerificationError('Tenured space has too little room for a full collection.');
    }
    this.checkCards(aging, this.agingCards);
    this.checkCards(tenured, this.tenuredCards);
    this.context.roots.table.entries.view().forEach((ref, index) => {
      const isYoung = nursery.contains(ref) || aging.contains(ref);
      if ((isYoung && !this.youngRoots.has(index)) || (nursery.contains(ref) && !this.nurseryRoots.has(index))) {
        throw new VerificationError(`Root ${index} refers to the young object at ${ref}, but is not remembered.`);
      }
    });
  }

  private checkCards(space: CopySpace, cards: CardTable): void {
    const { nursery, aging } = this;
    const { words } = this.context.memory;
    forEachSlotIn(space, words, (object, slotWord) => {
      const ref = words[slotWord];
      const isMissed =
        (nursery.contains(ref) && !cards.covers(object, slotWord, POINTS_TO_NURSERY)) ||
        (space !== aging && aging.contains(ref) && !cards.covers(object, slotWord, POINTS_TO_AGING));
      if (isMissed) {
        throw new VerificationError(`The ${space.name} object at ${object} refers to ${ref} from an unmarked card.`);
      }
    });
  }
}
