/**
 * The marker's loop over small objects, compiled for one heap: V8 builds the arrays of a closure that has a single
 * instance into its code, which takes about 40% off marking. It starts cold, so only a long run is given one.
 * Invariant: it scans in the marker's own order and charges the same work, so no figure but time tells them apart.
 */
import type { CollectorContext } from '../../heap/collector';
import { HEAP_START, NULL, type Ref, siteOf, slotCountOf } from '../../heap/layout';
import { outOfLine } from '../../heap/out-of-line';
import type { SiteTable } from '../../heap/sites';
import { startOfSlots, stepThroughSlots } from '../../heap/slot-order';
import { scanWork } from '../../heap/work';
import type { ArenaSpace } from '../../spaces/arenas/arena-space';
import type { ArenaBitmaps } from '../../spaces/arenas/bitmaps';
import { NO_ARENA, TRAVERSABLE_ARENA } from '../../spaces/arenas/supply';
import type { Colors } from './colors';
import type { GrayStack } from './gray-set';

/** An object with no more slots than this is scanned whole, whatever is left of the budget. */
export const UNSLICED_SLOTS = 256;
/** V8 compiles a function whole only if it returns often. */
const WORK_A_CALL = 512;

export class MarkLoop {
  /** The top of the gray stack during a call. Most of it is scanned before anything could look at its colour. */
  private readonly top = new Int32Array(WORK_A_CALL + UNSLICED_SLOTS);
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly sites: SiteTable;
  private readonly bitmaps: ArenaBitmaps;
  private readonly arenaKinds: Uint8Array;

  constructor(
    { memory, sites }: CollectorContext,
    { bitmaps, supply }: ArenaSpace,
    private readonly colors: Colors,
    private readonly gray: GrayStack,
    private readonly followsMemory: boolean,
    private readonly shadeHuge: (ref: Ref) => void,
  ) {
    this.words = memory.words;
    this.bytes = memory.bytes;
    this.sites = sites;
    this.bitmaps = bitmaps;
    this.arenaKinds = supply.kinds;
  }

  /** Returns the work done, which is none if the next object is not small. */
  readonly scan = outOfLine((budget: number): number => {
    // V8 does not see through `this` inside a loop.
    const { top, words, bytes, sites, bitmaps, arenaKinds, gray, followsMemory, shadeHuge } = this;
    const { cleanByte, grayByte } = this.colors;
    const most = (budget < WORK_A_CALL ? budget : WORK_A_CALL) | 0;
    let length = 0;
    let work = 0;
    while (work < most) {
      const ref = length > 0 ? top[(length = (length - 1) | 0)] : gray.pop() | 0;
      if (ref === NULL) break;
      const slotCount = slotCountOf(words, ref);
      if (slotCount > UNSLICED_SLOTS) {
        top[length++] = ref;
        break;
      }
      const itsWork = scanWork(slotCount) | 0;
      sites.charge(siteOf(words, ref), itsWork);
      work = (work + itsWork) | 0;
      bytes[ref] = cleanByte;
      const step = followsMemory ? stepThroughSlots(words, ref, slotCount) : 1;
      for (
        let word = startOfSlots(ref, slotCount, step), left = slotCount;
        left > 0;
        left = (left - 1) | 0, word = (word + step) | 0
      ) {
        const target = words[word];
        if (target < HEAP_START) continue;
        const kind = arenaKinds[target >> bitmaps.arenaShift];
        if (kind === NO_ARENA) shadeHuge(target);
        else if (bitmaps.mark(target) && kind === TRAVERSABLE_ARENA) {
          top[length] = target;
          length = (length + 1) | 0;
        }
      }
    }
    for (let at = 0; at < length; at++) {
      bytes[top[at]] = grayByte;
      gray.push(top[at]);
    }
    return work;
  });
}
