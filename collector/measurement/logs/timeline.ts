/**
 * Follows the stamps of one process: where its runs begin and end, what is missing, and whether its clocks agree.
 * Invariant: a stamp is entered before its line is read, so that `Readings.timeAt` puts the line in its own run.
 */
import { formatMs, plural } from '../../run/format';
import type { Readings } from '../readings';
import { Gaps } from './gaps';
import type { Stamp, TextLog } from './log';
import { DISORDER_MS, Progress } from './progress';

/** A runtime collects within this long of its start, as a rule. */
const LATE_AFTER_MS = 60_000;
const CLOCKS_COMPARED_EVERY_MS = 1000;
/** NTP slews a clock by less than this, and a stamp's two clocks are not read at once. */
const MAX_DRIFT = 0.001;
const MAX_SKEW_MS = 2000;
/** A nested collection is reported before the one around it, so a few ids may yet turn up. */
const MAX_LATE_IDS = 2;
/** A few records without a stamp may lie between two collections, and a whole collection has more. */
const MAX_SERIAL_STEP = 4;
const ROUNDING_MS = 2;
const PLACES_REMEMBERED = 16;
/** Without ids, a stamp belongs where it is this much nearer. */
const NEARER = 10;

/** `resumes`: it goes on from where an earlier stamp left off, so processes are interleaved. */
export type Step = 'on' | 'gap' | 'restart' | 'resumes';

const goesOn = (fromMs: number, readingMs: number, ratherThanMs: number): boolean =>
  readingMs > fromMs && NEARER * (readingMs - fromMs) < Math.abs(readingMs - ratherThanMs);

export class Timeline {
  /** The wall-clock time at zero in the Readings. */
  startedAtMs: number | undefined;
  readonly gaps: Gaps;
  private run = new Progress();
  private readonly leftOff: { readonly latestMs: number; readonly nextId: number }[] = [];
  private comparedAtMs = NaN;
  private readonly jumps: number[] = [];
  private firstJumpLine = 0;
  private readonly disorderMs: number;

  constructor(
    private readonly readings: Readings,
    private readonly log: TextLog,
  ) {
    this.gaps = new Gaps(readings, log.ids);
    this.disorderMs = log.clock?.disorderMs ?? DISORDER_MS;
  }

  stepTo(stamp: Stamp): Step {
    const step = this.stepInRun(stamp);
    if (stamp.opensRun || this.leftOff.length === 0) return step;
    // What follows a header is the first collection of the collector that it names.
    if (stamp.id === this.log.ids?.first && this.isOfAnotherCollector(stamp)) return 'resumes';
    return (step !== 'on' || this.isOdd(stamp)) && this.resumes(stamp) ? 'resumes' : step;
  }

  /** Whether a collection comes before the run's header or its turn, or its first long after that has ended. */
  private isOdd(stamp: Stamp): boolean {
    const { run } = this;
    const { id = NaN } = stamp;
    if (Number.isNaN(run.id)) return id > this.nextId || (id >= 0 && run.readingOf(stamp) < run.latestMs);
    return id === this.log.ids?.first && id !== run.cycleId && run.id - id > MAX_LATE_IDS;
  }

  /** The ids that the stamp is behind or skips, and the milliseconds by which its clocks disagree. Infinity if it is of another run. */
  misfitOf(stamp: Stamp): number {
    const skewMs = Math.abs(this.skewAt(stamp)) || 0;
    const step = this.stepInRun(stamp);
    if ((step !== 'on' && this.interrupts(stamp, step)) || skewMs > MAX_SKEW_MS) return Infinity;
    if (this.isOfAnotherCollector(stamp)) return Infinity;
    const idsAhead = stamp.id === this.run.cycleId ? 0 : (stamp.id ?? NaN) - this.nextId + 1 || 0;
    return Math.max(0, skewMs - ROUNDING_MS) + Math.max(-idsAhead, idsAhead - 1, 0);
  }

  /** Positive if the stamp is later than the latest. NaN where neither clocks nor ids tell. */
  compare(stamp: Stamp): number {
    const { run } = this;
    const aheadMs = run.readingOf(stamp) - run.latestMs;
    return aheadMs || (stamp.id ?? NaN) - run.id || aheadMs;
  }

  /** NaN where the run has shown neither an id nor its header. */
  private get nextId(): number {
    const { id, opened } = this.run;
    return opened && Number.isNaN(id) ? (this.log.ids?.first ?? NaN) : id + 1;
  }

  private isOfAnotherCollector(stamp: Stamp): boolean {
    const { collector } = this.run;
    return collector !== undefined && (stamp.collector ?? collector) !== collector;
  }

  private stepInRun(stamp: Stamp): Step {
    const { run } = this;
    const { id } = stamp;
    if (stamp.opensRun && run.isPastHeader(stamp)) return 'restart';
    if ((run.ended && stamp.uptimeMs >= 0) || run.startsOver(stamp)) return 'restart';
    const isBack = run.latestMs - run.readingOf(stamp) > this.disorderMs;
    if (id === undefined) return isBack && !(run.id >= 0) && !((stamp.serial ?? NaN) > run.serial) ? 'restart' : 'on';
    if (id <= run.concludedId && stamp.concludes && !this.isOuter(stamp, id)) return 'restart';
    // A wall clock may be set back.
    if (isBack && !(run.byWall && id === run.id + 1)) return 'restart';
    return id > run.id + 1 ? 'gap' : 'on';
  }

  /** Whether this may be the collection around the one that was reported last, and so ends no earlier. */
  private isOuter(stamp: Stamp, id: number): boolean {
    const { run } = this;
    const behind = run.concludedId - id;
    const isEarlier = run.latestMs - run.readingOf(stamp) > ROUNDING_MS;
    return Boolean(this.log.ids?.mayNest) && behind > 0 && behind <= MAX_LATE_IDS && !isEarlier;
  }

  private resumes(stamp: Stamp): boolean {
    const { run } = this;
    const { id } = stamp;
    const readingMs = run.readingOf(stamp);
    if (id !== undefined) {
      // Another's header may have come in the middle of a collection.
      const ids = Number.isNaN(run.id) ? [id, id + 1] : [id];
      return this.leftOff.some(({ nextId, latestMs }) => ids.includes(nextId) && !(readingMs < latestMs));
    }
    // With a clock alone it takes two turns: a leap to where another run left off, and a step back to where that was from.
    return stamp.process === undefined && goesOn(run.leaptFromMs, readingMs, run.latestMs);
  }

  /** Whether what the reader has under way will never end. */
  interrupts(stamp: Stamp, step: Step): boolean {
    if (step === 'gap') return (stamp.id ?? 0) - this.run.id > 1 + MAX_LATE_IDS;
    return step !== 'on' || stamp.dropped !== undefined;
  }

  /** Whether the stamp says nothing new, and need not be entered. Most lines of a detailed log have the id and the time of the last. */
  standsAt(stamp: Stamp): boolean {
    const { run } = this;
    return stamp.id === run.id && stamp.uptimeMs === run.latestMs && !stamp.concludes;
  }

  enter(stamp: Stamp, step: Step): void {
    const { readings } = this;
    if (step !== 'on') {
      if (this.leftOff.push({ latestMs: this.run.latestMs, nextId: this.nextId }) > PLACES_REMEMBERED)
        this.leftOff.shift();
      if (step !== 'gap') this.restart();
      else if (this.interrupts(stamp, step)) readings.forgetHeap();
    }
    const { run } = this;
    const { id } = stamp;
    if (Number.isNaN(run.firstMs)) this.begin(stamp);
    if (!(run.id >= 0) && !run.opened && (id !== undefined || stamp.opensRun)) this.settleStart(stamp);
    const readingMs = run.readingOf(stamp);
    if (stamp.serial !== undefined) this.followSerial(stamp, stamp.serial);
    else if (run.latestMs - readingMs > this.disorderMs && id !== undefined) this.leaveOut(readingMs - run.latestMs);
    if (readingMs - this.comparedAtMs >= CLOCKS_COMPARED_EVERY_MS) this.compareClocks(stamp);
    const timeMs = readingMs + readings.offsetMs;
    if (stamp.dropped !== undefined) this.gaps.drop(stamp.dropped, timeMs);
    if (id === undefined && (run.id >= 0 || Number.isNaN(readingMs))) return;
    if (id === undefined && this.leftOff.some(({ latestMs }) => goesOn(latestMs, readingMs, run.latestMs))) {
      run.leaptFromMs = run.latestMs;
    }
    this.gaps.see(id ?? NaN, run.id, timeMs);
    if (id !== undefined && !(id <= run.id)) run.goOnTo(id);
    if (!Number.isNaN(readingMs)) run.latestMs = readingMs;
  }

  /** The line was the runtime's, so the log lasts until then. */
  reach(stamp: Stamp): void {
    const { readings, run } = this;
    if (stamp.endsRun) run.ended = run.latestMs >= 0;
    if (stamp.opensPause) run.pauseMs = stamp.uptimeMs;
    if (Number.isNaN(run.firstPauseMs)) run.firstPauseMs = run.pauseMs;
    if (stamp.concludes) run.concludedId = Math.max(run.concludedId, stamp.id ?? -1);
    // The lines before a header are not known to be of a new run, and the wall clock would join the two.
    if (run.byWall && stamp.id === undefined && run.id >= 0) readings.tailMs = stamp.wallMs + readings.offsetMs;
    else readings.reach(run.readingOf(stamp) + readings.offsetMs);
  }

  private restart(): void {
    this.readings.restart();
    this.run = new Progress();
    this.comparedAtMs = NaN;
  }

  /** Until a header or an id tells better, a log that begins long after its process did is taken to lack the start. */
  private begin(stamp: Stamp): void {
    const { readings, run } = this;
    const { uptimeMs, wallMs } = stamp;
    run.byWall = Number.isNaN(uptimeMs);
    run.firstMs = run.readingOf(stamp);
    if (Number.isNaN(run.firstMs)) return;
    const isUptime = !run.byWall && !stamp.zeroUnknown;
    const lateAfterMs = this.log.clock?.lateAfterMs ?? LATE_AFTER_MS;
    const hasLateId = run.isLate || (stamp.id !== undefined && stamp.id !== this.log.ids?.first);
    const isLate = hasLateId || (stamp.midRun ?? (isUptime && run.firstMs > lateAfterMs));
    const isFirstRun = readings.restarts === 0;
    // A first line that was cut may have a pause and no time. What follows goes on from it, as from an earlier run.
    const follows = !isFirstRun || (isLate && readings.endMs > 0 && readings.pauses.startMs.at(0) === 0);
    readings.offsetMs = (follows ? readings.endMs : 0) - (isUptime && !(follows && isLate) ? 0 : run.firstMs);
    readings.seamMs = follows && isLate ? readings.endMs : NaN;
    readings.wallOffsetMs = run.firstMs + readings.offsetMs - wallMs;
    if (isFirstRun && !Number.isNaN(wallMs)) this.startedAtMs = -readings.wallOffsetMs;
    if (!run.byWall && !Number.isNaN(wallMs)) this.comparedAtMs = uptimeMs;
    if (isLate) this.beginLate();
  }

  private settleStart({ id, opensRun, collector }: Stamp): void {
    this.run.opened = opensRun ?? false;
    if (opensRun) this.run.collector = collector;
    this.run.isLate = !opensRun && id !== this.log.ids?.first;
    if (this.run.isLate) this.beginLate();
    else this.readings.beginWhole();
  }

  private beginLate(): void {
    const { readings } = this;
    if (readings.restarts > 0) readings.forgetHeap();
    else readings.beginAt(this.run.firstMs + readings.offsetMs || 0);
  }

  /** How far the wall clock is ahead of where uptime puts it. NaN unless the stamp has both. */
  private skewAt({ uptimeMs, wallMs }: Stamp): number {
    return wallMs + this.readings.wallOffsetMs - (uptimeMs + this.readings.offsetMs);
  }

  private compareClocks(stamp: Stamp): void {
    const skewMs = this.skewAt(stamp);
    if (Number.isNaN(skewMs)) return;
    if (Math.abs(skewMs) > MAX_SKEW_MS + MAX_DRIFT * (stamp.uptimeMs - this.comparedAtMs)) this.jumped(skewMs);
    this.readings.wallOffsetMs -= skewMs;
    this.comparedAtMs = stamp.uptimeMs;
  }

  /** Where no collection is missing, an interval shows how far the wall clock has jumped, in either direction. */
  private followSerial({ wallMs, intervalMs = NaN }: Stamp, serial: number): void {
    const { run, readings } = this;
    const isNext = serial > run.serial && serial - run.serial <= MAX_SERIAL_STEP;
    const skewMs = isNext ? wallMs + readings.offsetMs - run.intervalFromMs - intervalMs : NaN;
    if (Math.abs(skewMs) > MAX_SKEW_MS + MAX_DRIFT * intervalMs) this.leaveOut(skewMs);
    else if (run.latestMs - wallMs > this.disorderMs) this.leaveOut(wallMs - run.latestMs);
    if (intervalMs >= 0) run.intervalFromMs = wallMs + readings.offsetMs;
    run.serial = serial;
  }

  /** In a run that has only the wall clock. */
  private leaveOut(jumpMs: number): void {
    this.readings.offsetMs -= jumpMs;
    this.readings.wallOffsetMs -= jumpMs;
    this.jumped(jumpMs);
  }

  private jumped(byMs: number): void {
    this.jumps.push(byMs);
    this.firstJumpLine ||= this.readings.line;
  }

  get warnings(): string[] {
    const { jumps } = this;
    const { where } = this.readings;
    const warnings = this.gaps.warnings;
    if (jumps.length > 0) {
      const how = `${jumps[0] < 0 ? 'back' : 'forward'} by ${formatMs(Math.abs(jumps[0]))}`;
      const again = jumps.length > 1 ? `, and ${plural(jumps.length - 1, 'more time')} later` : '';
      warnings.push(
        `The wall clock jumps ${how} at ${where(this.firstJumpLine)}${again}: it was set, or the machine slept. ` +
          `The jump is left out, so the clocks disagree by that much, and wall-clock times are off from there on.`,
      );
    }
    return warnings;
  }
}
