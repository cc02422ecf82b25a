/**
 * The parts of black huge blocks that have been stored into. Huge blocks take whole pages, so no two share a card.
 * Invariant: a card is on the list exactly while its byte is set, so finding the dirty ones takes no search.
 */
import { IntStack } from '../../heap/int-stack';
import { type Ref, WORD_SHIFT } from '../../heap/layout';

export class DirtyCards {
  readonly wordsPerCard: number;
  /** The first word of each dirty card, and beside it the block that the card is in. */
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
    if (this.table[card] === 1) return false;
    this.table[card] = 1;
    this.firstWords.push(card << this.wordShift);
    this.owners.push(owner);
    this.dirtiedCount++;
    return true;
  }

  /** Cleans the newest card, which the caller scans. */
  cleanNewest(): void {
    this.owners.pop();
    this.table[this.firstWords.pop() >> this.wordShift] = 0;
  }
}
