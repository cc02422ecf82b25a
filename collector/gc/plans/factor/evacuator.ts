/**
 * Cheney's copying, for any of Factor's collections. Generations lie in memory youngest first, so a collection
 * condemns every address below a bound, but for its destination.
 * Invariant: the destination has room for all that is condemned, so a collection never stops halfway.
 */
import type { CollectorContext } from '../../heap/collector';
import * as layout from '../../heap/layout';
import type { Address, Ref } from '../../heap/layout';
import { copyWork, scanWork } from '../../heap/work';
import { type CopySpace, survivorOf } from '../../spaces/copy-space';

const { NULL, HEAP_START } = layout;

export class Evacuator {
  /** Bytes that have entered tenured space by copying, ever. */
  promotedBytes = 0;
  private readonly words: Int32Array;
  private bound: Address = NULL;
  /** Copies from here on have not had their slots forwarded. */
  private unscanned: Address = NULL;
  private promotesBelow: Address = NULL;

  constructor(
    private readonly context: CollectorContext,
    private destination: CopySpace,
  ) {
    this.words = context.memory.words;
  }

  /** Copying an object from below `promotesBelow` counts as its promotion. */
  begin(bound: Address, destination: CopySpace, promotesBelow: Address): void {
    this.bound = bound;
    this.destination = destination;
    this.unscanned = destination.top;
    this.promotesBelow = promotesBelow;
  }

  /** Where the object is from now on. */
  readonly forward = (ref: Ref): Ref => (this.isCondemned(ref) ? this.evacuate(ref) : ref);

  /** For weak references, once copying is over. */
  readonly relocate = (ref: Ref): Ref => (this.isCondemned(ref) ? survivorOf(this.words, ref) : ref);

  /** Returns whether any of the slots now refers to the destination. */
  forwardSlots(firstWord: number, endWord: number): boolean {
    const { words, destination } = this;
    let refersToDestination = false;
    for (let word = firstWord; word < endWord; word++) {
      let ref = words[word];
      if (this.isCondemned(ref)) words[word] = ref = this.evacuate(ref);
      if (destination.contains(ref)) refersToDestination = true;
    }
    return refersToDestination;
  }

  /** Copies all that the copies so far lead to. Returns the work of copying and scanning every one of them. */
  finish(): number {
    const { words, destination } = this;
    const { sites } = this.context;
    let work = 0;
    for (let object = this.unscanned; object < destination.top;) {
      const blockBytes = layout.blockBytesOf(words, object);
      const slotCount = layout.slotCountOf(words, object);
      const first = layout.firstSlotWord(object);
      for (let word = first; word < first + slotCount; word++) {
        const ref = words[word];
        if (this.isCondemned(ref)) words[word] = this.evacuate(ref);
      }
      const objectWork = copyWork(blockBytes) + scanWork(slotCount);
      sites.charge(layout.siteOf(words, object), objectWork);
      work += objectWork;
      object += blockBytes;
    }
    return work;
  }

  private isCondemned(ref: Ref): boolean {
    return ref >= HEAP_START && ref < this.bound && !this.destination.contains(ref);
  }

  private evacuate(ref: Ref): Ref {
    const { words } = this;
    if (layout.isForwarded(words, ref)) return layout.forwardingAddressOf(words, ref);
    const blockBytes = layout.blockBytesOf(words, ref);
    if (ref < this.promotesBelow) {
      this.promotedBytes += blockBytes;
      this.context.sites.promotedBytes[layout.siteOf(words, ref)] += blockBytes;
    }
    return this.destination.admit(ref, blockBytes);
  }
}
