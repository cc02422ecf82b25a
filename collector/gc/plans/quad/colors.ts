/**
 * An object's colour: the mark bit, in its arena's bitmap or the table of huge blocks, and the gray bit, in itself.
 *
 *                clean    gray
 *     unmarked   white    light gray
 *     marked     black    dark gray
 */
import { type Ref, slotCountOf } from '../../heap/layout';
import type { ArenaSpace } from '../../spaces/arenas/arena-space';
import { NO_ARENA } from '../../spaces/arenas/supply';
import type { HugeBlocks } from '../../spaces/huge-blocks';

const GRAY_BIT = 1;
/** Set beside the gray bit, so that the zero byte of a new prebuilt object is not gray in either sense of that bit. */
const TAG_BIT = 2;

export class Colors {
  /** The collector's byte of a gray object, and of a clean one. */
  grayByte = TAG_BIT | GRAY_BIT;
  cleanByte = TAG_BIT;
  /** False from the start of a sweep that unmarks until marking starts again: the mark bits still set are stale. */
  marksCount = false;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly arenas: ArenaSpace,
    private readonly huge: HugeBlocks,
    private readonly tricolor: boolean,
  ) {}

  arenaKindOf(ref: Ref): number {
    return this.arenas.supply.kinds[ref >> this.arenas.bitmaps.arenaShift];
  }

  isMarked(ref: Ref): boolean {
    if (!this.marksCount) return false;
    return this.arenaKindOf(ref) === NO_ARENA ? this.huge.isMarked(ref) : this.arenas.bitmaps.isMarked(ref);
  }

  /** Every survivor is black, and is to be white; or, with three colours, light gray without being touched. */
  unmarkAll(): void {
    this.marksCount = false;
    if (!this.tricolor) return;
    this.grayByte ^= GRAY_BIT;
    this.cleanByte ^= GRAY_BIT;
  }

  /** Nothing is stored into a leaf and the marker may never read it, so its gray bit means nothing. */
  isLeaf(ref: Ref): boolean {
    const { policy, memory } = this.arenas;
    return policy.leafArenas && this.arenaKindOf(ref) !== NO_ARENA && slotCountOf(memory.words, ref) === 0;
  }

  nameOf(ref: Ref): string {
    const isLeaf = this.isLeaf(ref);
    const isGray = !isLeaf && this.bytes[ref] === this.grayByte;
    if (this.isMarked(ref)) return isGray ? 'dark gray' : 'black';
    return isGray || (isLeaf && this.tricolor) ? 'light gray' : 'white';
  }
}
