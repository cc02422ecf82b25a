/** One pause: what it went on, what set it off, and whose objects it worked on. */
import type { JSX } from 'preact';
import type { PauseDetail } from '../../../collector/analysis/queries/details';
import { formatCount, formatValue } from '../../../collector/run/format';
import { Button, type Fact, Facts, Icon, Notice } from '../../kit/controls';
import { Link } from '../../kit/link';
import { ask } from '../host';
import { CallStack, LogLink, openLogLine, openSource, SiteLink } from '../links';
import { useQuery } from '../loading';
import { type SharedAxis, useAxis, usePauseUnit, useRun } from '../run-context';
import { setView } from '../view';
import { bringIntoView } from '../zoom';

/** Selects a pause, and opens its line of the log or the allocation that triggered it. */
export async function openPause(pause: number): Promise<void> {
  setView({ pause, interval: undefined, tab: 'selection' });
  const detail = await ask({ kind: 'pauseDetail', pause });
  if (detail?.logged) openLogLine(detail.logged);
  else openSource(detail?.trigger);
}

/** Selects a pause, and pans to it if need be. */
export async function stepToPause(pause: number, { axis, extent }: SharedAxis): Promise<void> {
  setView({ pause, interval: undefined });
  const found = await ask({ kind: 'pauseDetail', pause });
  if (found) bringIntoView(found.position[axis], extent);
}

function causesOf({ trigger, topSites, allocatedSince, work, logged }: PauseDetail): Fact[] {
  const facts: Fact[] = [];
  if (trigger) facts.push({ label: 'Triggered by', value: <SiteLink source={trigger} /> });
  if (logged) facts.push({ label: 'Logged on', value: <LogLink place={logged} /> });
  if (allocatedSince.length > 0) {
    const sites = allocatedSince.map((source) => (
      <span>
        <SiteLink source={source} /> {formatValue(source.bytes, 'bytes')}
      </span>
    ));
    facts.push({
      label: 'Allocated before it',
      value: <span class="list">{sites}</span>,
      hint: 'The sites that allocated most since the pause before, from samples',
    });
  }
  if (topSites.length > 0) {
    const sites = topSites.map((source) => (
      <span>
        <SiteLink source={source} /> {work && formatValue(source.work / work, 'share')}
      </span>
    ));
    facts.push({
      label: 'Worked on',
      value: <span class="list">{sites}</span>,
      hint: 'The sites whose objects took most of its work',
    });
  }
  return facts;
}

export function PauseCard({
  pause,
  isLongest,
}: {
  readonly pause: number;
  readonly isLongest: boolean;
}): JSX.Element | null {
  const { pauses, arenas } = useRun();
  const shared = useAxis();
  const { axis, format } = shared;
  const unit = usePauseUnit();
  const { answer: detail } = useQuery({ kind: 'pauseDetail', pause });
  if (!detail || !pauses) return null;

  const stepTo = (next: number): Promise<void> => stepToPause(next, shared);
  const showHeap = (): void => setView({ pause, heap: { pause }, object: undefined, tab: 'arenas' });
  const longestFirst = detail.phases.toSorted((a, b) => (b[unit] ?? 0) - (a[unit] ?? 0));
  const lengths = [...new Set([unit, ...pauses.units])].map(
    (name) => formatValue(detail[name], name) + (name === 'ms' ? '' : ` ${name}`),
  );
  return (
    <div class="card pause" role="group" aria-label="Selected pause">
      <div class="bar">
        <h3>
          {detail.alarming && <Icon name="flame" />} Pause {formatCount(detail.pause + 1)}
          {isLongest && ', the longest'}: {detail.kind}
          {detail.cause && ` (${detail.cause})`}
        </h3>
        <span class="tools">
          {!!arenas?.snapshotCount && (
            <Button look="toolbar" label="Show heap" title="Show the heap at this pause" onClick={showHeap} />
          )}
          <Button
            look="icon"
            icon="chevron-left"
            label="Previous pause"
            disabled={pause === 0}
            onClick={() => void stepTo(pause - 1)}
          />
          <Button
            look="icon"
            icon="chevron-right"
            label="Next pause"
            disabled={pause === pauses.count - 1}
            onClick={() => void stepTo(pause + 1)}
          />
        </span>
      </div>
      <p>
        {lengths.join(' · ')} <span class="muted">at {format(detail.position[axis])}</span>
      </p>
      <Facts look="row" facts={causesOf(detail)} />
      <Facts
        look="row"
        facts={[
          ...longestFirst.map((phase) => ({ label: phase.name, value: formatValue(phase[unit], unit) })),
          ...detail.counters.map((counter) => ({
            label: counter.label,
            value: formatValue(counter.value, counter.unit),
          })),
        ]}
      />
      {!!detail.triggerStack?.length && (
        <details>
          <summary>Call stack of the trigger</summary>
          <CallStack frames={detail.triggerStack} />
        </details>
      )}
      {detail.stall && unit === 'ms' && (
        <Notice kind="info">
          {formatCount(detail.stall.peers)} other pauses did as much work, in a median of{' '}
          {formatValue(detail.stall.medianMs, 'ms')}. This machine probably held this one up.{' '}
          <Link onClick={() => setView({ pauseUnit: 'work', pause: undefined })}>Show pauses in work</Link>
        </Notice>
      )}
    </div>
  );
}
