/** The answer before the detail: the figures of the whole run, and its findings. */
import type { JSX } from 'preact';
import type { Overview } from '../../collector/analysis/queries/overview';
import type { Remedy } from '../../collector/run/finding';
import { formatValue, plural, type Unit } from '../../collector/run/format';
import type { RunPart } from '../../collector/run/run';
import { Button, type Fact, Facts, Icon, Notice, Notices, Section } from '../kit/controls';
import { useStore } from '../kit/store';
import { panelState, send } from './host';
import { SiteLink } from './links';
import { useRun } from './run-context';

const MAX_RESULT_LENGTH = 400;

type Figure = number | null | undefined;

function tilesOf({ totals, missing, input, status }: Overview): Fact[] {
  const { pauses, memory, allocations, live, elapsedMs } = totals;
  const tile = (
    label: string,
    part: RunPart,
    value: Figure,
    unit: Unit,
    detail: string | undefined,
    hint: string,
  ): Fact =>
    value === null || value === undefined
      ? {
          label,
          value: <span class="muted">{input.kind === 'log' && status !== 'running' ? 'not logged' : '–'}</span>,
          hint: missing[part] ?? hint,
        }
      : { label, value: formatValue(value, unit), detail, hint };
  const phrase = (value: Figure, unit: Unit, words: string): string | undefined =>
    value === null || value === undefined ? undefined : words.replace('#', formatValue(value, unit));
  const counted = (count: number | null, noun: string): string | undefined =>
    count === null ? undefined : plural(count, noun);
  const throughput = pauses.totalMs !== null && elapsedMs && !missing.time ? 1 - pauses.totalMs / elapsedMs : null;

  return [
    pauses.count === 0
      ? { label: 'Longest pause', value: 'none' }
      : tile(
          'Longest pause',
          'pauses',
          pauses.maxMs,
          'ms',
          `of ${counted(pauses.count, 'pause')}`,
          'The longest time for which the program stood still',
        ),
    tile(
      'Throughput',
      'time',
      throughput,
      'share',
      phrase(pauses.totalMs, 'ms', `# of ${formatValue(elapsedMs, 'ms')} paused`),
      'The share of the time that was not spent in pauses',
    ),
    memory.peakReservedBytes === null && memory.peakAllocatedBytes !== null
      ? tile('Peak allocated', 'memory', memory.peakAllocatedBytes, 'bytes', undefined, 'The most memory in use')
      : tile(
          'Peak reserved',
          'reserved',
          memory.peakReservedBytes,
          'bytes',
          phrase(memory.peakAllocatedBytes, 'bytes', '# allocated'),
          'The most memory that the heap held, and the most that was in blocks not yet freed',
        ),
    tile(
      'Utilization',
      'reserved',
      memory.meanUtilization,
      'share',
      phrase(memory.meanArenaFragmentation, 'share', 'free space # fragmented'),
      'Allocated over reserved just before each sweep, and the fragmentation of each arena just after, both averaged',
    ),
    tile(
      'Total allocated',
      'memory',
      allocations.bytes,
      'bytes',
      counted(allocations.count, 'object'),
      'The bytes asked for over the whole run',
    ),
    live.bytes === null && memory.peakLiveBytes
      ? tile('Peak after GC', 'memory', memory.peakLiveBytes, 'bytes', undefined, 'The most that any collection left')
      : tile(
          'Live at end',
          'memory',
          live.bytes,
          'bytes',
          counted(live.objects, 'object'),
          'What a final full collection left',
        ),
  ];
}

export function Summary(): JSX.Element {
  const run = useRun();
  const { result, elapsedCycles, pauses } = run.totals;
  const text = typeof result === 'string' ? result : JSON.stringify(result);
  const extras: Fact[] = [];
  if (result !== null && result !== undefined) {
    const value = text.length > MAX_RESULT_LENGTH ? `${text.slice(0, MAX_RESULT_LENGTH)}…` : text;
    extras.push({ label: 'Result', value: <span class="mono">{value}</span> });
  }
  if (elapsedCycles !== undefined) {
    const paused = formatValue(pauses.totalCycles, 'cycles');
    extras.push({
      label: 'Simulated cycles',
      value: formatValue(elapsedCycles, 'cycles'),
      detail: `(${paused} in pauses)`,
    });
  }
  return (
    <section aria-label="Summary">
      <Facts look="tiles" facts={tilesOf(run)} />
      {extras.length > 0 && <Facts look="row" facts={extras} />}
      {run.notes.length > 0 && (
        <div class="stack notes">
          <Notices
            notices={run.notes.map((note) => (
              <Notice kind="info">{note}</Notice>
            ))}
          />
        </div>
      )}
    </section>
  );
}

export function Findings(): JSX.Element | null {
  const { findings, findingSources, request } = useRun();
  const canRerun = useStore(panelState, (state) => state?.cannotRerun === undefined);
  if (findings.length === 0) return null;
  const apply = ({ collector, options }: Remedy): void =>
    send({
      type: 'rerun',
      changes: collector ? { collector, options } : { options: { ...request.options, ...options } },
    });
  return (
    <ul class="stack findings" aria-label="Findings">
      {findings.map(({ kind, site, message, evidence, remedy }, index) => {
        const source = findingSources[index];
        return (
          <li class="card" aria-label={kind}>
            <Icon name="lightbulb" />
            <div>
              <p>{message}</p>
              <Facts look="row" facts={evidence} />
              <div class="bar">
                {site !== null && source && <SiteLink source={source} />}
                {remedy && canRerun && (
                  <Button icon="debug-rerun" label={`Re-run with ${remedy.label}`} onClick={() => apply(remedy)} />
                )}
              </div>
            </div>
          </li>
        );
      })}
    </ul>
  );
}

export function CountersSection(): JSX.Element | null {
  const { counters } = useRun();
  if (counters.length === 0) return null;
  return (
    <Section title="Counters">
      <Facts
        look="row"
        facts={counters.map(({ label, value, unit }) => ({ label, value: formatValue(value, unit) }))}
      />
    </Section>
  );
}
