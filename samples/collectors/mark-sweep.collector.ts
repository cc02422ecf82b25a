/**
 * Mark and sweep with a free list of its own, as a first course would set it. Things to try next: best fit, a list for
 * each size, lazy sweeping. Check Collector tells whether each still works, and Compare Collectors what it gained.
 */
import {
  type Address,
  blockBytesOf,
  type Chunk,
  ChunkSpace,
  collector,
  type Collector,
  type Context,
  IntStack,
  KB,
  NULL,
  PRICE,
  type Ref,
  SERIAL_WORD,
  siteOf,
  SIZE_WORD,
  SLOT_COUNT_WORD,
  sweepWork,
  visitSlots,
  WORD_SHIFT,
} from 'gclens/collector';

/** The collector's byte of each block. */
const WHITE = 0;
const BLACK = 1;
const FREE = 2;
const COLORS = ['white', 'black'];

/** A hole has a header like an object's, so a chunk can be walked. This word of it leads to the next hole. */
const NEXT_WORD = SERIAL_WORD;

class MarkSweep implements Collector {
  readonly spaces: ChunkSpace[];
  private readonly space: ChunkSpace;
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly gray = new IntStack();
  private firstHole: Address = NULL;
  /** The heap grows without collecting while it is smaller than this. */
  private targetBytes: number;

  constructor(
    private readonly context: Context,
    private readonly options: { heapSize: number; chunkSize: number; growth: number },
  ) {
    const { words, bytes } = context.memory;
    this.words = words;
    this.bytes = bytes;
    this.targetBytes = options.heapSize;
    this.space = new ChunkSpace('chunks', context.memory, ({ start, end }, visit) => {
      for (let block = start; block < end; block += blockBytesOf(words, block)) {
        if (bytes[block] !== FREE) visit(block, blockBytesOf(words, block));
      }
    });
    this.spaces = [this.space];
  }

  allocate(blockBytes: number): Ref {
    let ref = this.firstFit(blockBytes);
    if (ref === NULL && this.space.usedBytes < this.targetBytes) ref = this.grow(blockBytes);
    if (ref === NULL) {
      this.collect();
      ref = this.firstFit(blockBytes) || this.grow(blockBytes);
    }
    if (ref === NULL) throw this.context.memory.exhausted(blockBytes);
    this.context.memory.zero(ref, blockBytes);
    this.space.usedBytes += blockBytes;
    return ref;
  }

  collect(): void {
    const { events, roots, updateWeak } = this.context;
    events.pauseStarted('full');
    events.phaseEnded('roots', roots.visitAll(this.shade));
    events.phaseEnded('mark', this.mark());
    const weakWork = updateWeak((ref) => (this.bytes[ref] === BLACK ? ref : NULL), 'all');
    events.phaseEnded('weak', weakWork);

    events.sweepStarting();
    this.firstHole = NULL;
    this.space.usedBytes = 0;
    let sweepingWork = 0;
    for (const chunk of this.space.chunks) sweepingWork += this.sweep(chunk);
    events.phaseEnded('sweep', sweepingWork);
    this.space.noteSurvivors();
    this.targetBytes = Math.max(this.options.heapSize, this.space.usedBytes * this.options.growth);
    events.sweepFinished();
    events.pauseEnded();
  }

  colorOf(ref: Ref): string {
    return COLORS[this.bytes[ref]];
  }

  sideTables(): { name: string; entries: Address[] }[] {
    const entries: Address[] = [];
    for (let hole = this.firstHole; hole !== NULL; hole = this.nextOf(hole)) entries.push(hole);
    return [{ name: 'free list', entries }];
  }

  private readonly shade = (ref: Ref): Ref => {
    if (this.bytes[ref] === WHITE) {
      this.bytes[ref] = BLACK;
      this.gray.push(ref);
    }
    return ref;
  };

  private mark(): number {
    let work = 0;
    while (this.gray.length > 0) {
      const ref = this.gray.pop();
      const cost = visitSlots(this.words, ref, this.shade);
      this.context.sites.charge(siteOf(this.words, ref), cost);
      work += cost;
    }
    return work;
  }

  /** Whitens the black objects, and makes one hole of all that lies between two of them. */
  private sweep(chunk: Chunk): number {
    let work = 0;
    let holeStart = chunk.start;
    for (let block = chunk.start; block < chunk.end;) {
      const blockBytes = blockBytesOf(this.words, block);
      if (this.bytes[block] === BLACK) {
        this.bytes[block] = WHITE;
        this.space.usedBytes += blockBytes;
        this.addHole(holeStart, block);
        holeStart = block + blockBytes;
      }
      work += sweepWork(blockBytes);
      block += blockBytes;
    }
    if (holeStart === chunk.start) this.space.release(chunk);
    else this.addHole(holeStart, chunk.end);
    return work;
  }

  /** Cuts the block from the end of the first hole that is large enough, so that the hole's header can stay. */
  private firstFit(blockBytes: number): Ref {
    const { words } = this;
    for (let previous = NULL, hole = this.firstHole; hole !== NULL; previous = hole, hole = this.nextOf(hole)) {
      const restBytes = blockBytesOf(words, hole) - blockBytes;
      if (restBytes < 0) {
        this.context.memory.meter.charge(PRICE.hole);
        continue;
      }
      if (restBytes > 0) words[(hole >> WORD_SHIFT) + SIZE_WORD] = restBytes;
      else if (previous === NULL) this.firstHole = this.nextOf(hole);
      else words[(previous >> WORD_SHIFT) + NEXT_WORD] = this.nextOf(hole);
      return hole + restBytes;
    }
    return NULL;
  }

  private grow(blockBytes: number): Ref {
    const chunk = this.space.grow(Math.max(blockBytes, Math.min(this.options.chunkSize, this.options.heapSize)));
    if (!chunk) return NULL;
    this.addHole(chunk.start, chunk.end);
    return this.firstFit(blockBytes);
  }

  private addHole(start: Address, end: Address): void {
    if (start === end) return;
    const header = start >> WORD_SHIFT;
    this.words[header] = FREE;
    this.words[header + SIZE_WORD] = end - start;
    this.words[header + SLOT_COUNT_WORD] = 0;
    this.words[header + NEXT_WORD] = this.firstHole;
    this.firstHole = start;
  }

  private nextOf(hole: Address): Address {
    return this.words[(hole >> WORD_SHIFT) + NEXT_WORD];
  }
}

export default collector({
  description: 'Stop-the-world mark and sweep, with a first-fit free list.',
  options: {
    chunkSize: {
      type: 'bytes',
      default: 256 * KB,
      min: KB,
      max: 65536 * KB,
      powerOfTwo: true,
      description: 'The heap grows by this much at a time.',
    },
    growth: {
      type: 'number',
      default: 2,
      min: 1.1,
      max: 16,
      description: 'The heap grows to this many times what is live.',
    },
  },
  tuning: { chunkSize: [64 * KB, 256 * KB, 1024 * KB], growth: [1.5, 2, 4] },
  create: (context, options) => new MarkSweep(context, options),
});
