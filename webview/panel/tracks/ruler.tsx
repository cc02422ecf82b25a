/** The ticks of the shared axis, drawn once for all the tracks. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { MUTED } from '../../kit/palette';
import { TICK_SPACING_PX, ticksOf } from '../../kit/scales';
import { useAxis } from '../run-context';
import { AXIS_WIDTH_PX, TimeChart, type TimeDrawing, useViewport } from './time-chart';

const HEIGHT_PX = 18;
const LABEL_GAP_PX = 4;

export function Ruler(): JSX.Element {
  const { axis, spec } = useAxis();
  const { span } = useViewport();
  const drawing = useMemo(
    (): TimeDrawing => ({
      y: { title: '', unit: 'count', max: 1, ticks: [] },
      crowded: true,
      flush: true,
      paint({ context, theme, area, x }) {
        context.fillStyle = theme.color(MUTED);
        context.textBaseline = 'middle';
        for (const { value, label } of ticksOf(
          spec,
          span.from,
          span.to,
          Math.max(2, area.width / TICK_SPACING_PX.horizontal),
        )) {
          const left = Math.round(x(value));
          context.fillRect(left, area.top, 1, HEIGHT_PX / 2);
          if (left + LABEL_GAP_PX + context.measureText(label).width <= area.right)
            context.fillText(label, left + LABEL_GAP_PX, area.top + HEIGHT_PX / 2);
        }
      },
    }),
    [spec, span],
  );
  return (
    <div class="ruler">
      <span class="gutter" style={{ width: `${AXIS_WIDTH_PX}px` }} title={spec.title}>
        {axis === 'bytes' ? 'Allocated' : 'Time'}
      </span>
      <TimeChart label={spec.title} heightPx={HEIGHT_PX} drawing={drawing} isRuler />
    </div>
  );
}
