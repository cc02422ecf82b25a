/**
 * Old logs have no ids, but one JVM's collections follow from each other. Those that do not show the lines of several JVMs
 * to be mixed, and how well one would follow tells whose it is.
 */
import { IMPOSSIBLE } from '../../logs/log';
import type { Readings } from '../../readings';
import { Brackets } from './brackets';
import type { LegacyEvent } from './event';
import type { LegacyStamp } from './stamps';

/** A lost collection, a torn stamp or a clock that was set leaves the same sign, but seldom. */
const LEAST_SIGNS = 3;
const LEAST_SHARE = 0.005;
/** A heap that shrinks by itself may only lack its full collections, which a filter took out. */
const LEAST_SHRUNK_SHARE = 0.2;
/** Each size is rounded to a kilobyte. */
const ROUNDING_BYTES = 4096;
/** A pause's stamp is not taken quite at its start, nor its date with its uptime. */
const [MAX_OVERLAP_MS, MAX_SKEW_MS] = [5, 20];
/** NTP slews a clock by less than this. */
const MAX_DRIFT = 0.001;
const MINUTE_MS = 60_000;
const LEAST_OLD_BYTES = 16 * ROUNDING_BYTES;
const LEVELS_REMEMBERED = 4;
/** Doubts. A large array may go straight to the old generation, but most collections find that as the last left it. */
const OLD_HAS_CHANGED = 6;
const WHOLLY_UNLIKE = 4;

/** What a collection shows of its JVM. NaN for what it does not. */
interface Sighting {
  /** The young generation's, G1 or Shenandoah. */
  readonly collector: string | undefined;
  readonly uptimeMs: number;
  readonly startedMs: number;
  readonly oldBefore: number;
  readonly oldAfter: number;
  readonly before: number;
  readonly after: number;
  readonly capacity: number;
}

function collectorOf({ youngCollector, opening, isShenandoah }: LegacyEvent): string | undefined {
  if (isShenandoah) return 'Shenandoah';
  return opening === 'GC pause' ? 'G1' : youngCollector;
}

function sightingOf(event: LegacyEvent, stamp: LegacyStamp | undefined): Sighting {
  const { heap, young } = event;
  return {
    collector: collectorOf(event),
    uptimeMs: stamp?.uptimeMs ?? NaN,
    startedMs: stamp?.startedMs ?? NaN,
    oldBefore: heap && young ? heap.before - young.before : NaN,
    oldAfter: heap && young ? heap.after - young.after : NaN,
    before: heap?.before ?? NaN,
    after: heap?.after ?? NaN,
    capacity: heap?.capacityAfter ?? NaN,
  };
}

/** The pause that a record opens, as far as the record goes. */
function previewOf(lines: readonly string[]): LegacyEvent | undefined {
  let found: LegacyEvent | undefined;
  const ignore = (): void => undefined;
  const closed = (event: LegacyEvent): void => void (found ??= event);
  const brackets = new Brackets({
    timeAt: () => NaN,
    whole: () => -1,
    opened: ignore,
    announced: ignore,
    lost: ignore,
    closed,
  });
  for (const text of lines) brackets.read(text, 0);
  return found ?? brackets.open;
}

/** Whether the heap never shrinks between pauses, as far as this name shows. */
const stopsToFree = (collector: string | undefined): boolean =>
  collector === undefined || collector === 'PSYoungGen' || collector === 'DefNew';

const differ = (aBytes: number, bBytes: number): boolean => Math.abs(aBytes - bBytes) > ROUNDING_BYTES;

/** From 0 for equal sizes to 1. */
const unlikeness = (a: number, b: number): number => Math.min(1, Math.abs(a - b) / Math.max(a, b)) || 0;

export class Mixing {
  private signs = 0;
  /** Those that did not follow another: between two JVMs, the heap goes up as often as down. */
  private shrinkings = 0;
  private hadShrunk = false;
  private firstLine = 0;
  private latest: Sighting | undefined = undefined;
  private durationMs = 0;
  /** What was allocated between the last two collections. */
  private filledBytes = NaN;
  /** These two are the latest that were shown. */
  private collector: string | undefined = undefined;
  private oldBytes = NaN;
  /** Levels of the old generation from which the next collection did not go on. They outlast a restart, which may be none. */
  private leftOffBytes: number[] = [];
  private maySweep = false;

  constructor(private readonly readings: Readings) {}

  get isMixed(): boolean {
    const isMany = (count: number, share: number): boolean =>
      count >= Math.max(LEAST_SIGNS, share * this.readings.pauses.kind.length);
    return isMany(this.signs, LEAST_SHARE) || isMany(this.shrinkings, LEAST_SHRUNK_SHARE);
  }

  /** `stamp` is that of the pause's start, unless it was torn. */
  see(event: LegacyEvent, stamp: LegacyStamp | undefined, durationMs: number): void {
    const sighting = sightingOf(event, stamp);
    const { oldBefore, oldAfter } = sighting;
    const hasShrunk = this.hasShrunk(sighting);
    const leavesOff = differ(oldBefore, this.oldBytes);
    const resumes = leavesOff && oldBefore > 0 && this.leftOffBytes.some((bytes) => !differ(bytes, oldBefore));
    if (this.isAnotherJvms(sighting)) this.signs = Infinity;
    else if (resumes || this.isOutOfTime(sighting)) this.signs++;
    else if (hasShrunk && !this.hadShrunk) this.shrinkings++;
    this.hadShrunk = hasShrunk;
    if (this.signs + this.shrinkings > 0) this.firstLine ||= event.line;
    if (leavesOff) this.leftOffBytes = [this.oldBytes, ...this.leftOffBytes.slice(0, LEVELS_REMEMBERED - 1)];
    if (oldAfter >= 0 || event.old) this.oldBytes = event.old?.after ?? oldAfter;
    this.filledBytes = sighting.before - (this.latest?.after ?? 0);
    this.collector = sighting.collector ?? this.collector;
    this.maySweep ||= event.onlyMeasured || !stopsToFree(sighting.collector);
    this.latest = sighting;
    this.durationMs = durationMs;
  }

  /** How unlikely the pause that this record opens is to follow the latest. */
  doubtOf(lines: readonly string[], stamp: LegacyStamp): number {
    const event = previewOf(lines);
    const { latest, oldBytes } = this;
    if (!event || !latest) return 0;
    const sighting = sightingOf(event, stamp);
    if (this.isAnotherJvms(sighting) || this.isOutOfTime(sighting) || this.hasShrunk(sighting)) return IMPOSSIBLE;
    const { oldBefore, before, capacity } = sighting;
    const unlike =
      unlikeness(oldBefore, oldBytes) +
      unlikeness(capacity, latest.capacity) +
      unlikeness(before - latest.after, this.filledBytes);
    return WHOLLY_UNLIKE * unlike + (differ(oldBefore, oldBytes) ? OLD_HAS_CHANGED : 0);
  }

  /** What follows is of another run. */
  interrupt(): void {
    this.latest = this.collector = undefined;
  }

  get warnings(): string[] {
    if (!this.isMixed) return [];
    return [
      `From ${this.readings.where(this.firstLine)} on, collections do not follow from those before them. The lines of several JVMs ` +
        'seem to be mixed, and the figures are then of none of them. Give each its own file, with -Xloggc:gc-%p.log.',
    ];
  }

  /** It has another collector, or finds the old generation empty as a run's first collection does. No sweep frees everything. */
  private isAnotherJvms({ collector, oldBefore }: Sighting): boolean {
    if (collector && this.collector && collector !== this.collector) return true;
    return this.latest !== undefined && oldBefore === 0 && this.oldBytes > LEAST_OLD_BYTES;
  }

  /** It begins within the latest pause, or its clocks give another start. */
  private isOutOfTime({ uptimeMs, startedMs }: Sighting): boolean {
    const { latest } = this;
    if (!latest) return false;
    const sinceMs = uptimeMs - latest.uptimeMs;
    if (sinceMs < this.durationMs - MAX_OVERLAP_MS) return true;
    const skewMs = startedMs - latest.startedMs;
    return Math.abs(skewMs - MINUTE_MS * Math.round(skewMs / MINUTE_MS)) > MAX_SKEW_MS + MAX_DRIFT * sinceMs;
  }

  private hasShrunk({ oldBefore, before }: Sighting): boolean {
    const { latest } = this;
    if (!latest || this.maySweep) return false;
    return oldBefore < this.oldBytes - ROUNDING_BYTES || before < latest.after - ROUNDING_BYTES;
  }
}
