/**
 * The lines that report a pause, each written when the pause has ended. A pause within another is therefore reported
 * first: a full collection within a young one, or a young one within CMS's remark. Invariant: the two are one stop.
 */
import { formatMs } from '../../../run/format';
import { TRAIT } from '../../../run/pauses';
import type { Change } from '../figures';
import type { LogRecorder } from '../log-recorder';
import { type PauseName, pauseName } from '../pause-names';
import type { Shenandoah } from '../shenandoah';
import { PauseDetails } from './details';
import type { Settings } from './settings';

export interface ReportedPause {
  readonly id: number;
  readonly name: PauseName;
  /** NaN in a log without a clock. */
  readonly endMs: number;
  readonly durationMs: number;
  readonly heap: Change | undefined;
}

interface HeldPause extends ReportedPause {
  readonly details: PauseDetails;
  readonly line: number;
}

/** Times are logged in whole milliseconds. */
const ROUNDING_MS = 2;

/** Of no collection, so nothing is ever added to it. */
const NO_DETAILS = new PauseDetails(-1);

function encloses(outer: ReportedPause, inner: ReportedPause): boolean {
  if (outer.id >= inner.id || outer.durationMs < inner.durationMs) return false;
  return !(outer.endMs - outer.durationMs > inner.endMs - inner.durationMs + ROUNDING_MS);
}

export class Pauses {
  /** The pause that has been announced and has not ended. */
  open: { readonly id: number; readonly startMs: number } | undefined = undefined;
  /** The JVM has said that the next full collection is its last try. */
  lastResortFollows = false;
  private details = NO_DETAILS;
  /** The collection of the latest pause, until concurrent work of the same id is reported. */
  private latest: number | undefined = undefined;
  private highestId = -1;
  /** A pause that may turn out to lie within another. */
  private held: HeldPause | undefined = undefined;

  constructor(
    private readonly recorder: LogRecorder,
    private readonly shenandoah: Shenandoah,
    private readonly settings: Settings,
  ) {}

  /** What the log is in the middle of, if it ends here. */
  get unfinished(): string | undefined {
    const { open } = this;
    if (!open) return undefined;
    const lastedMs = this.recorder.readings.endMs - open.startMs;
    return `the pause of GC(${open.id})${lastedMs >= 1 ? `, ${formatMs(lastedMs)} after it began` : ''}`;
  }

  /** What has been said of this collection's pause. What was said of another is dropped. */
  detailsOf(id: number): PauseDetails {
    if (id !== this.details.id) this.details = new PauseDetails(id);
    return this.details;
  }

  /** Whether the message says more of the pause. Concurrent work logs under its own id meanwhile. */
  read(id: number, message: string): boolean {
    const details = id === this.details.id ? this.details : new PauseDetails(id);
    if (!details.read(message)) return false;
    this.details = details;
    return true;
  }

  /** A collection other than a pause has been mentioned. */
  sawCycle(id: number): void {
    this.highestId = Math.max(this.highestId, id);
    if (id === this.latest) this.latest = undefined;
  }

  reported(pause: ReportedPause): void {
    const { held, recorder } = this;
    const { id, name } = pause;
    const details = this.detailsOf(id);
    this.details = NO_DETAILS;
    this.open = undefined;
    if (held && encloses(pause, held)) {
      this.held = undefined;
      return this.recordNested(pause, details, held);
    }
    this.flush();
    // The young pause around a full one has the id before it, and has not been reported yet.
    const mayBeInner = name.traits & TRAIT.full ? id > this.highestId + 1 : name.cause === 'CMS Final Remark';
    this.highestId = Math.max(this.highestId, id);
    if (mayBeInner) this.held = { ...pause, details, line: recorder.readings.line };
    else this.record(pause, details);
  }

  /** Records the pause that was held back, as it has turned out to stand alone. */
  flush(): void {
    const { held } = this;
    this.held = undefined;
    if (held) this.record(held, held.details, held.line);
  }

  /** Whether the latest pause is this collection's, and not one that is still waited for. */
  isLatest(id: number): boolean {
    if (this.held?.id === id && this.held.name.traits & TRAIT.full) this.flush();
    return id === this.latest && !this.held;
  }

  interrupt(): void {
    this.flush();
    this.details = NO_DETAILS;
    this.open = this.latest = undefined;
    this.highestId = -1;
  }

  private recordNested(outer: ReportedPause, details: PauseDetails, inner: HeldPause): void {
    const isFull = (inner.name.traits & TRAIT.full) !== 0;
    details.absorb(inner.details);
    if (!isFull) details.phase('Young collection', inner.durationMs);
    this.record(isFull ? { ...outer, name: inner.name } : outer, details);
  }

  private record(
    { id, name: given, endMs, durationMs, heap }: ReportedPause,
    details: PauseDetails,
    line?: number,
  ): void {
    const { recorder, shenandoah } = this;
    let name = shenandoah.named(given);
    if (details.failure)
      name = {
        ...pauseName(`${name.kind} (${details.failure})`, name.cause, name.traits),
        logged: name.logged && `${name.logged} (${details.failure})`,
      };
    if (this.lastResortFollows && name.traits & TRAIT.full) {
      name = { ...name, traits: name.traits | TRAIT.lastResort };
      this.lastResortFollows = false;
    }
    const placedEndMs = recorder.pause(name, endMs - durationMs, durationMs, line);
    if (this.settings.collector === 'Serial') details.workers = 1;
    details.record(recorder, heap, this.settings.regionBytes);
    shenandoah.pauseEnded(name, placedEndMs);
    this.latest = id;
  }
}
