/**
 * The two young spaces, and the copy that promotes their survivors.
 * Invariant: a copy always finishes. At the heap limit, survivors that the old generation cannot take stay young, in
 * the other space, which has room for them all.
 */
import type { CollectorContext } from '../../heap/collector';
import { IntStack } from '../../heap/int-stack';
import * as layout from '../../heap/layout';
import type { Address, Ref } from '../../heap/layout';
import type { WeakScope } from '../../heap/weak-table';
import { copyWork, PRICE, scanWork } from '../../heap/work';
import { CopySpace, moveObject, survivorOf } from '../../spaces/copy-space';
import { RememberedRoots } from '../../spaces/remembered-roots';
import { forEachSlotIn } from '../../spaces/walk';
import type { IndirectionTable } from './indirection-table';
import { YOUNG } from './marker';
import type { OldGeneration } from './old-generation';

const { NULL } = layout;

export class YoungGeneration {
  readonly space: CopySpace;
  readonly roots: RememberedRoots;
  promotedBytes = 0;
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  /** Copies whose slots are yet to be forwarded. */
  private readonly unscanned = new IntStack();
  private fromStart: Address = NULL;
  private fromEnd: Address = NULL;
  /** The copy under way stops for a tracing round when the allocation clock reaches this; 0 for never. */
  private roundBytes = 0;
  /** Not yet reported. */
  private copyWork = 0;

  constructor(
    private readonly context: CollectorContext,
    sizeBytes: number,
    private readonly table: IndirectionTable,
    private readonly old: OldGeneration,
  ) {
    this.space = new CopySpace('young', context.memory, sizeBytes, 2);
    this.roots = new RememberedRoots(context.roots);
    this.words = context.memory.words;
    this.bytes = context.memory.bytes;
  }

  /** Whether the last copy left objects here. */
  get hasSurvivors(): boolean {
    return this.space.liveBytes() > 0;
  }

  copy(weakScope: WeakScope, roundBytes = 0): void {
    const { context, space, table } = this;
    const { events } = context;
    events.sweepStarting();
    this.fromStart = space.start;
    this.fromEnd = space.top;
    this.roundBytes = roundBytes;
    space.flip();
    events.phaseEnded('roots', this.roots.visitRoots(this.forward));
    events.phaseEnded('table', this.forwardTable());
    this.scanCopies();
    this.reportCopyWork();
    events.phaseEnded('weak', context.updateWeak(this.relocate, weakScope));
    space.noteSurvivors();
    table.clear();
    if (this.hasSurvivors) events.phaseEnded('table', this.rebuildTable());
    else this.roots.clear();
    events.sweepFinished();
  }

  private readonly forward = (ref: Ref): Ref => (this.isCondemned(ref) ? this.evacuate(ref) : ref);

  private readonly relocate = (ref: Ref): Ref => (this.isCondemned(ref) ? survivorOf(this.words, ref) : ref);

  private isCondemned(ref: Ref): boolean {
    return ref >= this.fromStart && ref < this.fromEnd;
  }

  private forwardTable(): number {
    const { words } = this;
    const { objects, slotWords } = this.table;
    for (let entry = 0; entry < objects.length; entry++) {
      const slotWord = slotWords.items[entry];
      words[slotWord] = this.forward(words[slotWord]);
      this.context.sites.charge(layout.siteOf(words, objects.items[entry]), PRICE.entry);
    }
    return objects.length * PRICE.entry;
  }

  private scanCopies(): void {
    const { words, unscanned } = this;
    const { sites } = this.context;
    const { marker, isMarking } = this.old;
    while (unscanned.length > 0) {
      const object = unscanned.pop();
      const first = layout.firstSlotWord(object);
      const slotCount = layout.slotCountOf(words, object);
      for (let word = first; word < first + slotCount; word++) {
        const ref = words[word];
        if (this.isCondemned(ref)) words[word] = this.evacuate(ref);
        else if (isMarking) marker.shade(ref);
      }
      const work = copyWork(layout.blockBytesOf(words, object)) + scanWork(slotCount);
      sites.charge(layout.siteOf(words, object), work);
      this.copyWork += work;
    }
  }

  private evacuate(ref: Ref): Ref {
    const { words, old } = this;
    if (layout.isForwarded(words, ref)) return layout.forwardingAddressOf(words, ref);
    const blockBytes = layout.blockBytesOf(words, ref);
    let to = old.allocate(blockBytes);
    if (to === NULL) to = old.growAndAllocate(blockBytes);
    if (to === NULL) return this.keepYoung(ref, blockBytes);
    moveObject(words, ref, to, blockBytes);
    this.bytes[to] = old.birthColor;
    this.unscanned.push(to);
    this.promotedBytes += blockBytes;
    this.context.sites.promotedBytes[layout.siteOf(words, to)] += blockBytes;
    if (this.roundBytes > 0 && old.clock && old.clock.pendingBytes >= this.roundBytes) {
      this.reportCopyWork();
      old.trace(old.clock.takeBudget(), this.fromStart, this.fromEnd);
    }
    return to;
  }

  private keepYoung(ref: Ref, blockBytes: number): Ref {
    const to = this.space.admit(ref, blockBytes);
    this.bytes[to] = YOUNG;
    this.unscanned.push(to);
    return to;
  }

  private reportCopyWork(): void {
    this.context.events.phaseEnded('copy', this.copyWork);
    this.copyWork = 0;
  }

  /** Only at the heap limit, where a full collection costs as much anyway. Returns the work done. */
  private rebuildTable(): number {
    let work = 0;
    forEachSlotIn(this.old.space, this.words, (object, slotWord) => {
      work++;
      if (this.space.contains(this.words[slotWord])) this.table.add(object, slotWord);
    });
    return work;
  }
}
