/** Joins the rules, which know only the Run, to the advice that its collector declares. */
import { findingsOf } from '../analysis/findings/findings';
import { findPlan } from '../gc/plans/registry';
import type { Run } from '../run/run';

export function diagnose(run: Run): Run {
  const remedies = run.collector ? findPlan(run.collector.name).remedies(run.collector.options) : {};
  return { ...run, findings: findingsOf(run, remedies) };
}
