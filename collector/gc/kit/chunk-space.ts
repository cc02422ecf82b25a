/** A space for a collector that lays out its own memory. Whatever lies between its objects counts as free. */
import type { Chunk, ObjectVisitor } from 'gclens/collector';
import type { ArenaUsage, Space } from '../heap/collector';
import { type Address, NULL } from '../heap/layout';
import type { Memory } from '../heap/memory';

export class ChunkSpace implements Space {
  /** Replaced at every change, so that a sweep may release chunks as it goes. */
  chunks: readonly Chunk[] = [];
  usedBytes = 0;
  private readonly byStart = new Map<Address, Chunk>();
  private sizeBytes = 0;
  private survivorBytes = 0;

  constructor(
    readonly name: string,
    private readonly memory: Memory,
    private readonly objectsIn: (chunk: Chunk, visit: ObjectVisitor) => void,
  ) {}

  grow(sizeBytes: number): Chunk | undefined {
    const start = this.memory.take(sizeBytes);
    if (start === NULL) return undefined;
    const chunk = { start, end: (start + sizeBytes) | 0 };
    this.chunks = this.chunks.toSpliced(this.chunks.findLastIndex((each) => each.start < start) + 1, 0, chunk);
    this.byStart.set(start, chunk);
    this.sizeBytes += sizeBytes;
    return chunk;
  }

  release({ start, end }: Chunk): void {
    this.chunks = this.chunks.filter((each) => each.start !== start);
    this.byStart.delete(start);
    this.sizeBytes -= end - start;
    this.memory.release(start, end - start);
  }

  noteSurvivors(): void {
    this.survivorBytes = this.usedBytes;
  }

  reservedBytes(): number {
    return this.sizeBytes;
  }

  allocatedBytes(): number {
    return this.usedBytes;
  }

  liveBytes(): number {
    return this.survivorBytes;
  }

  forEachArena(visit: (arena: ArenaUsage) => void): void {
    for (const chunk of this.chunks) {
      let allocatedBytes = 0;
      let largestFreeBytes = 0;
      let gapStart = chunk.start;
      this.objectsIn(chunk, (ref, blockBytes) => {
        allocatedBytes += blockBytes;
        largestFreeBytes = Math.max(largestFreeBytes, ref - gapStart);
        gapStart = ref + blockBytes;
      });
      largestFreeBytes = Math.max(largestFreeBytes, chunk.end - gapStart);
      const sizeBytes = chunk.end - chunk.start;
      visit({
        address: chunk.start,
        sizeBytes,
        allocatedBytes,
        freeBytes: sizeBytes - allocatedBytes,
        largestFreeBytes,
      });
    }
  }

  forEachObject(arena: Address, visit: ObjectVisitor): void {
    const chunk = this.byStart.get(arena);
    if (chunk) this.objectsIn(chunk, visit);
  }
}
