/** Zooming and panning the shared axis. The zoom always lies within the run, and is absent when it shows all of it. */
import type { Axis } from '../../collector/analysis/queries/axis';
import type { Span } from '../../collector/run/columns/search';
import { ask } from './host';
import { fitted, Navigation } from './navigation';
import { setView, view } from './view';

export const navigationOf = (extent: Span): Navigation =>
  new Navigation(extent, (change) => {
    const zoom = change(fitted(view.value.zoom, extent));
    setView({ zoom: zoom === extent ? undefined : zoom });
  });

export function bringIntoView(position: number, extent: Span): void {
  const { from, to } = fitted(view.value.zoom, extent);
  if (position < from || position > to) navigationOf(extent).panBy((position - from) / (to - from) - 0.5);
}

/** A stretch of time is shown with this much of its own width on either side. */
const MARGIN_SHARE = 0.1;

/** Zooms to a stretch of time, whatever the axis. Gives it on that axis, unless it has no width there. */
export async function zoomToTime(
  span: Span,
  { axis, extent }: { axis: Axis; extent: Span },
): Promise<Span | undefined> {
  const { from, to } = await ask({ kind: 'convertSpan', axis: 'time', span, to: axis });
  const margin = MARGIN_SHARE * (to - from);
  if (margin > 0) navigationOf(extent).zoomTo({ from: from - margin, to: to + margin });
  else bringIntoView(from, extent);
  return margin > 0 ? { from, to } : undefined;
}
