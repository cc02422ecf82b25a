/**
 * The collector's own checks for the verifier: both colour invariants, and the bitmaps against the free lists.
 * It decodes the bitmaps cell by cell with arithmetic of its own, so a fault in the marker or sweep cannot hide itself.
 */
import { VerificationError } from '../../../run/errors';
import * as layout from '../../heap/layout';
import type { Address, Ref } from '../../heap/layout';
import { type Arena, LEAF_ARENA } from '../../spaces/arenas/supply';
import type { QuadParts } from './cycle';

const { CELL_BYTES, HEAP_START, WORD_BYTES } = layout;

/** A cell's block bit, then its mark bit. */
const EXTENT = 0b00;
const FREE = 0b01;
const MARKED = 0b11;
const BITS_PER_WORD = 32;

function fail(message: string): never {
  throw new VerificationError(message);
}

class InvariantCheck {
  private readonly words: Int32Array;
  private readonly arenaBytes: number;
  /** Each entry is struck off when the heap bears it out. */
  private readonly waiting = new Set<Ref>();
  private readonly listedHoles = new Map<Address, number>();
  private readonly dirtyCards: Set<string>;

  constructor(private readonly parts: QuadParts) {
    this.words = parts.context.memory.words;
    this.arenaBytes = parts.arenas.bitmaps.arenaBytes;
    const { cards } = parts.marker;
    this.dirtyCards = new Set(
      Array.from(cards?.firstWords.view() ?? [], (word, at) => `${cards?.owners.items[at]} ${word}`),
    );
  }

  run(): void {
    const { arenas, huge, marker, barrier, context } = this.parts;
    arenas.recordBlocks();
    for (const ref of [...marker.gray.entries(), ...marker.grayHuge.view(), ...barrier.buffer.view()]) {
      if (this.waiting.has(ref)) fail(`The object at ${ref} is on the gray stack twice.`);
      this.waiting.add(ref);
    }
    for (const { bins } of arenas.pools) {
      bins.forEach((hole, sizeBytes) => {
        if (this.listedHoles.has(hole)) fail(`The free block at ${hole} is in the free lists twice.`);
        this.listedHoles.set(hole, sizeBytes);
      });
    }
    arenas.supply.forEach((arena) => this.checkArena(arena));
    huge.forEachArena(({ address }) => {
      if (huge.holds(address)) this.checkColor(address, huge.isMarked(address));
    });
    for (const ref of context.roots.stack.view().subarray(0, context.roots.stack.watermark)) {
      if (ref >= HEAP_START && !this.isMarked(ref)) fail(`The unmarked object at ${ref} is below the watermark.`);
    }
    for (const ref of this.waiting) fail(`The gray stack holds ${ref}, which is not a dark gray object.`);
    for (const [hole] of this.listedHoles) fail(`The free lists hold ${hole}, where the bitmaps have no free block.`);
  }

  private pairAt(address: Address): number {
    const offset = address % this.arenaBytes;
    const cell = offset / CELL_BYTES;
    const word = (address - offset) / WORD_BYTES + Math.floor(cell / BITS_PER_WORD);
    const markWord = word + this.arenaBytes / CELL_BYTES / BITS_PER_WORD;
    const bit = cell % BITS_PER_WORD;
    return (((this.words[word] >>> bit) & 1) << 1) | ((this.words[markWord] >>> bit) & 1);
  }

  private isMarked(ref: Ref): boolean {
    const { arenas, huge } = this.parts;
    return arenas.supply.find(ref) ? this.pairAt(ref) === MARKED : huge.isMarked(ref);
  }

  private checkArena(arena: Arena): void {
    const { arenas, colors } = this.parts;
    const open = arenas.openPartOf(arena);
    const isLeaf = colors.arenaKindOf(arena.address) === LEAF_ARENA;
    let previous = EXTENT;
    for (let start = arena.address + arenas.bitmaps.metadataBytes, end; start < arena.end; start = end) {
      const pair = this.pairAt(start);
      for (end = start + CELL_BYTES; end < arena.end && this.pairAt(end) === EXTENT;) end += CELL_BYTES;
      if (pair === EXTENT) fail(`The arena at ${arena.address} does not start with a block.`);
      if (pair === FREE && previous === FREE) fail(`The free block at ${start} was not joined to the one before it.`);
      previous = pair;
      if (pair === FREE) {
        if (arena.isSwept && start < arena.filedUpTo) this.checkHole(start, end - start);
        continue;
      }
      if (layout.blockBytesOf(this.words, start) !== (end === open.end ? open.cursor : end) - start) {
        fail(`The bitmaps and the header disagree on the size of the object at ${start}.`);
      }
      if (pair === MARKED && arena.isSwept && !colors.marksCount) fail(`The sweep left the object at ${start} marked.`);
      if (isLeaf && layout.slotCountOf(this.words, start) > 0) fail(`The object at ${start} is no leaf.`);
      // A leaf in a shared arena may pass over the gray stack.
      if (colors.isLeaf(start)) this.waiting.delete(start);
      else if (arena.isSwept || pair === MARKED) this.checkColor(start, pair === MARKED);
    }
  }

  private checkHole(hole: Address, sizeBytes: number): void {
    const listedBytes = this.listedHoles.get(hole) ?? 0;
    if (listedBytes !== sizeBytes) {
      fail(`The free block at ${hole} has ${sizeBytes} bytes in the bitmaps, but ${listedBytes} in the free lists.`);
    }
    this.listedHoles.delete(hole);
  }

  private checkColor(ref: Ref, hasMarkBit: boolean): void {
    const { colors, context, options } = this.parts;
    const isGray = context.memory.bytes[ref] === colors.grayByte;
    if (!hasMarkBit || !colors.marksCount) {
      if (options.tricolor && !isGray) fail(`The object at ${ref} is white, which three colours do not allow.`);
    } else if (!isGray) {
      this.checkBlack(ref);
    } else if (!this.waiting.delete(ref)) {
      fail(`The object at ${ref} is dark gray, but not on the gray stack.`);
    }
  }

  private checkBlack(ref: Ref): void {
    const { slice, cards } = this.parts.marker;
    const first = layout.firstSlotWord(ref);
    const end = slice.owner === ref ? slice.nextWord : first + layout.slotCountOf(this.words, ref);
    for (let word = first; word < end; word++) {
      const target = this.words[word];
      if (target < HEAP_START || this.isMarked(target)) continue;
      if (cards && this.dirtyCards.has(`${ref} ${word - (word % cards.wordsPerCard)}`)) continue;
      fail(`The black object at ${ref} points to the unmarked object at ${target}.`);
    }
  }
}

export function checkInvariants(parts: QuadParts): void {
  new InvariantCheck(parts).run();
}
