/** Joins each pause to its collection: what kind it was, why it began, what it went on and which line set it off. */
import { firstAbove, firstAtLeast } from '../../../run/columns/search';
import { TRAIT } from '../../../run/pauses';
import { NO_STACK } from '../../../run/stacks';
import type { AllocationSample } from '../../allocation-log';
import { traitsOf } from '../causes';
import type { Collection, GcEvents, GcInterval } from './gc-events';

/** Young and full pauses share this name, so theirs comes from the collector. */
const UNNAMED = 'GC Pause';
/** Their pauses follow a young one that has the same cause, and that is counted for it. */
const FOLLOWS_YOUNG = /^(G1Old|ConcurrentMarkSweep)$/;
/** Two collections closer than this ran in one stop. */
const SAME_STOP_MS = 5;
/** How soon after the pause that it set off a humongous array is taken to be made, and sampled. */
const HUMONGOUS_DELAY_MS = 100;

export interface Pause extends GcInterval {
  readonly collection: Collection;
  readonly kind: string;
  /** The whole of its collection, so that the heap before and after are its own. */
  readonly isWhole: boolean;
  /** Cause and traits are on the first pause of a concurrent cycle only. */
  cause: string | undefined;
  traits: number;
  triggerStack: number;
  readonly phases: Map<string, number>;
  cpu?: GcEvents['cpuTimes'][number];
}

export const byStart = (a: { startMs: number }, b: { startMs: number }): number => a.startMs - b.startMs;
export const endOf = ({ startMs, durationMs }: { startMs: number; durationMs: number }): number => startMs + durationMs;

function kindOf(name: string, { cycle, youngType }: Collection): string {
  if (name !== UNNAMED) return name.replace(/^Pause /, '');
  const traits = traitsOf(cycle?.name ?? '');
  if (traits & TRAIT.minor) return youngType ? `Young (${youngType})` : 'Young';
  return traits & TRAIT.full ? 'Full' : (cycle?.name ?? name);
}

function joined({ pauses, collections }: GcEvents): Pause[] {
  const begun = new Set<number>();
  return pauses.sort(byStart).map((pause) => {
    const collection = collections.get(pause.gcId) ?? {};
    const collector = collection.cycle?.name ?? '';
    const kind = kindOf(pause.name, collection);
    const leads = !begun.has(pause.gcId) && !FOLLOWS_YOUNG.test(collector);
    begun.add(pause.gcId);
    const cause = leads ? collection.cause : undefined;
    const traits = traitsOf(kind) | traitsOf(collector, cause) | (collection.hasFailed ? TRAIT.failure : 0);
    const isWhole = leads && (pause.name === UNNAMED || /^(Young|Full|Degenerated)/.test(kind));
    const triggerStack = (leads ? collection.request?.stack : undefined) ?? NO_STACK;
    return { ...pause, collection, kind, isWhole, cause, traits, triggerStack, phases: new Map() };
  });
}

/** What G1's workers did is given as their mean, and fitted into what the other phases leave of the pause. */
function addWorkerPhases({ collection: { work, workers = 1 }, phases, durationMs }: Pause): void {
  const sum = (times: Map<string, number>): number => [...times.values()].reduce((a, b) => a + b, 0);
  if (!work) return;
  const scale = Math.min(1 / workers, Math.max(0, durationMs - sum(phases)) / sum(work));
  for (const [name, ms] of work) phases.set(name, ms * scale);
}

/** The JVM collects the whole heap a second time, soft references included, before it gives up. */
function markLastResorts(pauses: readonly Pause[]): void {
  pauses.forEach((pause, index) => {
    const both = [pauses[index - 1], pause];
    const areForced = both.every((each) => each && (each.traits & (TRAIT.full | TRAIT.explicit)) === TRAIT.full);
    if (areForced && !pause.collection.request && pause.startMs - endOf(both[0]) < SAME_STOP_MS) {
      pause.traits |= TRAIT.lastResort;
    }
  });
}

/** In order of time. */
export function pausesOf(events: GcEvents): Pause[] {
  const pauses = joined(events);
  const starts = pauses.map(({ startMs }) => startMs);
  const latestAt = (event: { startMs: number; gcId: number }): Pause | undefined => {
    const pause = pauses[firstAbove(starts, event.startMs) - 1];
    return pause?.gcId === event.gcId ? pause : undefined;
  };
  for (const phase of events.phases) {
    const pause = latestAt(phase);
    if (pause && phase.startMs <= endOf(pause))
      pause.phases.set(phase.name, (pause.phases.get(phase.name) ?? 0) + phase.durationMs);
  }
  for (const cpu of events.cpuTimes) {
    const pause = latestAt(cpu);
    // A concurrent cycle reports its whole time at its end, which is not that of its last pause.
    if (pause && (pause.isWhole || pause.collection.cycle?.name === 'G1Old')) pause.cpu ??= cpu;
  }
  for (const call of events.explicitCalls) {
    const during = pauses.slice(firstAtLeast(starts, call.startMs), firstAbove(starts, endOf(call)));
    for (const pause of during) if (pause.traits & TRAIT.explicit) pause.triggerStack = call.stack;
  }
  pauses.forEach((pause, index) => {
    if (pause.isWhole) addWorkerPhases(pause);
    // A collection that did not make room is followed by another for the same allocation.
    const previous = pauses[index - 1];
    const goesOn = pause.traits & TRAIT.full && previous && pause.startMs - endOf(previous) < SAME_STOP_MS;
    if (goesOn && pause.triggerStack === NO_STACK) pause.triggerStack = previous.triggerStack;
  });
  markLastResorts(pauses);
  return pauses;
}

/**
 * G1 does not say which humongous allocation set a pause off, but the array is made as soon as the pause is over. A
 * stack is believed if it was sampled then after more than one pause. Gives whether any was.
 */
export function inferHumongousTriggers(pauses: readonly Pause[], arrays: readonly AllocationSample[]): boolean {
  const times = arrays.map(({ timeMs }) => timeMs);
  const byStack = new Map<number, Pause[]>();
  for (const pause of pauses) {
    if (!(pause.traits & TRAIT.humongous) || pause.triggerStack !== NO_STACK) continue;
    const next = arrays.at(firstAtLeast(times, pause.startMs));
    if (!next || next.timeMs > endOf(pause) + HUMONGOUS_DELAY_MS) continue;
    if (byStack.get(next.stack)?.push(pause) === undefined) byStack.set(next.stack, [pause]);
  }
  const believed = [...byStack].filter(([, following]) => following.length > 1);
  for (const [stack, following] of believed) for (const pause of following) pause.triggerStack = stack;
  return believed.length > 0;
}
