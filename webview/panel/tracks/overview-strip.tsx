/** The whole run in one strip, with a window over the part that the tracks show. Dragging moves or draws the window. */
import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import { sumAndMax } from '../../../collector/run/columns/percentiles';
import type { Span } from '../../../collector/run/columns/search';
import { ChartCanvas, type Drawing, PADDING_RIGHT_PX } from '../../kit/chart';
import { ALARM, faded, MUTED } from '../../kit/palette';
import { useQuery } from '../loading';
import { DRAG_THRESHOLD_PX } from '../navigation';
import { useAxis, usePauseUnit, useRun } from '../run-context';
import { setView } from '../view';
import { navigationOf } from '../zoom';
import { AXIS_WIDTH_PX, percent, useViewport } from './time-chart';

const HEIGHT_PX = 18;

function Outline({ columns }: { readonly columns: number }): JSX.Element {
  const { axis, extent, spec } = useAxis();
  const whole = { axis, span: extent, columns };
  const { answer: pauses } = useQuery({ kind: 'timeline', unit: usePauseUnit(), ...whole });
  const { answer: memory } = useQuery(useRun().hasMemory ? { kind: 'memoryWindow', ...whole } : undefined);
  const drawing = useMemo((): Drawing | undefined => {
    if (!pauses) return undefined;
    const peakBytes = memory ? sumAndMax(memory.allocatedBytes).max : 0;
    return {
      x: { ...spec, hidden: true, min: extent.from, max: extent.to },
      y: { title: '', unit: 'share', max: 1, hidden: true },
      flush: true,
      lines: memory
        ? [
            {
              label: '',
              paint: faded(MUTED, 0.3),
              x: memory.position,
              y: memory.allocatedBytes.map((bytes) => bytes / peakBytes),
              filled: true,
            },
          ]
        : [],
      paint({ context, theme, area, x }) {
        const longest = sumAndMax(pauses.length).max;
        pauses.length.forEach((length, row) => {
          const height = Math.max(1, (area.height * length) / longest);
          context.fillStyle = theme.color(pauses.alarming[row] ? ALARM : MUTED);
          context.fillRect(Math.floor(x(pauses.start[row])), area.bottom - height, 1, height);
        });
      },
    };
  }, [pauses, memory, extent]);
  return <ChartCanvas label="The whole run" heightPx={HEIGHT_PX} drawing={drawing} />;
}

export function OverviewStrip(): JSX.Element {
  const { extent, format } = useAxis();
  const { span, columns } = useViewport();
  const outline = useMemo(() => <Outline columns={columns} />, [columns]);
  const drag = useRef<{ startPx: number; from: number; moving?: Span } | undefined>(undefined);
  const length = extent.to - extent.from;
  const isZoomed = span !== extent;

  type StripEvent = PointerEvent & { currentTarget: HTMLElement };
  const positionOf = ({ clientX, currentTarget }: StripEvent): number => {
    const { left, width } = currentTarget.getBoundingClientRect();
    return extent.from + length * Math.min(1, Math.max(0, (clientX - left) / width));
  };
  const onPointerDown = (event: StripEvent): void => {
    const from = positionOf(event);
    drag.current = {
      startPx: event.clientX,
      from,
      moving: isZoomed && from >= span.from && from <= span.to ? span : undefined,
    };
    event.currentTarget.setPointerCapture(event.pointerId);
  };
  const onPointerMove = (event: StripEvent): void => {
    if (!drag.current || Math.abs(event.clientX - drag.current.startPx) < DRAG_THRESHOLD_PX) return;
    const { from, moving } = drag.current;
    const to = positionOf(event);
    navigationOf(extent).zoomTo(
      moving
        ? { from: moving.from + to - from, to: moving.to + to - from }
        : { from: Math.min(from, to), to: Math.max(from, to) },
    );
  };

  return (
    <div class="overview">
      <span class="gutter" style={{ width: `${AXIS_WIDTH_PX}px` }}>
        Overview
      </span>
      <div class="strip">
        {outline}
        <div
          class="overlay"
          role="group"
          aria-label={`In view: ${format(span.from)} to ${format(span.to)}`}
          title="Drag to zoom, or to move the window. Double-click for the whole run."
          style={{ left: 0, right: `${PADDING_RIGHT_PX}px` }}
          onPointerDown={onPointerDown}
          onPointerMove={onPointerMove}
          onPointerUp={() => (drag.current = undefined)}
          onDblClick={() => setView({ zoom: undefined })}
        >
          {isZoomed && (
            <div
              class="window"
              style={{
                left: percent((span.from - extent.from) / length),
                width: percent((span.to - span.from) / length),
              }}
            />
          )}
        </div>
      </div>
    </div>
  );
}
