/** Joins the rules, which know only the Run, to the advice and remedies that its runtime or collector declares. */
import { type Cures, findingsOf, ranked } from '../analysis/findings/findings';
import { joinedHeaps, ofHeap } from '../analysis/heaps';
import { PLANS } from '../gc/plans/registry';
import { RUNTIMES } from '../measurement/runtimes';
import type { Finding } from '../run/finding';
import { isMeasured, type Run } from '../run/run';
import { curesOfPlan } from './plan-cures';

function curesFor(run: Run): Cures {
  if (isMeasured(run)) return { advice: RUNTIMES.find(({ name }) => name === run.runtime?.name)?.advice?.(run) };
  return curesOfPlan(
    run,
    PLANS.find(({ name }) => name === run.collector?.name),
  );
}

/** Without what points into that heap's own tables and clock. */
const asSeenFromOutside = (heap: Run): Finding[] =>
  heap.findings.map(({ span: _span, retention: _retention, ...finding }) => ({
    ...finding,
    site: null,
    message: ofHeap(heap, finding.message),
  }));

/** A saved run keeps the findings that it has, and gains those of other kinds that its figures allow. */
export function diagnose(asRead: Run): Run {
  const otherStreams = asRead.otherStreams?.map((stream) => diagnose(stream));
  const run = otherStreams ? { ...asRead, otherStreams } : asRead;
  const heaps = joinedHeaps(run);
  const found = heaps.length > 0 ? heaps.flatMap(asSeenFromOutside) : findingsOf(run, curesFor(run));
  const added = found.filter(({ kind }) => !run.findings.some((kept) => kept.kind === kind));
  return { ...run, findings: ranked([...run.findings, ...added]) };
}
