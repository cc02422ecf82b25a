/** A bump pointer in the first hole of one block. Invariant: the block's records lag behind it only until `sync`. */
import { type Address, NULL, type Ref } from 'gclens/collector';
import type { Block } from './block';

export class BumpAllocator {
  /** What it has handed out since the last sweep, as of the last `sync`. */
  allocatedBytes = 0;
  private cursor: Address = NULL;
  private limit: Address = NULL;
  private block: Block | undefined = undefined;

  get roomBytes(): number {
    return this.limit - this.cursor;
  }

  allocate(blockBytes: number): Ref {
    const ref = this.cursor;
    if (blockBytes > this.limit - ref) return NULL;
    this.cursor = ref + blockBytes;
    return ref;
  }

  /** It must have left the hole before. */
  enter(block: Block): void {
    this.block = block;
    [this.cursor, this.limit] = block.holes;
    block.runs.push(this.cursor, this.cursor);
  }

  /** What is left of the hole is lost until the next sweep. */
  leave(): void {
    this.sync();
    this.block?.holes.splice(0, 2);
    this.block = undefined;
    this.cursor = this.limit = NULL;
  }

  sync(): void {
    const { block, cursor } = this;
    if (!block) return;
    this.allocatedBytes += cursor - block.holes[0];
    block.holes[0] = block.runs[block.runs.length - 1] = cursor;
  }
}
