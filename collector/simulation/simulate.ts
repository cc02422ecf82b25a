/** Drives a collector with a mutator on this thread, and gives the Run. A run that fails keeps what it has. */
import { Heap } from '../gc/heap/heap';
import { ObservedHeap } from '../gc/heap/observed-heap';
import { PRICE_LIST_VERSION } from '../gc/heap/work';
import { Verifier } from '../gc/verifier/verifier';
import { WORK_BETWEEN_PAUSES } from '../run/counters';
import { InputError, OutOfMemoryError, UsageError } from '../run/errors';
import { toProblem } from '../run/failures';
import type { RunRequest } from '../run/request';
import { type Problem, type Run, SIMULATED_BASIS } from '../run/run';
import { formatBytes } from '../run/units';
import { withoutUnchargedWork } from './collector-file/site-work';
import { configure } from './configuration';
import { RunListener } from './listening/run-listener';
import type { MutatorSource } from './mutator';
import type { MutatorHost } from './mutator';
import { TraceRecorder } from './replay/trace-recorder';
import { warmedUp } from './warm-up';

const MAX_MESSAGES = 200;

export interface SimulationHooks {
  print?(text: string): void;
  /** Called often, off the clocks. `soFar` builds the Run as it stands, which is not cheap. */
  tick?(allocations: number, soFar: () => Run): void;
  /** Warnings from opening and reading the input. */
  readonly warnings?: readonly string[];
}

class Simulation {
  private readonly heap: Heap;
  private readonly listener: RunListener;
  private readonly verifier: Verifier | undefined;
  private readonly recorder: TraceRecorder | undefined;
  private readonly errors: Problem[] = [];
  private readonly warnings = new Set<string>();
  private readonly notes = new Set<string>();
  /** As the mutator left it, before the final collection. */
  private workBetweenPauses: number | undefined;
  private result: unknown = null;
  private exhaustion: Omit<NonNullable<Run['outOfMemory']>, 'timeMs'> | undefined;

  constructor(
    private readonly source: MutatorSource,
    private readonly request: RunRequest,
    private readonly hooks: SimulationHooks,
  ) {
    const { plan, options } = configure(request, source.mutator, hooks.print);
    const HeapClass = request.verify || request.recordTo !== undefined ? ObservedHeap : Heap;
    const soFar = (): Run => this.toRun('running');
    this.listener = new RunListener({
      withoutCells: request.withoutCells,
      afterPause: () => this.verifier?.afterPause(),
      tick: () => hooks.tick?.(this.heap.lastSerial, soFar),
    });
    const makeHeap = (): Heap => new HeapClass(plan, options, this.listener);
    // A user's file is evaluated anew for each heap, so a scratch heap would warm none of its code.
    const heap = (this.heap =
      options.cacheClock || plan.file ? makeHeap() : warmedUp(HeapClass, plan, options, makeHeap));
    if (!(heap instanceof ObservedHeap)) return;
    if (request.verify) heap.observers.push((this.verifier = new Verifier(heap)));
    if (request.recordTo !== undefined)
      heap.observers.push((this.recorder = new TraceRecorder(heap, request.recordTo)));
  }

  async run(): Promise<Run> {
    const { heap, listener } = this;
    const host: MutatorHost = {
      print: (text) => listener.offClock(() => this.hooks.print?.(text)),
      warn: (message) => void (this.warnings.size < MAX_MESSAGES && this.warnings.add(message)),
      note: (message) => void (this.notes.size < MAX_MESSAGES && this.notes.add(message)),
      fail: (problem) => void (this.errors.length < MAX_MESSAGES && this.errors.push(problem)),
    };
    try {
      listener.start(heap, { whenUsed: this.source.input.kind === 'trace' });
      const returned = await this.attempt(
        async () => (this.result = (await this.source.mutator.run(heap, host)) ?? null),
      );
      listener.stop();
      this.workBetweenPauses = heap.workBetweenPauses;
      // After a failure the heap may be broken, and what is left of the run is worth more than a second error.
      const isSound = returned && !this.source.mutator.hasLeftHeap?.();
      await this.attempt(() => listener.surveyEnd(), { quietly: !isSound });
      if (isSound) await this.attempt(() => this.finish());
      return this.toRun(this.errors.length > 0 ? 'failed' : 'complete');
    } finally {
      this.recorder?.discard();
      heap.dispose();
    }
  }

  private finish(): void {
    const { heap, recorder } = this;
    if (recorder && heap instanceof ObservedHeap) {
      // The final collection is ours, not the program's.
      heap.observers.splice(heap.observers.indexOf(recorder), 1);
      recorder.commit();
    }
    this.verifier?.check();
    this.listener.collectFinally();
    this.verifier?.check();
  }

  /** Whether the step succeeded. Its failure becomes one of the Run's errors. */
  private async attempt(step: () => unknown, { quietly = false } = {}): Promise<boolean> {
    try {
      await step();
      return true;
    } catch (error) {
      if (error instanceof UsageError) throw error;
      if (error instanceof OutOfMemoryError)
        this.exhaustion ??= { message: error.message, site: this.heap.allocatingSite };
      if (!quietly) this.errors.push(this.locate(error));
      return false;
    }
  }

  private locate(error: unknown): Problem {
    const problem = toProblem(error);
    if (!(error instanceof InputError) || error.location) return problem;
    const { file, line } = this.heap.sites.sources[this.heap.allocatingSite];
    return file === null ? { ...problem, file: this.request.input } : { ...problem, file, line: line ?? undefined };
  }

  private growthWarnings(peakReservedBytes: number | null): string[] {
    const asked = this.source.mutator.heapSize;
    if (!asked || this.request.heapBytes !== undefined) return [];
    if (peakReservedBytes === null || peakReservedBytes <= asked.bytes) return [];
    const growth =
      `The program asks for a heap of ${formatBytes(asked.bytes)}, but on ${this.heap.plan.name} it grew to ` +
      `${formatBytes(peakReservedBytes)}.`;
    return [
      `${growth} ${asked.strict ? 'Its heap limit is higher than that.' : 'The argument strict=true makes that an error.'}`,
    ];
  }

  private toRun(status: Run['status']): Run {
    const { heap, source } = this;
    const measured = this.listener.measurements();
    const growth = status === 'running' ? [] : this.growthWarnings(measured.totals.memory.peakReservedBytes);
    const betweenPauses = { ...WORK_BETWEEN_PAUSES, value: this.workBetweenPauses ?? heap.workBetweenPauses };
    const hasCells = measured.arenas?.snapshots.some(({ cells }) => cells);
    const run: Run = {
      ...measured,
      // With the collector named, the request gives this run again even if the default changes.
      request: { ...this.request, collector: heap.plan.file ?? heap.plan.name },
      input: { ...source.input, ...(source.mutator.args && { args: source.mutator.args }) },
      collector: {
        name: heap.plan.name,
        options: heap.options,
        ...(heap.plan.file && { fingerprint: heap.plan.fingerprint }),
      },
      basis: SIMULATED_BASIS,
      priceList: PRICE_LIST_VERSION,
      status,
      errors: [...this.errors],
      ...(this.exhaustion && { outOfMemory: { ...this.exhaustion, timeMs: measured.totals.elapsedMs ?? 0 } }),
      warnings: [...new Set([...(this.hooks.warnings ?? []), ...this.warnings, ...growth])],
      notes: [...this.notes],
      missing:
        hasCells || this.request.withoutCells || status === 'running'
          ? {}
          : { cells: 'The heap was too finely divided to keep a map of its cells.' },
      totals: { result: this.result, ...measured.totals },
      counters: [...(source.mutator.counters?.() ?? []), ...measured.counters, betweenPauses],
      findings: [],
    };
    const attributed = heap.plan.file ? withoutUnchargedWork(run) : run;
    return source.mutator.amend?.(attributed) ?? attributed;
  }
}

/** Rejects only when the request itself is at fault. */
export async function simulate(source: MutatorSource, request: RunRequest, hooks: SimulationHooks = {}): Promise<Run> {
  return new Simulation(source, request, hooks).run();
}
