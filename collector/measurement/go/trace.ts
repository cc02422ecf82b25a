/** From the events of an execution trace to exact pauses, the heap, assists, and the stack that set off each cycle. */
import type { InputFile, InputListener } from '../../files/format';
import { Column } from '../../run/columns/column';
import { HEAP_AFTER, HEAP_BEFORE } from '../../run/counters';
import { type Track, TRAIT } from '../../run/pauses';
import type { Run } from '../../run/run';
import { NO_SITE } from '../../run/sites';
import { framesOf } from '../../run/stack-builder';
import { NO_STACK } from '../../run/stacks';
import type { SiteIndex } from '../allocation-log';
import { logRun, thinSamples } from '../measured-run';
import { Readings } from '../readings';
import { HEAP_GOAL } from './gctrace';
import type { GoStacks } from './stacks';
import { EVENT, readTraceEvents, type TraceEvent, type TraceListener } from './trace-wire';

const [SWEEP_TERMINATION, MARK_TERMINATION] = ['GC sweep termination', 'GC mark termination'];
const KINDS = new Map([
  [SWEEP_TERMINATION, 'Sweep termination'],
  [MARK_TERMINATION, 'Mark termination'],
]);
const TRACERS_OWN = /^(start|stop) trace$/;
/** Go reports the heap at every span that it hands out. */
const SAMPLE_GAP_MS = 1;

const ALLOCATION = 'heap goal';
/** By a function in the stack that began the cycle. */
const CAUSES = new Map([
  ['runtime.GC', 'runtime.GC'],
  ['runtime/debug.FreeOSMemory', 'debug.FreeOSMemory'],
  ['runtime.forcegchelper', 'two minutes without a cycle'],
]);
const EXPLICIT = ['runtime.GC', 'debug.FreeOSMemory'];

class TraceReader implements TraceListener {
  readonly readings = new Readings();
  /** For each pause. */
  readonly triggers = new Column();
  readonly assists = { startMs: new Column(), durationMs: new Column(), stack: new Column() };
  cycleCount = 0;
  cpus: number | undefined;
  startedAtMs: number | undefined;
  private zeroMs: number | undefined;
  private stop: { readonly reason: string; readonly startMs: number; readonly heapBytes: number } | undefined;
  private trigger = NO_STACK;
  private markingSinceMs = NaN;
  private heapBytes = NaN;
  private markedBytes = NaN;
  private goalBytes = NaN;
  private sampledMs = -Infinity;
  /** By goroutine, the row of its assist that is under way. */
  private readonly assisting = new Map<number, number>();

  constructor(readonly warn: InputListener['warn']) {
    this.readings.beginAt(0);
  }

  generation(fromMs: number, toMs: number, epochMs: number): void {
    this.zeroMs ??= fromMs;
    this.startedAtMs ??= epochMs + this.zeroMs || undefined;
    this.readings.endMs = Math.max(this.readings.endMs, toMs - this.zeroMs);
    thinSamples(this.readings);
  }

  event({ type, timeMs: clockMs, value, reason, stack }: TraceEvent): void {
    const { assists, assisting } = this;
    const timeMs = Math.max(0, clockMs - (this.zeroMs ?? 0));
    switch (type) {
      case EVENT.processors:
        this.cpus = value;
        break;
      case EVENT.stopBegins:
        this.stop = { reason, startMs: timeMs, heapBytes: this.heapBytes };
        break;
      case EVENT.stopEnds:
        this.endStop(timeMs);
        break;
      case EVENT.cycleBegins:
        this.cycleCount++;
        this.trigger = stack;
        break;
      case EVENT.markingEnds:
        this.markedBytes = this.heapBytes;
        break;
      case EVENT.heapGoal:
        this.goalBytes = value;
        break;
      case EVENT.heapBytes:
        this.heapBytes = value;
        if (this.stop || timeMs < this.sampledMs + SAMPLE_GAP_MS) break;
        this.readings.heapBefore((this.sampledMs = timeMs), value);
        break;
      case EVENT.assistBegins:
        assisting.set(value, assists.startMs.length);
        assists.startMs.push(timeMs);
        assists.durationMs.push(NaN);
        assists.stack.push(stack);
        break;
      case EVENT.assistEnds: {
        const row = assisting.get(value);
        if (row !== undefined) assists.durationMs.set(row, Math.max(0, timeMs - assists.startMs.at(row)));
        assisting.delete(value);
      }
    }
  }

  private endStop(endMs: number): void {
    const { readings, stop } = this;
    this.stop = undefined;
    if (!stop || TRACERS_OWN.test(stop.reason)) return;
    const { reason, startMs, heapBytes } = stop;
    const [kind, durationMs] = [KINDS.get(reason), Math.max(0, endMs - startMs)];
    if (!kind) return readings.interval('Other stops of the world', startMs, durationMs, 'safepoint', reason);
    readings.pause(kind, startMs, durationMs);
    this.triggers.push(this.trigger);
    readings.counter(HEAP_BEFORE, heapBytes);
    if (heapBytes >= 0) readings.heapBefore(startMs, heapBytes);
    if (startMs > this.markingSinceMs)
      readings.interval('Concurrent marking', this.markingSinceMs, startMs - this.markingSinceMs);
    // A mark termination that finds work left lets marking go on.
    const isOver = reason === MARK_TERMINATION && this.markedBytes >= 0;
    this.markingSinceMs = isOver ? NaN : endMs;
    if (!isOver) return;
    readings.counter(HEAP_AFTER, this.markedBytes);
    readings.counter(HEAP_GOAL, this.goalBytes);
    readings.heapAfter(endMs, this.markedBytes, NaN, this.markedBytes);
    [this.markedBytes, this.trigger] = [NaN, NO_STACK];
  }
}

function causeOf(index: SiteIndex, stack: number): string | undefined {
  if (stack === NO_STACK) return undefined;
  const outermostFirst = framesOf(index.stacks, stack).reverse();
  return outermostFirst.map((frame) => CAUSES.get(frame.function ?? '')).find(Boolean) ?? ALLOCATION;
}

function toRun(reader: TraceReader, source: Parameters<typeof logRun>[2], index: SiteIndex): Run {
  const { readings, assists, cpus, startedAtMs, cycleCount } = reader;
  const run = logRun(
    readings,
    {
      ...{ collector: 'Go', runtime: { cpus }, startedAtMs, logsPauses: true, growthIsAllocation: true },
      missing: {
        memory: 'The trace has no reading of the heap.',
        reserved: 'Reserved memory is not in an execution trace.',
        arenas: 'Spans and arenas are not in an execution trace.',
      },
      notes: [
        'Each cycle has two pauses, and both lead to the line that set it off. The heap is drawn as falling when marking ends, though Go sweeps it later.',
      ],
      counters: [{ key: 'cycles', label: 'Cycles', unit: 'count', value: cycleCount }],
    },
    source,
  );
  const siteOf = (stack: number): number => (stack === NO_STACK ? NO_SITE : index.siteOf(stack));
  const triggerStack = reader.triggers.toInt32();
  // As in a log, a cycle's cause stands on its first pause, so that it is counted once.
  const isFirst = (pause: number): boolean =>
    run.pauses?.kindNames[run.pauses.kind[pause]] === KINDS.get(SWEEP_TERMINATION);
  const causes = Array.from(triggerStack, (stack, pause) => (isFirst(pause) ? causeOf(index, stack) : undefined));
  const causeNames = [...new Set(causes)].filter((cause) => cause !== undefined);
  const ended = [...assists.durationMs.view().keys()].filter((row) => assists.durationMs.at(row) >= 0);
  for (const column of Object.values(assists)) column.keep(ended);
  const assistTrack: Track = {
    name: 'Mark assists',
    role: 'assist',
    startMs: assists.startMs.toFloat64(),
    durationMs: assists.durationMs.toFloat64(),
    site: assists.stack.toInt32().map(siteOf),
  };
  return {
    ...run,
    pauses: run.pauses && {
      ...run.pauses,
      ...{ triggerStack, triggerSite: triggerStack.map(siteOf), causeNames },
      cause: Int32Array.from(causes, (cause) => causeNames.indexOf(cause ?? '')),
      traits: Int32Array.from(causes, (cause) => (EXPLICIT.includes(cause ?? '') ? TRAIT.explicit : 0)),
    },
    tracks: ended.length > 0 ? [...run.tracks, assistTrack] : run.tracks,
  };
}

/** Sites are known only once every file has added its stacks, so the Run is made later, from their index. */
export async function readTrace(
  input: InputFile,
  stacks: GoStacks,
  source: Parameters<typeof logRun>[2],
  listener: InputListener,
): Promise<(index: SiteIndex) => Run> {
  const reader = new TraceReader((message) => listener.warn(message));
  await readTraceEvents(input, stacks, reader);
  return (index) => toRun(reader, source, index);
}
