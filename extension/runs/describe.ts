/** A Run in a few words, for tabs, lists and file names. */
import { verdictOf } from '../../collector/analysis/verdict';
import type { Run } from '../../collector/run/run';
import { formatBytes } from '../../collector/run/units';

/** `gcbench` for `gcbench.workload.ts`. */
export function shortName(name: string): string {
  return name.replace(/\.workload\.\w+$/, '');
}

export function titleOf({ input, collector }: Run, name = input.name): string {
  return `${shortName(name)} · ${collector?.name ?? input.format}`;
}

/** What was changed from the defaults: `n=8 cardMarking=true`. */
export function changesOf({ request, input }: Run): string {
  const { args, options, heapBytes } = request;
  const settings = Object.entries({ ...args, ...options, ...(heapBytes && { heap: formatBytes(heapBytes) }) });
  return [input.streams?.shown ?? [], ...settings.map(([name, value]) => `${name}=${value}`)].flat().join(' ');
}

/** Its worst finding, or that it has none. */
export function outcomeOf(run: Run): string {
  if (run.status !== 'complete') return run.status;
  return run.findings.at(0)?.title ?? (verdictOf(run).level === 'healthy' ? 'Healthy' : 'No finding');
}
