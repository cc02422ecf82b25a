/** What is not needed at first sight: caveats, what the input lacks, how each figure is known, and the rest of them. */
import type { ComponentChildren, JSX } from 'preact';
import type { Overview } from '../../../collector/analysis/queries/overview';
import { formatValue, type Unit } from '../../../collector/run/format';
import { type Basis, isMeasured, isSnapshot } from '../../../collector/run/run';
import { type Fact, Facts, Notice } from '../../kit/controls';
import { useRun } from '../run-context';

const MAX_RESULT_LENGTH = 4000;

const FIGURE_NAMES: Record<keyof Overview['basis'], string> = {
  pauses: 'Pauses',
  memory: 'Heap sizes',
  allocations: 'Allocations',
  live: 'Live objects',
};
const BASIS_WORDS: Record<Basis, string> = {
  exact: 'exact',
  sampled: 'estimated from samples',
  derived: 'worked out from other figures',
  modelled: "an embedded collector's",
};

function figuresOf(run: Overview): Fact[] {
  const { elapsedMs, elapsedCycles, live, pauses, memory } = run.totals;
  const allocations = isSnapshot(run) ? undefined : run.totals.allocations;
  const simulated = !isMeasured(run);
  const figures: [label: string, value: number | null | undefined, unit: Unit, hint?: string][] = [
    [simulated ? 'Time on this machine' : 'Length', elapsedMs, 'ms'],
    ['Of that, in pauses', elapsedMs === null ? null : pauses.totalMs, 'ms'],
    ['Simulated cycles', elapsedCycles, 'cycles'],
    ['Of those, in pauses', pauses.totalCycles, 'cycles'],
    ['Objects allocated', allocations?.count, 'count'],
    [simulated ? 'Asked for in all, before rounding to blocks' : 'Allocated in all', allocations?.bytes, 'bytes'],
    [
      simulated ? 'Most in blocks at once' : 'Most in use at once',
      memory.peakAllocatedBytes,
      'bytes',
      'Garbage that is not yet freed counts too',
    ],
    ['Heap limit', run.runtime?.heapLimitBytes, 'bytes'],
    ['Promoted a second', simulated ? null : run.rates.promotedBytesPerSecond, 'bytes'],
    ['Objects alive at the end', live.objects, 'count'],
    ['Utilization', memory.meanUtilization, 'share', 'Allocated over reserved just before each collection, averaged'],
    [
      'Fragmentation in an arena',
      memory.meanArenaFragmentation,
      'share',
      '1 - largest hole / free bytes after each sweep, averaged',
    ],
  ];
  return figures.flatMap(([label, value, unit, hint]) =>
    value === null || value === undefined ? [] : [{ label, value: formatValue(value, unit), hint }],
  );
}

const Part = ({ title, children }: { readonly title: string; readonly children: ComponentChildren }): JSX.Element => (
  <div role="group" aria-label={title}>
    <h3>{title}</h3>
    {children}
  </div>
);

export function AboutPane(): JSX.Element {
  const run = useRun();
  const { warnings, notes, missing, basis, counters } = run;
  const { result } = run.totals;
  const text = typeof result === 'string' ? result : JSON.stringify(result);
  const lacks = [...new Set(Object.values(missing))];
  const bases = (Object.keys(FIGURE_NAMES) as (keyof typeof basis)[]).flatMap((key) =>
    basis[key] ? [{ label: FIGURE_NAMES[key], value: BASIS_WORDS[basis[key]] }] : [],
  );
  return (
    <>
      {warnings.map((warning) => (
        <Notice kind="warning">{warning}</Notice>
      ))}
      {result !== null && result !== undefined && (
        <Part title="Result">
          <p class="mono">{text.length > MAX_RESULT_LENGTH ? `${text.slice(0, MAX_RESULT_LENGTH)}…` : text}</p>
        </Part>
      )}
      <Part title="The whole run">
        <Facts look="row" facts={figuresOf(run)} />
      </Part>
      <Part title="How it is known">
        <Facts look="row" facts={bases} />
        {notes.map((note) => (
          <Notice kind="info">{note}</Notice>
        ))}
      </Part>
      {lacks.length > 0 && (
        <Part title="What the input lacks">
          {lacks.map((lack) => (
            <Notice kind="info">{lack}</Notice>
          ))}
        </Part>
      )}
      {counters.length > 0 && (
        <Part title="Counters">
          <Facts
            look="row"
            facts={counters.map(({ label, value, unit }) => ({ label, value: formatValue(value, unit) }))}
          />
        </Part>
      )}
    </>
  );
}
