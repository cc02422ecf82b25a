/** Tells a caller how its request is getting on, without letting that take much of the time. */
import type { InputListener } from '../files/format';
import { formatCount } from '../run/format';
import type { Progress } from '../run/request';
import type { Run } from '../run/run';

const PROGRESS_INTERVAL_MS = 100;
const PARTIAL_INTERVAL_MS = 300;
/** Building a partial Run takes longer as the run grows. It may take this share of the time. */
const PARTIAL_SHARE = 0.05;

export interface RunCallbacks {
  onProgress?(progress: Progress): void;
  /** The run so far, a few times a second. Asking for it costs the run some time, off its clocks. */
  onPartial?(run: Run): void;
  /** The program's own output. */
  onOutput?(text: string): void;
}

/** Lets a task run at most once an interval, and for at most a share of the time. */
class Throttle {
  private dueMs = -Infinity;

  constructor(private readonly intervalMs: number) {}

  run(task: () => void): void {
    const startMs = performance.now();
    if (startMs < this.dueMs) return;
    task();
    this.dueMs = startMs + Math.max(this.intervalMs, (performance.now() - startMs) / PARTIAL_SHARE);
  }
}

export class Reporter implements InputListener {
  readonly warnings: string[] = [];
  /** Of the input that has been read. */
  share: number | undefined;
  private readonly reports = new Throttle(PROGRESS_INTERVAL_MS);
  private readonly partials = new Throttle(PARTIAL_INTERVAL_MS);
  private allocations = 0;

  constructor(readonly callbacks: RunCallbacks) {}

  readonly warn = (message: string): void => void this.warnings.push(message);

  readonly progress = (share: number): void => {
    this.share = share;
    this.reports.run(this.report);
  };

  readonly tick = (allocations: number, soFar: () => Run): void => {
    const { onProgress, onPartial } = this.callbacks;
    this.allocations = allocations;
    if (onProgress) this.reports.run(this.report);
    if (onPartial) this.partials.run(() => onPartial(soFar()));
  };

  private readonly report = (): void => {
    const { share, allocations } = this;
    this.callbacks.onProgress?.({
      share,
      text: allocations > 0 ? `${formatCount(allocations)} allocations` : 'Reading',
    });
  };
}
