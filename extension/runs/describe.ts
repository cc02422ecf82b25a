/** A Run in a few words, for tabs, lists and file names. */
import { formatMs, plural } from '../../collector/run/format';
import type { Run } from '../../collector/run/run';
import { formatBytes } from '../../collector/run/units';

/** `gcbench` for `gcbench.workload.ts`. */
export function shortName(name: string): string {
  return name.replace(/\.workload\.\w+$/, '');
}

export function titleOf({ input, collector }: Run): string {
  return collector ? `${shortName(input.name)} · ${collector.name}` : shortName(input.name);
}

export function summaryOf({ status, totals: { pauses, memory } }: Run): string {
  return [
    status !== 'complete' && status,
    pauses.count !== null && plural(pauses.count, 'pause'),
    pauses.maxMs !== null && `longest ${formatMs(pauses.maxMs)}`,
    memory.peakReservedBytes !== null && `${formatBytes(memory.peakReservedBytes)} reserved`,
  ]
    .filter(Boolean)
    .join(', ');
}
