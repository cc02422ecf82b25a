/**
 * A chart on the shared axis. All of them have the same margins, so a position is at the same pixel in each, and the
 * cursor and the selected range are plain elements that move without a redraw.
 */
import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import { positionOf, type Viewport } from '../../../collector/analysis/queries/axis';
import type { Span } from '../../../collector/run/columns/search';
import { ChartCanvas, type ChartProps, type Drawing, PADDING_RIGHT_PX, type Plot } from '../../kit/chart';
import { followKey, type KeyActions } from '../../kit/keys';
import { faded, MUTED, TEXT } from '../../kit/palette';
import { Store, useStore } from '../../kit/store';
import { DRAG_THRESHOLD_PX, fitted } from '../navigation';
import { useAxis, useRun } from '../run-context';
import { setView, type TabName, useView, view } from '../view';
import { navigationOf } from '../zoom';

export const AXIS_WIDTH_PX = 72;
const PAGE_MARGINS_PX = 12;
const COLUMN_PX = 3;
const LEAST_COLUMNS = 64;
const BAND_LABEL_PADDING_PX = 4;

const FOLLOWING_RANGE: readonly TabName[] = ['sites', 'callers', 'distribution'];

/** Where the pointer is, as a share of the plot's width. */
const cursor = new Store<number | undefined>(undefined);
const pageWidthPx = new Store(window.innerWidth);
window.addEventListener('resize', () => pageWidthPx.set(window.innerWidth));

export function useViewport(): Viewport {
  const { axis, extent } = useAxis();
  const zoom = useView('zoom');
  const plotPx = useStore(pageWidthPx, (width) => width) - PAGE_MARGINS_PX - AXIS_WIDTH_PX - PADDING_RIGHT_PX;
  const span = useMemo(() => fitted(zoom, extent), [zoom, extent]);
  return { axis, span, columns: Math.max(LEAST_COLUMNS, Math.floor(plotPx / COLUMN_PX)) };
}

export const percent = (share: number): string => `${100 * share}%`;

function Overlay({ span }: { readonly span: Span }): JSX.Element {
  const at = useStore(cursor, (share) => share);
  const range = useView('range');
  const shareOf = (position: number): number =>
    Math.min(2, Math.max(-1, (position - span.from) / (span.to - span.from)));
  return (
    <div class="overlay" style={{ left: `${AXIS_WIDTH_PX}px`, right: `${PADDING_RIGHT_PX}px` }}>
      {range && (
        <div class="range" style={{ left: percent(shareOf(range.from)), right: percent(1 - shareOf(range.to)) }} />
      )}
      {at !== undefined && <div class="cursor" style={{ left: percent(at) }} />}
    </div>
  );
}

function paintBands({ context, theme, area, x }: Plot, bands: readonly (Span & { name: string })[]): void {
  context.textBaseline = 'top';
  bands.forEach(({ name, from, to }, index) => {
    const [left, right] = [Math.max(area.left, x(from)), Math.min(area.right, x(to))];
    if (!(right - left >= 1)) return;
    context.fillStyle = theme.color(faded(TEXT, index % 2 === 0 ? 0.07 : 0.025));
    context.fillRect(left, area.top, right - left, area.height);
    if (context.measureText(name).width > right - left - 2 * BAND_LABEL_PADDING_PX) return;
    context.fillStyle = theme.color(MUTED);
    context.fillText(name, left + BAND_LABEL_PADDING_PX, area.top + 2);
  });
}

/** A tab that follows the range stays; any other gives way to the range's own figures. */
function selectRange(range: Span | undefined): void {
  const { tab = 'findings' } = view.value;
  setView({ range, pause: undefined, interval: undefined, tab: FOLLOWING_RANGE.includes(tab) ? tab : 'selection' });
}

export type TimeDrawing = Omit<Drawing, 'x'> & {
  /** The chart fills its plot, and the bands of named phases would get in its way. */
  readonly crowded?: boolean;
};

interface TimeChartProps extends Omit<ChartProps, 'drawing'> {
  readonly drawing?: TimeDrawing;
  /** It only labels the others, and takes no focus. */
  readonly isRuler?: boolean;
  /** Beside those that zoom, pan and select. */
  readonly keys?: KeyActions;
}

export function TimeChart({ drawing, isRuler, keys: ownKeys, ...chart }: TimeChartProps): JSX.Element {
  const { phases } = useRun();
  const { axis, extent, spec } = useAxis();
  const { span } = useViewport();
  const navigation = navigationOf(extent);
  const drag = useRef<{ startPx: number; lastPx: number; moved: boolean } | undefined>(undefined);

  const onAxis = useMemo((): Drawing | undefined => {
    const bands = phases.map(({ name, start, end }) => ({
      name,
      from: positionOf(start, axis),
      to: positionOf(end, axis),
    }));
    return (
      drawing && {
        x: { ...spec, hidden: true, min: span.from, max: span.to },
        y: { ...drawing.y, title: '', widthPx: AXIS_WIDTH_PX },
        flush: drawing.flush,
        lines: drawing.lines,
        paint(plot) {
          if (!drawing.crowded) paintBands(plot, bands);
          drawing.paint?.(plot);
        },
      }
    );
  }, [drawing, span, spec]);

  const shareAt = (clientX: number, element: HTMLElement): number => {
    const { left, width } = element.getBoundingClientRect();
    return (clientX - left - AXIS_WIDTH_PX) / (width - AXIS_WIDTH_PX - PADDING_RIGHT_PX);
  };
  const positionAt = (share: number): number => span.from + Math.min(1, Math.max(0, share)) * (span.to - span.from);

  const onPointerMove = (event: PointerEvent & { currentTarget: HTMLElement }): void => {
    const { clientX, currentTarget, buttons, pointerId, shiftKey } = event;
    const share = shareAt(clientX, currentTarget);
    cursor.set(share);
    const dragged = buttons === 1 ? drag.current : undefined;
    if (!dragged || !(dragged.moved ||= Math.abs(clientX - dragged.startPx) > DRAG_THRESHOLD_PX)) return;
    // From here on the canvas hears nothing, so letting go is not a click on it.
    currentTarget.setPointerCapture(pointerId);
    if (shiftKey) {
      navigation.panBy(shareAt(dragged.lastPx, currentTarget) - share);
    } else {
      const [from, to] = [shareAt(dragged.startPx, currentTarget), share].map(positionAt).sort((a, b) => a - b);
      selectRange(from < to ? { from, to } : undefined);
    }
    dragged.lastPx = clientX;
  };

  const keys: KeyActions = {
    ...navigation.keys(),
    Enter: () => selectRange(span),
    Escape: () => setView({ range: undefined }),
    ...ownKeys,
  };

  return (
    <div
      class="time-chart"
      role="group"
      tabIndex={isRuler ? undefined : 0}
      aria-label={`${chart.label}: plus and minus zoom, arrows pan, Enter selects what is in view`}
      onPointerDown={({ clientX }) => (drag.current = { startPx: clientX, lastPx: clientX, moved: false })}
      onPointerUp={() => (drag.current = undefined)}
      onPointerMove={onPointerMove}
      onPointerLeave={() => cursor.set(undefined)}
      onWheel={(event) => navigation.followWheel(event, shareAt(event.clientX, event.currentTarget))}
      onKeyDown={(event) => followKey(event, keys)}
    >
      <ChartCanvas {...chart} drawing={onAxis} />
      <Overlay span={span} />
    </div>
  );
}
