/**
 * The books of a program that frees its own blocks: what it holds, by stack and by site, and the most that it ever did.
 * Invariant: no figure depends on the heap that replays the trace, so all of them outlast a heap that is too small.
 */
import { IntStack } from '../../gc/heap/int-stack';
import { Column } from '../../run/columns/column';
import { grown } from '../../run/columns/grown';
import { firstAtLeast, interpolate } from '../../run/columns/search';
import type { Run } from '../../run/run';
import { BlockHistory } from './block-history';
import type { Caller } from './stack-sites';

const SIZE_BYTES = 0;
/** The row of the history that counts the block. */
const ROW = 1;
const FIELDS = 2;
const NO_BLOCK = -1;

/** From the allocation clock to the run's time. Past the point where a heap gave out, the rest is spread evenly. */
function timeOnClock({ memory, totals }: Run, endClockBytes: number): (clockBytes: number) => number {
  const { timeMs = [], clockBytes: clocks = [] } = memory ?? {};
  const replayed = firstAtLeast(clocks, Math.min(endClockBytes, totals.allocations.bytes ?? 0));
  const xs = [...clocks.slice(0, replayed), endClockBytes];
  const ys = [...timeMs.slice(0, replayed), totals.elapsedMs ?? 0];
  return (clockBytes) => interpolate(xs, ys, clockBytes);
}

export class BlockLedger {
  peakBytes = 0;
  frees = 0;
  temporaries = 0;
  private count = 0;
  private clockBytes = 0;
  private heldBytes = 0;
  private peakClockBytes = 0;
  /** By block. A freed block's number is given out again. */
  private blocks = new Float64Array(FIELDS);
  private readonly vacant = new IntStack();
  /** The block that the last call allocated, if it was no free. */
  private newest = NO_BLOCK;
  private readonly history = new BlockHistory();
  private readonly sites = {
    heldBytes: new Column(),
    frees: new Column(),
    temporaries: new Column(),
    /** Noted at its first change after a peak, which spares a copy of every site at each new one. */
    bytesAtPeak: new Column(),
    notedPeakBytes: new Column(),
  };

  /** Gives the block's number, which is below the most blocks that were ever held at once. */
  allocate(sizeBytes: number, { stack, site }: Caller): number {
    const { history, vacant } = this;
    if (this.clockBytes >= history.dueAtBytes) this.endInterval();
    const block = vacant.length > 0 ? vacant.pop() : this.count - this.frees;
    if ((block + 1) * FIELDS > this.blocks.length) this.blocks = grown(this.blocks, (block + 1) * FIELDS);
    this.blocks[block * FIELDS + SIZE_BYTES] = sizeBytes;
    this.blocks[block * FIELDS + ROW] = history.allocated(stack, site, sizeBytes);
    this.count++;
    this.clockBytes += sizeBytes;
    this.hold(site, sizeBytes);
    if (this.heldBytes > this.peakBytes) [this.peakBytes, this.peakClockBytes] = [this.heldBytes, this.clockBytes];
    return (this.newest = block);
  }

  free(block: number): void {
    const sizeBytes = this.blocks[block * FIELDS + SIZE_BYTES];
    const site = this.history.freed(this.blocks[block * FIELDS + ROW] | 0, sizeBytes) | 0;
    this.hold(site, -sizeBytes);
    this.frees++;
    this.sites.frees.add(site, 1);
    if (block === this.newest) {
      this.temporaries++;
      this.sites.temporaries.add(site, 1);
    }
    this.vacant.push(block);
    this.forgetNewest();
  }

  /** The newest block is no temporary, whatever comes next. */
  forgetNewest(): void {
    this.newest = NO_BLOCK;
  }

  /** The Run with the program's own figures. What was never freed is known only once the trace has `ended`. */
  amend(run: Run, { ended, exactLifetimes }: { ended: boolean; exactLifetimes: boolean }): Run {
    const { sites, peakBytes, peakClockBytes, temporaries, heldBytes } = this;
    const timeAt = timeOnClock(run, this.clockBytes);
    const { allocations, liveHistory, siteHistory } = this.history.parts(
      this.clockBytes,
      sites.heldBytes.view(),
      timeAt,
    );
    const [counts, bytes] = [allocations.count ?? [], allocations.bytes].map((amounts) => {
      const bySite = new Column();
      amounts.forEach((amount, row) => bySite.add(allocations.site[row], amount));
      return bySite;
    });
    const heldBlocks = this.count - this.frees;
    const unknown = ended ? {} : { liveBytes: undefined };
    return {
      ...run,
      totals: {
        ...run.totals,
        allocations: { count: this.count, bytes: this.clockBytes },
        ...(ended && { live: { objects: heldBlocks, bytes: heldBytes } }),
      },
      sites: run.sites?.map((site, id) => ({
        ...site,
        count: counts.at(id),
        bytes: bytes.at(id),
        temporaries: sites.temporaries.at(id),
        bytesAtPeak: (sites.notedPeakBytes.at(id) === peakBytes ? sites.bytesAtPeak : sites.heldBytes).at(id),
        ...(ended && { liveObjects: counts.at(id) - sites.frees.at(id), liveBytes: sites.heldBytes.at(id) }),
      })),
      // The heap's own history has the collector's work too, but stops where the heap did.
      ...(run.totals.allocations.count !== this.count && { siteHistory: { ...siteHistory, ...unknown } }),
      allocations: { ...allocations, ...unknown },
      liveHistory,
      ...(ended && {
        program: {
          ...{ peakBytes, peakMs: timeAt(peakClockBytes), peakClockBytes, temporaries, exactLifetimes },
          ...{ neverFreedBytes: heldBytes, neverFreedBlocks: heldBlocks },
        },
      }),
    };
  }

  private hold(site: number, changeBytes: number): void {
    const { heldBytes, bytesAtPeak, notedPeakBytes } = this.sites;
    if (notedPeakBytes.at(site) !== this.peakBytes) {
      notedPeakBytes.set(site, this.peakBytes);
      bytesAtPeak.set(site, heldBytes.at(site));
    }
    heldBytes.add(site, changeBytes);
    this.heldBytes += changeBytes;
  }

  private endInterval(): void {
    const { blocks } = this;
    const movedTo = this.history.endInterval(this.clockBytes, this.sites.heldBytes.view());
    if (movedTo) for (let at = ROW; at < blocks.length; at += FIELDS) blocks[at] = movedTo[blocks[at]];
  }
}
