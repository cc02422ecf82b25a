/**
 * A whole copying collector, after C. J. Cheney, "A Nonrecursive List Compacting Algorithm". Objects are allocated end
 * to end in one half of the heap. When it is full, those that are reachable are copied to the other half.
 */
import {
  blockBytesOf,
  collector,
  CopySpace,
  copyWork,
  KB,
  NULL,
  type Ref,
  siteOf,
  survivorOf,
  visitSlots,
} from 'gclens/collector';

export default collector({
  description: "Cheney's copying collector, with two semispaces that grow.",
  moving: true,
  options: {
    growth: {
      type: 'number',
      default: 2,
      min: 1.1,
      max: 16,
      description: 'A semispace is this many times what is live.',
    },
  },
  tuning: { growth: [1.5, 2, 4, 8] },

  create({ memory, roots, events, sites, updateWeak }, { heapSize, growth }) {
    const { words } = memory;
    const space = new CopySpace('semispaces', memory, heapSize / 2, 2);

    /** Copies an object the first time that it is reached. After that, the old copy says where it went. */
    function forward(ref: Ref): Ref {
      const copy = survivorOf(words, ref);
      return copy === NULL ? space.admit(ref, blockBytesOf(words, ref)) : copy;
    }

    /** The copies are their own queue: those from `ref` up to `top` still refer to the old half. */
    function scanCopies(): number {
      let work = 0;
      for (let ref = space.start; ref < space.top; ref += blockBytesOf(words, ref)) {
        const cost = copyWork(blockBytesOf(words, ref)) + visitSlots(words, ref, forward);
        sites.charge(siteOf(words, ref), cost);
        work += cost;
      }
      return work;
    }

    function collect(): void {
      events.pauseStarted('full');
      events.sweepStarting();
      space.flip();
      events.phaseEnded('roots', roots.visitAll(forward));
      events.phaseEnded('copy', scanCopies());
      const weakWork = updateWeak((ref) => survivorOf(words, ref), 'all');
      events.phaseEnded('weak', weakWork);
      // The old half is empty now, so this is when it can follow the other's size.
      space.resizeReserve(space.sizeBytes);
      space.noteSurvivors();
      events.sweepFinished();
      events.pauseEnded();
    }

    /** Collects. If that leaves too little room, collects again, into a half that has some to spare. */
    function makeRoom(blockBytes: number): void {
      collect();
      const neededBytes = space.allocatedBytes() + blockBytes;
      if (neededBytes * growth <= space.sizeBytes) return;
      const wantedBytes = Math.max(neededBytes * growth, space.sizeBytes * 1.5);
      const sizeBytes = KB * Math.floor(Math.min(wantedBytes, memory.limitBytes / 2) / KB);
      if (sizeBytes <= space.sizeBytes) return;
      space.resizeReserve(sizeBytes);
      collect();
    }

    function allocate(blockBytes: number): Ref {
      if (space.freeBytes < blockBytes) makeRoom(blockBytes);
      const ref = space.allocate(blockBytes);
      if (ref === NULL) throw memory.exhausted(blockBytes);
      return ref;
    }

    return { spaces: [space], allocate, collect };
  },
});
