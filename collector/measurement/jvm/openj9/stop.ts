/** One stretch of exclusive access, in which OpenJ9 may run several collections. It is one pause. */
import { PROMOTED, WORKERS } from '../../../run/counters';
import { TRAIT } from '../../../run/pauses';
import { type Change, HEAP } from '../figures';
import type { LogRecorder } from '../log-recorder';
import type { Tag } from './tags';

/** A space, or the whole heap, at one moment. */
export interface Level {
  usedBytes: number;
  totalBytes: number;
}

/** By the log's name for a collection, each weightier than those before it. */
const KINDS = new Map<string, readonly [kind: string, traits: number]>([
  ['global mark phase', ['Global mark', 0]],
  ['scavenge', ['Scavenge', TRAIT.minor]],
  ['scavenger', ['Scavenge', TRAIT.minor]],
  ['partial gc', ['Partial', TRAIT.minor]],
  ['global', ['Global', TRAIT.full]],
  ['global garbage collect', ['Global', TRAIT.full]],
]);
const WEIGHTS = [...KINDS.keys()];
const MAX_PHASES = 32;

export const CONCURRENT_END = 'Concurrent collection';
export const ALLOCATION_FAILURE = 'Allocation Failure';

export class Stop {
  cause: string | undefined;
  traits = 0;
  /** What went wrong, in a few words. */
  failure: string | undefined;
  promotedBytes = NaN;
  workers = NaN;
  cpu: { userMs: number; systemMs: number; realMs: number } | undefined;
  readonly before = new Map<string, Level>();
  readonly after = new Map<string, Level>();
  private type = '';
  private readonly phases: (readonly [string, number])[] = [];

  constructor(
    readonly startMs: number,
    readonly line: number,
  ) {}

  get hasCollected(): boolean {
    return this.type !== '';
  }

  collects(type = ''): void {
    if (WEIGHTS.indexOf(type) >= WEIGHTS.indexOf(this.type)) this.type = type;
  }

  /** `reason` is that of `sys-start`, which older versions leave out. */
  requested(reason = 'explicit'): void {
    this.cause = reason === 'explicit' ? 'System.gc()' : reason;
    if (reason === 'explicit' || reason === 'rasdump') this.traits |= TRAIT.explicit;
  }

  phase(name: string | undefined, durationMs: number): void {
    if (name && this.phases.length < MAX_PHASES) this.phases.push([name, durationMs]);
  }

  record(recorder: LogRecorder, startMs: number, durationMs: number): void {
    const { readings } = recorder;
    const { cause, failure, cpu } = this;
    const [kind, kindTraits] = KINDS.get(this.type) ?? [this.type || 'Exclusive access', 0];
    // The pause that ends concurrent marking leaves only what was found alive, but has not done all the work itself.
    const traits = (cause === CONCURRENT_END ? kindTraits & ~TRAIT.full : kindTraits) | this.traits;
    const name = failure
      ? { kind: `${kind} (${failure})`, cause, traits: traits | TRAIT.failure }
      : { kind, cause, traits };
    recorder.pause(name, startMs, durationMs, this.line);
    const spaces: Change[] = [];
    for (const space of this.before.keys()) {
      const change = space === HEAP ? undefined : this.change(space);
      if (change) spaces.push(change);
    }
    recorder.sizes(
      { heap: this.change(HEAP) ?? sumOf(spaces), spaces, metadata: undefined },
      kindTraits === TRAIT.full,
    );
    for (const [phase, phaseMs] of this.phases) readings.phase(phase, phaseMs);
    if (kindTraits === TRAIT.minor) readings.counter(PROMOTED, this.promotedBytes);
    readings.counter(WORKERS, this.workers);
    if (cpu) recorder.cpu(cpu.userMs, cpu.systemMs, cpu.realMs);
  }

  private change(name: string): Change | undefined {
    const [first, last] = [this.before.get(name), this.after.get(name)];
    if (!(first && last && first.usedBytes >= 0 && last.usedBytes >= 0)) return undefined;
    const [before, after] = [first.usedBytes, last.usedBytes];
    return { name, before, capacityBefore: first.totalBytes, after, capacityAfter: last.totalBytes };
  }
}

function sumOf(spaces: readonly Change[]): Change | undefined {
  if (spaces.length === 0) return undefined;
  return spaces.reduce((sum, space) => ({
    name: HEAP,
    before: sum.before + space.before,
    capacityBefore: sum.capacityBefore + space.capacityBefore,
    after: sum.after + space.after,
    capacityAfter: sum.capacityAfter + space.capacityAfter,
  }));
}

export const levelOf = (freeBytes: number, totalBytes: number): Level => ({
  usedBytes: totalBytes - freeBytes,
  totalBytes,
});

/** One of the forms that the log has had. */
export interface Dialect {
  /** The line on which the stop under way began. */
  readonly openLine: number | undefined;
  /** Whether the tag was of use. */
  take(tag: Tag): boolean;
  /** Whatever is under way will not end. */
  interrupt(): void;
}
