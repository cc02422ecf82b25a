/** Joins the rules, which know only the Run, to the advice and remedies that its runtime or collector declares. */
import { type Cures, findingsOf, ranked } from '../analysis/findings/findings';
import { MAX_HEAP_LIMIT_BYTES } from '../gc/heap/memory';
import type { Plan } from '../gc/heap/plan';
import { PLANS } from '../gc/plans/registry';
import { RUNTIMES } from '../measurement/runtimes';
import { isMeasured, type Run } from '../run/run';
import { formatBytes } from '../run/units';

function curesFor(run: Run, plan = PLANS.find(({ name }) => name === run.collector?.name)): Cures {
  if (isMeasured(run)) return { advice: RUNTIMES.find(({ name }) => name === run.runtime?.name)?.advice?.(run) };
  if (!plan || !run.collector) return {};
  const { options } = run.collector;
  const heapLimit = Math.min(MAX_HEAP_LIMIT_BYTES, 4 * Number(options.heapLimit));
  const roomier = { label: `a heap limit of ${formatBytes(heapLimit)}`, options: { heapLimit } };
  return {
    remedies: {
      ...(heapLimit > Number(options.heapLimit) && { 'heap-exhausted': roomier }),
      ...plan.remedies(options),
    },
  };
}

/**
 * A saved run keeps the findings that it has, and gains those of other kinds that its figures allow.
 * `plan` is for a collector that is not in the registry.
 */
export function diagnose(run: Run, plan?: Plan): Run {
  const added = findingsOf(run, curesFor(run, plan)).filter(
    ({ kind }) => !run.findings.some((kept) => kept.kind === kind),
  );
  return {
    ...run,
    findings: ranked([...run.findings, ...added]),
    ...(run.otherStreams && { otherStreams: run.otherStreams.map((stream) => diagnose(stream)) }),
  };
}
