/** How far a run has come, by its stamps. NaN for what it has not shown yet. */
import { hasClock, type Stamp } from './log';

/** Threads log slightly out of order. */
export const DISORDER_MS = 1000;

export class Progress {
  /** Whether its clock is the wall clock, for lack of uptime. */
  byWall = false;
  firstMs = NaN;
  /** In a log with ids, only lines that have one count: any other may be the program's own. */
  latestMs = NaN;
  id = NaN;
  /** The highest id whose collection has been reported. */
  concludedId = -1;
  /** The latest that a higher one followed before it was reported: a concurrent cycle, whose lines go on. */
  cycleId = NaN;
  opened = false;
  /** Whether its first id shows that the log lacks its start. */
  isLate = false;
  ended = false;
  serial = NaN;
  /** The uptimes at which its first and its latest pause began. */
  firstPauseMs = NaN;
  pauseMs = NaN;
  /** The time in the Readings of the last stamp that gave an interval. */
  intervalFromMs = NaN;
  /** As its header names it. */
  collector: string | undefined = undefined;
  leaptFromMs = NaN;

  readingOf(stamp: Stamp): number {
    return this.byWall ? stamp.wallMs : stamp.uptimeMs;
  }

  goOnTo(id: number): void {
    if (this.id > this.concludedId) this.cycleId = this.id;
    this.id = id;
  }

  /** Whether a pause is back where the run's first was. Other lines may be that far out of order. */
  startsOver(stamp: Stamp): boolean {
    const { uptimeMs } = stamp;
    const isBack = uptimeMs < this.pauseMs && uptimeMs < this.firstPauseMs + DISORDER_MS;
    return isBack && Boolean(stamp.opensPause) && !stamp.midRun;
  }

  /** A few lines may come just before a run's header, if that has a clock as they do. */
  isPastHeader(stamp: Stamp): boolean {
    const spanMs = this.latestMs - this.firstMs;
    return this.opened || this.id >= 0 || (hasClock(stamp) ? spanMs > DISORDER_MS : spanMs >= 0);
  }
}
