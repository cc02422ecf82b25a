/** The one sentence that a run opens with. */
import type { Severity } from '../run/finding';
import type { Run } from '../run/run';

export interface Verdict {
  /** `unknown`: the input holds too little to tell. */
  readonly level: Severity | 'healthy' | 'unknown';
  readonly text: string;
  /** Indexes the Run's findings. */
  readonly finding?: number;
}

export function verdictOf(run: Run): Verdict {
  const [worst] = run.findings;
  if (worst) return { level: worst.severity, text: worst.message.split(/(?<=\.) (?=[A-Z])/)[0], finding: 0 };
  if (run.status === 'failed') return { level: 'unknown', text: 'The run failed before it showed a memory problem.' };
  return { level: 'healthy', text: 'The run is healthy.' };
}
