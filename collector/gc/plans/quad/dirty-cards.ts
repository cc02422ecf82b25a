/**
 * The parts of large black objects that have been stored into. Each is longer than a card, so a card has at most two
 * owners, and a bit for each: the one whose slots start in it, and the one that comes from before.
 * Invariant: a card is on the list with an owner exactly while that bit is set, so finding the dirty ones takes no search.
 */
import { IntStack } from '../../heap/int-stack';
import { firstSlotWord, type Ref, WORD_SHIFT } from '../../heap/layout';

const STARTS_HERE = 1;
const STARTS_BEFORE = 2;

export class DirtyCards {
  readonly wordsPerCard: number;
  /** The first word of each dirty card, and beside it its owner. */
  readonly firstWords = new IntStack(64);
  readonly owners = new IntStack(64);
  dirtiedCount = 0;
  private readonly wordShift: number;
  private readonly table: Uint8Array;

  constructor(memoryBytes: number, cardBytes: number) {
    this.wordsPerCard = cardBytes >> WORD_SHIFT;
    this.wordShift = 31 - Math.clz32(this.wordsPerCard);
    this.table = new Uint8Array(memoryBytes / cardBytes);
  }

  /** Returns whether the slot's card was clean until now. */
  dirty(owner: Ref, slotWord: number): boolean {
    const card = slotWord >> this.wordShift;
    const bit = this.bitOf(owner, card);
    if (this.table[card] & bit) return false;
    this.table[card] |= bit;
    this.firstWords.push(card << this.wordShift);
    this.owners.push(owner);
    this.dirtiedCount++;
    return true;
  }

  /** Cleans the newest card, which the caller scans. */
  cleanNewest(): void {
    const card = this.firstWords.pop() >> this.wordShift;
    this.table[card] &= ~this.bitOf(this.owners.pop(), card);
  }

  private bitOf(owner: Ref, card: number): number {
    return firstSlotWord(owner) >> this.wordShift === card ? STARTS_HERE : STARTS_BEFORE;
  }
}
