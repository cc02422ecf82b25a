/** Stop-the-world Immix: when to collect, when to defragment, and the order of a collection's phases. */
import {
  type Collector,
  type Context,
  type Counter,
  HugeBlocks,
  IntStack,
  NULL,
  PRICE,
  type Ref,
  type Space,
} from 'gclens/collector';
import { BlockSpace } from './block-space';
import type { BumpAllocator } from './bump-allocator';
import { mostFragmented } from './defragment';
import { BLOCK_BYTES, MAX_SMALL_BYTES, YOUNG } from './geometry';
import type { ImmixOptions } from './options';
import { Tracer } from './tracer';

/** A collection that frees less than this share of what was in use has the next one defragment. */
const POOR_YIELD = 0.1;
const COLORS = ['young', 'old', 'remembered'];

/** `thorough` takes every block as a candidate for evacuation, whatever the last sweep said of it. */
export type Depth = 'minor' | 'full' | 'thorough';

export class Immix implements Collector {
  readonly spaces: readonly Space[];
  readonly counters: readonly Counter[];
  protected readonly huge: HugeBlocks;
  /** The old objects that have been stored into. Only sticky marks fill it. */
  protected readonly remembered = new IntStack();
  /** What may be allocated between the last collection and the next. */
  protected budgetBytes: number;
  private readonly space: BlockSpace;
  private readonly bump: BumpAllocator;
  private readonly tracer: Tracer;
  private heapBytes: number;
  private yieldWasPoor = false;
  /** Off from when the program needs the headroom itself until the next collection. */
  private holdsHeadroom = true;
  private collections = 0;
  private defragmentations = 0;

  constructor(
    protected readonly context: Context,
    private readonly options: ImmixOptions,
  ) {
    this.space = new BlockSpace(context.memory);
    this.bump = this.space.main;
    this.huge = new HugeBlocks(context.memory);
    this.tracer = new Tracer(context, this.space, this.huge, options.exactLines);
    this.heapBytes = this.budgetBytes = options.heapSize;
    this.spaces = [this.space, this.huge];
    this.counters = [
      { key: 'collections', label: 'Collections', unit: 'count', read: () => this.collections },
      { key: 'defragmentations', label: 'Defragmentations', unit: 'count', read: () => this.defragmentations },
      {
        key: 'evacuatedBytes',
        label: 'Evacuated',
        unit: 'bytes',
        perPause: true,
        read: () => this.tracer.evacuatedBytes,
      },
    ];
  }

  allocate(blockBytes: number): Ref {
    const ref = blockBytes <= MAX_SMALL_BYTES ? this.bump.allocate(blockBytes) : NULL;
    return ref === NULL ? this.allocateSlowly(blockBytes) : ref;
  }

  /** A program tends to ask for one when much has just died, which the last sweep's figures do not show. */
  collect(): void {
    this.runCollection('thorough');
  }

  colorOf(ref: Ref): string {
    return COLORS[this.context.memory.bytes[ref]];
  }

  /** The collection to run when the budget is spent. */
  protected nextDepth(): Depth {
    return 'full';
  }

  protected runCollection(depth: Depth): void {
    const { context, space, huge, tracer, options } = this;
    const { events } = context;
    const isMinor = depth === 'minor';
    const usedBytes = this.occupiedBytes() + space.consumedBytes;
    events.pauseStarted(isMinor ? 'minor' : 'full');
    this.collections++;
    space.leaveHoles();
    tracer.isDefragmenting = !isMinor && options.evacuate && this.chooseCandidates(depth);
    if (tracer.isDefragmenting) this.defragmentations++;
    if (!isMinor) this.remembered.length = 0;
    events.phaseEnded('prepare', isMinor ? this.keepMarks() : space.clearMarks());
    events.phaseEnded(
      'roots',
      context.roots.visitAll((ref) => tracer.reach(ref)),
    );
    events.phaseEnded('mark', tracer.rescan(this.remembered) + tracer.drain());
    events.phaseEnded(
      'weak',
      context.updateWeak((ref) => tracer.relocate(ref), isMinor ? 'recent' : 'all'),
    );

    events.sweepStarting();
    events.phaseEnded('sweep', space.sweep(options.exactLines) + huge.sweep());
    const occupiedBytes = this.occupiedBytes();
    if (!isMinor) this.heapBytes = Math.max(options.heapSize, Math.floor(occupiedBytes * options.heapGrowth));
    this.budgetBytes = this.heapBytes - occupiedBytes;
    this.yieldWasPoor = usedBytes - occupiedBytes < POOR_YIELD * usedBytes;
    this.holdsHeadroom = options.evacuate;
    events.sweepFinished();
    events.pauseEnded();
  }

  private allocateSlowly(blockBytes: number): Ref {
    const { space, huge } = this;
    const isHuge = blockBytes > MAX_SMALL_BYTES;
    let ref = isHuge ? NULL : space.allocate(blockBytes);
    if (ref !== NULL) return ref;
    const spentBytes = space.consumedBytes + huge.allocatedBytes() - huge.liveBytes();
    if (spentBytes < this.budgetBytes && (ref = this.findRoom(blockBytes)) !== NULL) return ref;
    this.runCollection(this.nextDepth());
    if ((ref = this.findRoom(blockBytes)) !== NULL) return ref;

    this.runCollection('thorough');
    this.holdsHeadroom = false;
    if ((ref = this.findRoom(blockBytes)) !== NULL) return ref;
    throw this.context.memory.exhausted(blockBytes);
  }

  private findRoom(blockBytes: number): Ref {
    const { space } = this;
    const { takenBytes, limitBytes } = this.context.memory;
    const usableBytes = this.holdsHeadroom ? limitBytes * (1 - this.options.headroom) : limitBytes;
    if (blockBytes > MAX_SMALL_BYTES)
      return takenBytes + blockBytes <= usableBytes ? this.huge.allocate(blockBytes) : NULL;
    return (
      space.allocateFurther(blockBytes, takenBytes + BLOCK_BYTES <= usableBytes) || space.allocateInAnyHole(blockBytes)
    );
  }

  /** Returns whether there are any. */
  private chooseCandidates(depth: Depth): boolean {
    const { space } = this;
    if (depth === 'full' && !space.hasUnusedBlocks && !this.yieldWasPoor) return false;
    const headroomBytes = Math.floor(this.options.headroom * this.heapBytes);
    const unspentBytes = depth === 'thorough' ? Math.max(0, this.budgetBytes - space.consumedBytes) : 0;
    this.tracer.maxReservedBytes = space.reservedBytes() + headroomBytes + unspentBytes;
    const candidates = depth === 'thorough' ? space.blocks : mostFragmented(space.blocks, headroomBytes);
    for (const block of candidates) block.isEvacuating = true;
    return candidates.length > 0;
  }

  /** The blocks' marks stay by themselves, but every sweep unmarks the huge blocks. Returns the work done. */
  private keepMarks(): number {
    const { huge } = this;
    let work = 0;
    huge.forEachArena(({ address }) => {
      if (this.context.memory.bytes[address] !== YOUNG) huge.mark(address);
      work += PRICE.region;
    });
    return work;
  }

  private occupiedBytes(): number {
    return this.space.markedLineBytes + this.huge.reservedBytes();
  }
}
