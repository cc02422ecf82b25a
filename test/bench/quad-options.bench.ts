/** What each remedy contributes: switched on alone in quad, and switched the other way in quad-tuned. */
import { QUAD_OPTIONS } from '../../collector/gc/plans/quad/options';
import { findPlan } from '../../collector/gc/plans/registry';
import type { OptionValues } from '../../collector/run/options';
import { MB } from '../../collector/run/units';
import type { BenchRow } from './bench';
import { gclens, type Outcome } from './collectors/programs';

/** Every switch but the thesis's own two. */
const SWITCHES = Object.entries(QUAD_OPTIONS).filter(
  ([name, { type }]) => type === 'boolean' && name !== 'generational' && name !== 'tricolor',
);
const REMEDIES: OptionValues = { ...Object.fromEntries(SWITCHES.map(([name]) => [name, true])), allocator: 'adaptive' };

const describe = ({ pauses, memory, elapsedMs }: Outcome) =>
  `longest pause ${pauses.maxWork}, peak ${(memory.peakReservedBytes / MB).toFixed(1)} MB, ${Math.round(elapsedMs)} ms`;

function rowsFor(collector: string, options: OptionValues = {}): BenchRow[] {
  const changes = Object.entries(options).map(([name, value]) => ` ${name}=${value}`);
  return ['gcbench', 'table'].map((workload) => {
    const outcome = gclens(workload, collector, options)();
    const name = `${collector}${changes.join('')} on ${workload}`;
    return { name, value: outcome.pauses.totalWork / 1e6, unit: 'M work', detail: describe(outcome) };
  });
}

export default async function quadOptions(): Promise<BenchRow[]> {
  const thesis = findPlan('quad').options;
  return ['quad', 'quad-tuned'].flatMap((collector) => [
    ...rowsFor(collector),
    ...Object.entries(REMEDIES).flatMap(([name, on]) => {
      const isOn = findPlan(collector).options[name].default === on;
      return rowsFor(collector, { [name]: isOn ? thesis[name].default : on });
    }),
  ]);
}
