/** Joins the rules, which know only the Run, to the advice and remedies that its runtime or collector declares. */
import { type Cures, findingsOf, ranked } from '../analysis/findings/findings';
import { joinedHeaps, ofHeap } from '../analysis/heaps';
import { isFarBelowLimit, MAX_HEAP_LIMIT_BYTES } from '../gc/heap/memory';
import type { Plan } from '../gc/heap/plan';
import { PLANS } from '../gc/plans/registry';
import { RUNTIMES } from '../measurement/runtimes';
import type { Finding, Remedy } from '../run/finding';
import type { OptionValues } from '../run/options';
import { isMeasured, type Run } from '../run/run';
import { formatBytes } from '../run/units';

function moreRoom({ totals }: Run, plan: Plan, limitBytes: number): Remedy | undefined {
  const reservedBytes = totals.memory.peakReservedBytes ?? limitBytes;
  if (plan.file && isFarBelowLimit(reservedBytes, limitBytes)) {
    return {
      label: `a heap of ${formatBytes(4 * reservedBytes)}`,
      options: plan.sizedFor(4 * reservedBytes) as OptionValues,
    };
  }
  const heapLimit = Math.min(MAX_HEAP_LIMIT_BYTES, 4 * limitBytes);
  return heapLimit > limitBytes
    ? { label: `a heap limit of ${formatBytes(heapLimit)}`, options: { heapLimit } }
    : undefined;
}

function curesFor(run: Run, plan = PLANS.find(({ name }) => name === run.collector?.name)): Cures {
  if (isMeasured(run)) return { advice: RUNTIMES.find(({ name }) => name === run.runtime?.name)?.advice?.(run) };
  if (!plan || !run.collector) return {};
  const { options } = run.collector;
  return { remedies: { 'heap-exhausted': moreRoom(run, plan, Number(options.heapLimit)), ...plan.remedies(options) } };
}

/** Without what points into that heap's own tables and clock. */
const asSeenFromOutside = (heap: Run): Finding[] =>
  heap.findings.map(({ span: _span, retention: _retention, ...finding }) => ({
    ...finding,
    site: null,
    message: ofHeap(heap, finding.message),
  }));

/**
 * A saved run keeps the findings that it has, and gains those of other kinds that its figures allow.
 * `plan` is for a collector that is not in the registry.
 */
export function diagnose(asRead: Run, plan?: Plan): Run {
  const otherStreams = asRead.otherStreams?.map((stream) => diagnose(stream));
  const run = otherStreams ? { ...asRead, otherStreams } : asRead;
  const heaps = joinedHeaps(run);
  const found = heaps.length > 0 ? heaps.flatMap(asSeenFromOutside) : findingsOf(run, curesFor(run, plan));
  const added = found.filter(({ kind }) => !run.findings.some((kept) => kept.kind === kind));
  return { ...run, findings: ranked([...run.findings, ...added]) };
}
