/** The remedies that an embedded collector offers for a run's findings. */
import type { Cures } from '../analysis/findings/findings';
import { isFarBelowLimit, MAX_HEAP_LIMIT_BYTES } from '../gc/heap/memory';
import type { Plan } from '../gc/heap/plan';
import type { Remedy } from '../run/finding';
import type { OptionValues } from '../run/options';
import type { Run } from '../run/run';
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

export function curesOfPlan(run: Run, plan: Plan | undefined): Cures {
  if (!plan || !run.collector) return {};
  const { options } = run.collector;
  return { remedies: { 'heap-exhausted': moreRoom(run, plan, Number(options.heapLimit)), ...plan.remedies(options) } };
}
