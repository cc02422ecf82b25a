/**
 * One input and its latest Run, through any number of re-runs. Knows nothing of VS Code.
 * Invariant: it owns at most one running worker and one paused one, and neither outlives it.
 */
import { EventEmitter } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { judgeRemedy } from '../../collector/analysis/remedy';
import {
  CancelledError,
  openTimeTravel,
  type RunHandle,
  startRun,
  type TimeTravel,
} from '../../collector/engine/client';
import { UsageError } from '../../collector/run/errors';
import { toProblem } from '../../collector/run/failures';
import type { HeapPoint, Inspection, InspectionResult } from '../../collector/run/inspection';
import type { Progress, RunRequest } from '../../collector/run/request';
import type { Problem, Run } from '../../collector/run/run';
import type { RerunChanges, TriedRemedy } from '../../webview/protocol';

export interface Policy {
  authorized(request: RunRequest): RunRequest;
  whyNotRunnable(input: string | undefined): string | undefined;
}

interface SessionEvents {
  change: [];
  start: [];
  /** The worker has ended. Without a Run if it gave none. */
  end: [run: Run | undefined];
  output: [text: string];
  dispose: [];
}

export class Session extends EventEmitter<SessionEvents> {
  run: Run | undefined;
  progress: Progress | undefined;
  error: Problem | undefined;
  /** Set when `run` is a re-run under a remedy. */
  remedy: TriedRemedy | undefined;
  revision = 0;
  /** When the run that gave `run` started, in milliseconds since 1970. */
  startedAtMs = 0;
  private active: { readonly handle: RunHandle; readonly request: RunRequest } | undefined;
  private timeTravel: TimeTravel | undefined;

  /** @param request What gave `run`, or is about to. For a saved run it names that file, unlike `run.request`. */
  constructor(
    readonly id: string,
    public request: RunRequest,
    private readonly policy: Policy,
    public generation = 0,
  ) {
    super();
  }

  get name(): string {
    return this.run?.input.name ?? path.basename(this.request.input);
  }

  get following(): boolean {
    return this.active?.request.follow === true;
  }

  get isSaved(): boolean {
    return this.run !== undefined && this.run.request.input !== this.request.input;
  }

  /** Of a saved run that the user opened as a file, whose path is then the id. It tells two runs of one program apart. */
  get savedName(): string | undefined {
    return this.id === this.request.input && this.id.endsWith('.gcrun') ? path.basename(this.id) : undefined;
  }

  /** What a re-run starts from. */
  get origin(): RunRequest {
    return { ...(this.run?.request ?? this.request), recordTo: undefined, follow: undefined };
  }

  get cannotRerun(): string | undefined {
    const { input } = this.origin;
    if (this.isSaved && /[\\/]/.test(input) && !fs.existsSync(input))
      return `Its input, ${input}, is not on this machine.`;
    return this.policy.whyNotRunnable(input);
  }

  /**
   * Replaces whatever is running. The Run before stays until there is another to show.
   * @param sameRun The result continues or repeats the Run before, so selections in it still hold.
   */
  start(request: RunRequest, { sameRun = false } = {}): void {
    const refusal = this.policy.whyNotRunnable(request.input) ?? this.policy.whyNotRunnable(request.collector);
    if (refusal !== undefined) return this.fail({ message: refusal });
    this.stop();

    const startedAtMs = Date.now();
    const generation = this.generation + (sameRun ? 0 : 1);
    const isCurrent = (): boolean => this.active?.handle === handle;
    const show = (run: Run): void => {
      this.run = { ...run, request: this.policy.authorized({ ...run.request, recordTo: undefined }) };
      this.request = { ...request, recordTo: undefined, follow: undefined };
      this.startedAtMs = startedAtMs;
      this.generation = generation;
      this.revision++;
    };
    const update = (change: () => void): void => {
      if (!isCurrent()) return;
      change();
      this.emit('change');
    };
    const end = (run: Run | undefined, error?: unknown): void => {
      if (!isCurrent()) return;
      this.stop();
      // Cancelling is the only way in which following a log ends.
      if (run) show(request.follow && run.status === 'cancelled' ? { ...run, status: 'complete' } : run);
      else if (!(error instanceof CancelledError)) this.error = toProblem(error);
      else if (!this.run) this.error = { message: 'Cancelled before there was anything to show.' };
      this.emit('change');
      this.emit('end', run && this.run);
    };

    const handle = startRun(this.policy.authorized(request), {
      onProgress: (progress) => update(() => (this.progress = progress)),
      onPartial: (run) => update(() => show(run)),
      onOutput: (text) => void (isCurrent() && this.emit('output', text)),
    });
    handle.result.then(end, (error: unknown) => end(undefined, error));
    this.active = { handle, request };
    this.progress = { text: 'Starting' };
    this.error = this.remedy = undefined;
    this.emit('start');
    this.emit('change');
  }

  rerun(changes: RerunChanges = {}): void {
    // One collector's options mean nothing to another.
    const switching = changes.collector !== undefined && changes.collector !== this.origin.collector;
    const request = { ...this.origin, ...(switching && { options: undefined }), ...changes };
    // A message cannot carry `undefined`, so zero takes the size away.
    request.heapBytes ||= undefined;
    this.start(request, { sameRun: Object.keys(changes).join() === 'follow' });
  }

  /** Runs again with a finding's remedy, and then says what that did. */
  tryRemedy(index: number): void {
    const before = this.run;
    const finding = before?.findings[index];
    if (!before || !finding?.remedy) return;
    const { label, collector, options } = finding.remedy;
    this.rerun(collector ? { collector, options } : { options: { ...before.request.options, ...options } });
    const judge = (after: Run | undefined): void => {
      if (!after || after.status === 'cancelled') return;
      const { helped, text } = judgeRemedy(before, finding, after);
      this.remedy = { label, helped, text };
      this.emit('change');
    };
    this.once('end', judge).once('start', () => this.off('end', judge));
  }

  fail(problem: Problem): void {
    this.error = problem;
    this.emit('change');
  }

  cancel(): void {
    this.active?.handle.cancel();
    this.endTimeTravel();
  }

  async inspect(point: HeapPoint, inspection: Inspection): Promise<InspectionResult> {
    const { run, cannotRerun } = this;
    if (!run || this.active) throw new UsageError('The exact heap can be shown once the run has ended.');
    const refusal = cannotRerun ?? this.policy.whyNotRunnable(run.request.collector);
    if (refusal !== undefined) throw new UsageError(refusal);
    // It may have been cancelled because it has no end.
    if ('end' in point && run.status === 'cancelled') throw new UsageError('The run was cancelled before its end.');
    this.timeTravel ??= openTimeTravel({ ...run, request: this.policy.authorized(run.request) });
    return this.timeTravel.inspect(point, inspection);
  }

  /** Resolves once the worker has ended, and what it was writing is cleared away. */
  async dispose(): Promise<void> {
    const ending = this.active?.handle.result;
    this.stop();
    this.emit('dispose');
    this.removeAllListeners();
    await Promise.allSettled([ending]);
  }

  private stop(): void {
    this.cancel();
    this.active = this.progress = undefined;
    if (this.run?.status !== 'running') return;
    this.run = { ...this.run, status: 'cancelled' };
    this.revision++;
  }

  private endTimeTravel(): void {
    this.timeTravel?.dispose();
    this.timeTravel = undefined;
  }
}
