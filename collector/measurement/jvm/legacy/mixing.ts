/** Old logs have no ids, so two JVMs that started together cannot be told apart. Their mixture still does what no one JVM can. */
import type { Readings } from '../../readings';
import type { LegacyEvent } from './event';

/** A lost collection or a torn stamp leaves the same sign, but seldom. */
const LEAST_SIGNS = 3;
const LEAST_SHARE = 0.1;
const COLLECTIONS_REMEMBERED = 8;
/** Each size is rounded to a kilobyte. */
const ROUNDING_BYTES = 4096;

export class Mixing {
  private signs = 0;
  private firstLine = 0;
  private startMs = NaN;
  /** What the latest collections left in the old generation, in no order. */
  private readonly leftBytes = new Float64Array(COLLECTIONS_REMEMBERED).fill(NaN);
  private latest = 0;

  constructor(private readonly readings: Readings) {}

  /** A sign is a pause that began before the last, or an old generation that is back where an earlier one left it. */
  see({ timeMs, line, heap, young }: LegacyEvent): void {
    const { leftBytes } = this;
    const oldBytes = heap && young ? heap.before - young.before : NaN;
    const hasShrunk = oldBytes < leftBytes[this.latest] - ROUNDING_BYTES;
    if ((timeMs < this.startMs || (hasShrunk && this.wasLeftAt(oldBytes))) && this.signs++ === 0) this.firstLine = line;
    this.startMs = timeMs;
    this.latest = (this.latest + 1) % COLLECTIONS_REMEMBERED;
    leftBytes[this.latest] = heap && young ? heap.after - young.after : NaN;
  }

  get warnings(): string[] {
    const { signs, readings } = this;
    if (signs < Math.max(LEAST_SIGNS, LEAST_SHARE * readings.pauses.kind.length)) return [];
    return [
      `From ${readings.where(this.firstLine)} on, collections do not follow from those before them. The lines of several JVMs ` +
        'seem to be mixed, and the figures are then of none of them. Give each its own file, with -Xloggc:gc-%p.log.',
    ];
  }

  private wasLeftAt(oldBytes: number): boolean {
    for (let at = 0; at < COLLECTIONS_REMEMBERED; at++)
      if (Math.abs(this.leftBytes[at] - oldBytes) <= ROUNDING_BYTES) return true;
    return false;
  }
}
