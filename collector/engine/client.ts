/** Runs and reads on worker threads, one a run, so that the caller never blocks and cancelling is immediate. */
import type { HeapPoint, Inspection, InspectionKind, InspectionResult } from '../run/inspection';
import type { Progress, RunRequest } from '../run/request';
import type { Run } from '../run/run';

export interface RunCallbacks {
  onProgress?(progress: Progress): void;
  /** The run so far, a few times a second. Asking for it costs the run some time, off its clocks. */
  onPartial?(run: Run): void;
  /** The program's own output. */
  onOutput?(text: string): void;
}

export interface RunHandle {
  /**
   * A run that fails or is cancelled part way still resolves, with that status and what it has. It rejects, with a
   * `UsageError`, `InputError` or `CancelledError`, when there is nothing to show. The worker has ended by then.
   */
  readonly result: Promise<Run>;
  cancel(): void;
}

/** A re-run that stops where it is asked to. Going forward continues it; going back starts it again. */
export interface TimeTravel {
  inspect<Kind extends InspectionKind>(point: HeapPoint, inspection: Inspection<Kind>): Promise<InspectionResult<Kind>>;
  dispose(): void;
}

export declare function startRun(request: RunRequest, callbacks?: RunCallbacks): RunHandle;
export declare function openTimeTravel(run: Run): TimeTravel;
