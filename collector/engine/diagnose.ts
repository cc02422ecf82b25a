/** Joins the rules, which know only the Run, to the advice that its collector declares. */
import { findingsOf } from '../analysis/findings/findings';
import type { Plan } from '../gc/heap/plan';
import { PLANS } from '../gc/plans/registry';
import { isMeasured, type Run } from '../run/run';

/** `plan` is for a collector that is not in the registry. A saved run keeps the findings that it has. */
export function diagnose(run: Run, plan?: Plan): Run {
  const embedded = isMeasured(run) ? undefined : (plan ?? PLANS.find(({ name }) => name === run.collector?.name));
  const remedies = embedded && run.collector ? embedded.remedies(run.collector.options) : {};
  const added = findingsOf(run, remedies).filter(({ kind }) => !run.findings.some((kept) => kept.kind === kind));
  return {
    ...run,
    findings: [...run.findings, ...added],
    ...(run.otherStreams && { otherStreams: run.otherStreams.map((stream) => diagnose(stream)) }),
  };
}
