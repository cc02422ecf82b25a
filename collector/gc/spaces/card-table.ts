/**
 * The cards of one copy space, each with two flags: it may refer to the nursery, it may refer to aging space.
 *
 * A card's entry is the address of the lowest object that was stored into within it, with the flags in the low bits
 * that alignment leaves free. That object is where a scan starts, so copying keeps no map of object starts.
 * Invariant: a card is on a flag's list, once, exactly while it has that flag.
 */
import { IntStack } from '../heap/int-stack';
import { type Address, blockBytesOf, firstSlotWord, type Ref, slotCountOf, WORD_SHIFT } from '../heap/layout';
import type { CopySpace } from './copy-space';

export const POINTS_TO_NURSERY = 1;
export const POINTS_TO_AGING = 2;
const BOTH_FLAGS = POINTS_TO_NURSERY | POINTS_TO_AGING;

export type CardFlag = typeof POINTS_TO_NURSERY | typeof POINTS_TO_AGING;

/** Scans a run of one object's slots. Returns whether the card must keep the flag on their account. */
export type SlotScanner = (object: Ref, firstWord: number, endWord: number) => boolean;

export class CardTable {
  private readonly entries: Int32Array;
  private readonly cardShift: number;
  private readonly nurseryCards = new IntStack();
  private readonly agingCards = new IntStack();

  /** The space must stay below the address `bound`. */
  constructor(
    private readonly words: Int32Array,
    private readonly space: CopySpace,
    cardBytes: number,
    bound: Address,
  ) {
    this.cardShift = 31 - Math.clz32(cardBytes);
    this.entries = new Int32Array(Math.ceil(bound / cardBytes));
  }

  /** Sets both flags on the slot's card. Returns whether either was clear. */
  mark(object: Ref, slotWord: number): boolean {
    const card = this.cardOf(slotWord);
    const entry = this.entries[card];
    const lowest = entry & ~BOTH_FLAGS;
    this.entries[card] = (entry === 0 || object < lowest ? object : lowest) | BOTH_FLAGS;
    if ((entry & BOTH_FLAGS) === BOTH_FLAGS) return false;
    if ((entry & POINTS_TO_NURSERY) === 0) this.nurseryCards.push(card);
    if ((entry & POINTS_TO_AGING) === 0) this.agingCards.push(card);
    return true;
  }

  /** Whether a scan for this flag would reach the slot. */
  covers(object: Ref, slotWord: number, flag: CardFlag): boolean {
    const entry = this.entries[this.cardOf(slotWord)];
    return (entry & flag) !== 0 && (entry & ~BOTH_FLAGS) <= object;
  }

  /** Scans the cards that have the flag, and clears it wherever the scanner allows. Returns how many it scanned. */
  scan(flag: CardFlag, scanSlots: SlotScanner): number {
    const cards = this.listOf(flag);
    const count = cards.length;
    cards.length = 0;
    for (let at = 0; at < count; at++) {
      const card = cards.items[at];
      if (this.scanCard(card, scanSlots)) cards.push(card);
      else this.unmarkCard(card, flag);
    }
    return count;
  }

  /** Clears the flag on every card. */
  unmark(flag: CardFlag): void {
    const cards = this.listOf(flag);
    while (cards.length > 0) this.unmarkCard(cards.pop(), flag);
  }

  clear(): void {
    this.unmark(POINTS_TO_NURSERY);
    this.unmark(POINTS_TO_AGING);
  }

  /** Where a scan of each card with this flag would start. */
  markedObjects(flag: CardFlag): Ref[] {
    return Array.from(this.listOf(flag).view(), (card) => this.entries[card] & ~BOTH_FLAGS);
  }

  private scanCard(card: number, scanSlots: SlotScanner): boolean {
    const { words, cardShift } = this;
    const cardWord = card << (cardShift - WORD_SHIFT);
    const end = Math.min((card + 1) << cardShift, this.space.top);
    let keepsFlag = false;
    for (let object = this.entries[card] & ~BOTH_FLAGS; object < end; object += blockBytesOf(words, object)) {
      const slots = firstSlotWord(object);
      const firstWord = Math.max(slots, cardWord);
      const endWord = Math.min(slots + slotCountOf(words, object), end >> WORD_SHIFT);
      if (firstWord < endWord && scanSlots(object, firstWord, endWord)) keepsFlag = true;
    }
    return keepsFlag;
  }

  private unmarkCard(card: number, flag: CardFlag): void {
    const entry = this.entries[card] & ~flag;
    this.entries[card] = (entry & BOTH_FLAGS) === 0 ? 0 : entry;
  }

  private cardOf(slotWord: number): number {
    return slotWord >> (this.cardShift - WORD_SHIFT);
  }

  private listOf(flag: CardFlag): IntStack {
    return flag === POINTS_TO_NURSERY ? this.nurseryCards : this.agingCards;
  }
}
