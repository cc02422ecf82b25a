/**
 * Chooses between minor and major collections. There is no nursery: a collection is minor if the sweep before it kept
 * the marks. So the choice is made a cycle ahead, when marking ends, from what earlier sweeps found.
 */
import type { QuadOptions } from './options';

/** The arenas that old garbage spreads over stay pinned, so it must leave most of the room to young objects. */
const OLD_SHARE_OF_ROOM = 1 / 4;

export class Generations {
  /** Whether the generational mode is on. */
  isOn: boolean;
  /** Of the collection that is marking, or else of the next one. */
  isMinor = false;
  minorCount = 0;
  majorCount = 0;
  switchCount = 0;
  /** What the last sweep left. */
  liveBytes = 0;
  /** From the pacer: what will be allocated during a major cycle, and the heap limit if it heeds that. */
  leadBytes = 0;
  limitBytes = Infinity;
  private liveAfterMajorBytes = 0;
  private minorsSinceMajor = 0;
  /** The share of its young bytes by which the last collection grew the heap. */
  private survival = 0;
  /** Of the collection being swept. */
  private youngBytes = 0;
  private sweepsMinor = false;

  constructor(private readonly options: QuadOptions) {
    this.isOn = options.generational;
  }

  /** The heap size at which the pacer wants a major collection. */
  get majorDueBytes(): number {
    const { heapGrowth, youngBytes } = this.options;
    const grownBytes = this.liveAfterMajorBytes * heapGrowth - this.leadBytes;
    const ceilingBytes = this.liveAfterMajorBytes + (this.limitBytes - this.liveAfterMajorBytes) * OLD_SHARE_OF_ROOM;
    return Math.min(ceilingBytes, Math.max(grownBytes, this.liveAfterMajorBytes + youngBytes));
  }

  /** Marking has ended, with this much allocated since it last did. Returns whether the sweep is to keep the marks. */
  markingEnded(youngBytes: number, majorMustFollow: boolean): boolean {
    const { majorEvery, pacer } = this.options;
    this.youngBytes = youngBytes;
    this.sweepsMinor = this.isMinor;
    if (this.isMinor) this.minorCount++;
    else this.majorCount++;
    this.minorsSinceMajor = this.isMinor ? this.minorsSinceMajor + 1 : 0;
    const hasOutgrown = pacer && this.isMinor && this.liveBytes + this.survival * youngBytes >= this.majorDueBytes;
    this.isMinor = this.isOn && !majorMustFollow && !hasOutgrown && this.minorsSinceMajor + 1 < majorEvery;
    return this.isMinor;
  }

  sweepEnded(liveBytes: number): void {
    const { autoGenerational, survivalLimit } = this.options;
    // After a major collection this is a lower bound, since old objects have died too.
    if (this.youngBytes > 0) this.survival = Math.max(0, liveBytes - this.liveBytes) / this.youngBytes;
    this.liveBytes = liveBytes;
    if (!this.sweepsMinor) this.liveAfterMajorBytes = liveBytes;
    if (!autoGenerational || this.isOn === this.survival <= survivalLimit) return;
    this.isOn = !this.isOn;
    this.switchCount++;
  }
}
