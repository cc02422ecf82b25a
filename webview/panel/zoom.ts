/** Zooming and panning the shared axis. The zoom always lies within the run, and is absent when it shows all of it. */
import type { Axis } from '../../collector/analysis/queries/axis';
import type { Span } from '../../collector/run/columns/search';
import { ask } from './host';
import { setView, view } from './view';

export const ZOOM_STEP = 2;
const DEEPEST_ZOOM = 1e8;

/** Slid, and if need be shrunk, to fit. */
export function fitted(span: Span | undefined, extent: Span): Span {
  const whole = extent.to - extent.from;
  const width = span ? Math.max(span.to - span.from, whole / DEEPEST_ZOOM) : whole;
  if (!span || !(width < whole)) return extent;
  const from = Math.min(Math.max(span.from, extent.from), extent.to - width);
  return { from, to: from + width };
}

export function zoomTo(span: Span, extent: Span): void {
  const zoom = fitted(span, extent);
  setView({ zoom: zoom === extent ? undefined : zoom });
}

/** `anchor`, a share of the width from the left, stays where it is. */
export function zoomBy(factor: number, extent: Span, anchor = 0.5): void {
  const { from, to } = fitted(view.value.zoom, extent);
  const width = Math.max((to - from) / factor, (extent.to - extent.from) / DEEPEST_ZOOM);
  const start = from + anchor * (to - from - width);
  zoomTo({ from: start, to: start + width }, extent);
}

/** By a share of the width. */
export function panBy(share: number, extent: Span): void {
  const { from, to } = fitted(view.value.zoom, extent);
  zoomTo({ from: from + share * (to - from), to: to + share * (to - from) }, extent);
}

export function bringIntoView(position: number, extent: Span): void {
  const { from, to } = fitted(view.value.zoom, extent);
  if (position < from || position > to) panBy((position - from) / (to - from) - 0.5, extent);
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
  if (margin > 0) zoomTo({ from: from - margin, to: to + margin }, extent);
  else bringIntoView(from, extent);
  return margin > 0 ? { from, to } : undefined;
}
