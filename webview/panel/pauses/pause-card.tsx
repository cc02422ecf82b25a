/** One pause: what it went on, what set it off, and whose objects it worked on. */
import type { JSX } from 'preact';
import type { PauseDetail } from '../../../collector/analysis/queries/pauses';
import { formatCount, formatValue } from '../../../collector/run/format';
import { Button, type Fact, Facts, Notice } from '../../kit/controls';
import { ask, send } from '../host';
import { Link, openSource, SiteLink } from '../links';
import { useQuery } from '../loading';
import { useAxis, usePauseUnit, useRun } from '../run-context';
import { setView } from '../view';
import { bringIntoView } from '../zoom';

/** Selects a pause, and opens its line of the log or the allocation that triggered it. */
export async function openPause(pause: number): Promise<void> {
  setView({ pause });
  const detail = await ask({ kind: 'pauseDetail', pause });
  if (detail?.logLine) send({ type: 'openLogLine', line: detail.logLine, companion: detail.companion?.index });
  else openSource(detail?.trigger);
}

function causesOf({ trigger, topSites, work, logLine, companion }: PauseDetail): Fact[] {
  const facts: Fact[] = [];
  if (trigger) facts.push({ label: 'Triggered by', value: <SiteLink source={trigger} /> });
  if (logLine) {
    const link = (
      <Link onClick={() => send({ type: 'openLogLine', line: logLine, companion: companion?.index })}>
        line {formatCount(logLine)}
        {companion && ` of ${companion.name}`}
      </Link>
    );
    facts.push({ label: 'In the log', value: link });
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
  const { axis, extent, format } = useAxis();
  const unit = usePauseUnit();
  const { answer: detail } = useQuery({ kind: 'pauseDetail', pause });
  if (!detail || !pauses) return null;

  const stepTo = async (next: number): Promise<void> => {
    setView({ pause: next });
    const found = await ask({ kind: 'pauseDetail', pause: next });
    if (found) bringIntoView(found.position[axis], extent);
  };
  const showHeap = (): void => {
    setView({ pause, heap: { pause }, object: undefined });
    document.getElementById('arena-inspector')?.scrollIntoView({ behavior: 'smooth' });
  };
  const lengths = pauses.units.map((name) => formatValue(detail[name], name) + (name === 'ms' ? '' : ` ${name}`));
  return (
    <div class="card pause" role="group" aria-label="Selected pause">
      <div class="bar">
        <h3>
          Pause {formatCount(detail.pause + 1)}
          {isLongest && ', the longest'}: {detail.kind}
        </h3>

        <span class="tools">
          {!!arenas?.snapshotCount && (
            <Button look="toolbar" label="Show heap" title="Show the arenas at this pause" onClick={showHeap} />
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
      <Facts
        look="row"
        facts={[
          ...detail.phases.map((phase) => ({ label: phase.name, value: formatValue(phase[unit], unit) })),
          ...detail.counters.map((counter) => ({
            label: counter.label,
            value: formatValue(counter.value, counter.unit),
          })),
        ]}
      />
      <Facts look="row" facts={causesOf(detail)} />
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
