/**
 * The blocks, and the two bump pointers that fill them, for the program and for evacuation alike.
 * Invariant: every block holds an object. One that a sweep finds empty goes back to the memory manager.
 */
import {
  type Address,
  type ArenaUsage,
  type Memory,
  NULL,
  type ObjectVisitor,
  PRICE,
  type Ref,
  type Space,
  WORD_SHIFT,
} from 'gclens/collector';
import { Block } from './block';
import { BumpAllocator } from './bump-allocator';
import { BLOCK_BYTES, BLOCK_SHIFT, LINE_BYTES, LINES } from './geometry';

const LINE_TABLE_WORK = PRICE.region + (LINES >> WORD_SHIFT) * PRICE.bitmapWord;

export class BlockSpace implements Space {
  readonly name = 'blocks';
  readonly lineBytes = LINE_BYTES;
  blocks: Block[] = [];
  /** The holes and free blocks that the allocators have entered since the last sweep. */
  consumedBytes = 0;
  /** What the last sweep found to be no hole. */
  markedLineBytes = 0;
  /** Goes through the holes of recyclable blocks, and then through free blocks. */
  readonly main = new BumpAllocator();
  /** Takes the objects that are longer than a line and do not fit the current hole, so that the hole is not skipped. */
  private readonly overflow = new BumpAllocator();
  private readonly byIndex: Block[];
  /** Those with holes left, the lowest address last. */
  private recyclable: Block[] = [];
  private survivorBytes = 0;

  constructor(private readonly memory: Memory) {
    this.byIndex = new Array<Block>(memory.bytes.length >> BLOCK_SHIFT);
  }

  get hasUnusedBlocks(): boolean {
    return this.recyclable.length > 1;
  }

  blockOf(ref: Ref): Block {
    return this.byIndex[ref >> BLOCK_SHIFT];
  }

  /** From the holes that the allocators are in, or `NULL`. */
  allocate(blockBytes: number): Ref {
    const ref = this.main.allocate(blockBytes);
    return ref === NULL && this.overflows(blockBytes) ? this.overflow.allocate(blockBytes) : ref;
  }

  /** From the next hole, or from a free block if `mayGrow`. Call it when `allocate` has failed. */
  allocateFurther(blockBytes: number, mayGrow: boolean): Ref {
    const { main, overflow } = this;
    if (!this.overflows(blockBytes) && (this.enterHole() || (mayGrow && this.enterFreeBlock(main)))) {
      return this.allocate(blockBytes) || this.allocateFurther(blockBytes, mayGrow);
    }
    return (
      overflow.allocate(blockBytes) || (mayGrow && this.enterFreeBlock(overflow) ? overflow.allocate(blockBytes) : NULL)
    );
  }

  /** With no free block to be had, skips holes until one is long enough. */
  allocateInAnyHole(blockBytes: number): Ref {
    while (this.main.roomBytes < blockBytes) if (!this.enterHole()) return NULL;
    return this.main.allocate(blockBytes);
  }

  /** Call it before a collection looks at the blocks, and before the sweep. */
  leaveHoles(): void {
    this.main.leave();
    this.overflow.leave();
  }

  /** Returns the work done. */
  clearMarks(): number {
    for (const block of this.blocks) block.clearMarks(this.memory);
    return this.blocks.length * PRICE.region;
  }

  /** Sorts the blocks into free, recyclable and full. Returns the work done. */
  sweep(exactLines: boolean): number {
    const { memory } = this;
    const swept = this.blocks;
    this.leaveHoles();
    this.blocks = swept.filter((block) => block.markedBytes > 0).sort((a, b) => b.start - a.start);
    for (const { start, markedBytes } of swept) if (markedBytes === 0) memory.release(start, BLOCK_BYTES);
    this.consumedBytes = this.markedLineBytes = this.survivorBytes = 0;
    this.main.allocatedBytes = this.overflow.allocatedBytes = 0;
    for (const block of this.blocks) {
      block.sweep(memory.bytes, exactLines);
      this.markedLineBytes += block.markedLineBytes;
      this.survivorBytes += block.survivorBytes;
    }
    this.recyclable = this.blocks.filter((block) => block.holeCount > 0);
    return (swept.length - this.blocks.length) * PRICE.region + this.blocks.length * LINE_TABLE_WORK;
  }

  reservedBytes(): number {
    return this.blocks.length * BLOCK_BYTES;
  }

  allocatedBytes(): number {
    this.sync();
    return this.survivorBytes + this.main.allocatedBytes + this.overflow.allocatedBytes;
  }

  liveBytes(): number {
    return this.survivorBytes;
  }

  forEachArena(visit: (arena: ArenaUsage) => void): void {
    this.sync();
    for (const block of this.blocks) visit(block.usage());
  }

  forEachObject(arena: Address, visit: ObjectVisitor): void {
    this.sync();
    this.blockOf(arena).forEachObject(this.memory.words, visit);
  }

  /** Less than a line of the current hole is not worth keeping. */
  private overflows(blockBytes: number): boolean {
    return blockBytes > LINE_BYTES && this.main.roomBytes >= LINE_BYTES;
  }

  private enterHole(): boolean {
    const { main, recyclable, memory } = this;
    main.leave();
    for (let block; (block = recyclable.at(-1)); recyclable.pop()) {
      if (block.isEvacuating || block.holes.length === 0) continue;
      main.enter(block);
      memory.zero(block.holes[0], main.roomBytes);
      memory.meter.charge(PRICE.hole);
      this.consumedBytes += main.roomBytes;
      return true;
    }
    return false;
  }

  private enterFreeBlock(allocator: BumpAllocator): boolean {
    const start = this.memory.take(BLOCK_BYTES, BLOCK_BYTES);
    if (start === NULL) return false;
    const block = new Block(start);
    this.blocks.push((this.byIndex[start >> BLOCK_SHIFT] = block));
    allocator.leave();
    allocator.enter(block);
    this.consumedBytes += BLOCK_BYTES;
    return true;
  }

  private sync(): void {
    this.main.sync();
    this.overflow.sync();
  }
}
