/** One interval that is not a pause: a stall, a safepoint, a stretch of concurrent work. */
import type { JSX } from 'preact';
import { formatValue } from '../../../collector/run/format';
import { ask } from '../host';
import { LogLink, openLogLine, openSource, SiteLink } from '../links';
import { useQuery } from '../loading';
import { setView } from '../view';

/** Selects an interval, and opens the line that it held up or its line of the log. */
export async function openInterval(track: number, row: number): Promise<void> {
  setView({ interval: { track, row }, pause: undefined, tab: 'selection' });
  const detail = await ask({ kind: 'intervalDetail', track, row });
  if (detail?.logged) openLogLine(detail.logged);
  else openSource(detail?.site);
}

export function IntervalCard({ track, row }: { readonly track: number; readonly row: number }): JSX.Element | null {
  const { answer: detail } = useQuery({ kind: 'intervalDetail', track, row });
  if (!detail) return null;
  return (
    <div class="card stack" role="group" aria-label="Selected interval">
      <h3>
        {detail.name}
        {detail.label && `: ${detail.label}`}
      </h3>
      <p>
        {formatValue(detail.durationMs, 'ms')} <span class="muted">at {formatValue(detail.startMs, 'ms')}</span>
      </p>
      {detail.site && <SiteLink source={detail.site} />}
      {detail.logged && <LogLink place={detail.logged} />}
    </div>
  );
}
