/** The flame graph. It asks for the boxes in view only, and stretches the last answer until the next has come. */
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { FlameStep } from '../../../collector/analysis/queries/flame';
import { type FlameBox, unpack } from '../../../collector/analysis/queries/flame-boxes';
import type { StackQuestion } from '../../../collector/analysis/queries/stack-weights';
import { useTheme } from '../../kit/palette';
import { openSource, placeOf } from '../links';
import { useQuery } from '../loading';
import { Failure } from '../missing';
import { ZOOM_STEP } from '../zoom';
import { type FlameCursor, WHOLE } from './flame-cursor';
import { boxAt, paintFlame, ROW_PX, titleOf } from './flame-paint';
import { type Amounts, amountText, bytesText, FOLDED_HINT } from './frame-text';

const LEAST_BOX_PX = 4;
/** Rows asked for beyond each edge, so that scrolling shows no gap. */
const SPARE_ROWS = 2;
const WHEEL_PX_PER_DOUBLING = 200;
const DRAG_THRESHOLD_PX = 4;
/** Opening an editor may move the page, so a click waits to see whether it is half of a double one. */
const DOUBLE_CLICK_MS = 300;
const PAN_SHARE = 0.25;
const TOOLTIP_GAP_PX = 14;
const STEP_KEYS: Record<string, FlameStep | undefined> = {
  ArrowUp: 'caller',
  ArrowDown: 'callee',
  ArrowLeft: 'left',
  ArrowRight: 'right',
};
const KEYS = 'Arrow keys move, Enter opens the line, Space zooms to it, plus and minus zoom, Escape shows all.';

interface Props {
  readonly question: StackQuestion;
  readonly cursor: FlameCursor;
  readonly amounts: Amounts;
}

function useSize(element: { current: HTMLElement | null }): { widthPx: number; heightPx: number } {
  const [size, setSize] = useState({ widthPx: 0, heightPx: 0 });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ target }]) =>
      setSize({ widthPx: target.clientWidth, heightPx: target.clientHeight }),
    );
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);
  return size;
}

function detailsOf(box: FlameBox, amounts: Amounts): string[] {
  const own =
    box.ownBytes > 0 && box.ownBytes < box.bytes ? `, of which itself ${bytesText(box.ownBytes, amounts)}` : '';
  const place = box.frame?.function ? placeOf(box.frame) : '';
  return [titleOf(box), place, amountText(box.bytes, amounts) + own, box.folds ? FOLDED_HINT : ''].filter(Boolean);
}

export function FlameGraph({ question, cursor, amounts }: Props): JSX.Element {
  const { zoom, selected, zoomTo } = cursor;
  const theme = useTheme();
  const scroller = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const drag = useRef({ startPx: 0, lastPx: 0, moved: false });
  const opening = useRef<number | undefined>(undefined);
  const [topPx, setTopPx] = useState(0);
  const [pointer, setPointer] = useState<{ x: number; y: number }>();
  const { widthPx, heightPx } = useSize(scroller);
  const shown = { zoom, topPx, widthPx, heightPx };
  const { answer, error } = useQuery({
    ...({ kind: 'flame', zoom } as const),
    ...question,
    columns: Math.ceil(widthPx / LEAST_BOX_PX) || 1,
    firstRow: Math.floor(topPx / ROW_PX) - SPARE_ROWS,
    rows: Math.ceil(heightPx / ROW_PX) + 2 * SPARE_ROWS,
  });
  const flame = useMemo(() => answer && unpack(answer), [answer]);

  const paint = useRef(() => {});
  const frame = useRef<number | undefined>(undefined);
  useLayoutEffect(() => {
    paint.current = () => flame && canvas.current && paintFlame(canvas.current, flame, shown, theme, selected);
    frame.current ??= requestAnimationFrame(() => {
      frame.current = undefined;
      paint.current();
    });
  }, [flame, zoom, topPx, widthPx, heightPx, theme, selected]);
  useLayoutEffect(() => {
    if (!selected || !scroller.current) return;
    const rowTopPx = selected.depth * ROW_PX;
    scroller.current.scrollTop = Math.min(rowTopPx, Math.max(topPx, rowTopPx + ROW_PX - heightPx));
  }, [selected]);

  /** `anchor`, a share of the width from the left, stays where it is. */
  const zoomBy = (factor: number, anchor: number): void =>
    zoomTo(({ from, to }) => {
      const start = from + anchor * (to - from) * (1 - 1 / factor);
      return { from: start, to: start + (to - from) / factor };
    });
  const panBy = (share: number): void =>
    zoomTo(({ from, to }) => ({ from: from + share * (to - from), to: to + share * (to - from) }));
  const boxUnder = ({ offsetX, offsetY }: MouseEvent): FlameBox | undefined =>
    flame && boxAt(flame, shown, offsetX, offsetY);

  const onKeyDown = (event: KeyboardEvent): void => {
    const { key, shiftKey } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = STEP_KEYS[key];
    const middle = selected ? ((selected.from + selected.to) / 2 - zoom.from) / (zoom.to - zoom.from) : 0.5;
    const anchor = middle >= 0 && middle <= 1 ? middle : 0.5;
    if (shiftKey && (step === 'left' || step === 'right')) panBy(step === 'left' ? -PAN_SHARE : PAN_SHARE);
    else if (step) cursor.step(step);
    else if (key === 'Enter') cursor.withSelected((box) => openSource(box.frame));
    else if (key === ' ') cursor.withSelected(({ from, to }) => zoomTo(() => ({ from, to })));
    else if (key === '+' || key === '=') zoomBy(ZOOM_STEP, anchor);
    else if (key === '-') zoomBy(1 / ZOOM_STEP, anchor);
    else if ((key === 'Escape' || key === '0') && zoom !== WHOLE) zoomTo(() => WHOLE);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
  // The plain wheel is left to scroll the rows. A pinch arrives as a wheel with Ctrl.
  const onWheel = (event: WheelEvent): void => {
    const { deltaX, deltaY } = event;
    if (event.ctrlKey || event.metaKey) zoomBy(2 ** (-deltaY / WHEEL_PX_PER_DOUBLING), event.offsetX / widthPx);
    else if (event.shiftKey || Math.abs(deltaX) > Math.abs(deltaY)) panBy((deltaX || deltaY) / widthPx);
    else return;
    event.preventDefault();
  };
  const onPointerMove = ({ offsetX: x, offsetY: y, buttons }: PointerEvent): void => {
    const dragged = drag.current;
    setPointer(buttons === 0 ? { x, y } : undefined);
    if (buttons !== 1 || !(dragged.moved ||= Math.abs(x - dragged.startPx) > DRAG_THRESHOLD_PX)) return;
    panBy((dragged.lastPx - x) / widthPx);
    dragged.lastPx = x;
  };
  const onClick = (event: MouseEvent): void => {
    const box = drag.current.moved ? undefined : boxUnder(event);
    clearTimeout(opening.current);
    if (!box) return;
    cursor.select(box);
    if (event.detail > 1) zoomTo(() => ({ from: box.from, to: box.to }));
    else opening.current = window.setTimeout(() => openSource(box.frame, true), DOUBLE_CLICK_MS);
  };

  const hovered = pointer && flame && boxAt(flame, shown, pointer.x, pointer.y);
  const rows = Math.max(flame?.depth ?? 0, (selected?.depth ?? 0) + 1);
  return (
    <div class="flame">
      <Failure error={error} />
      <div
        ref={scroller}
        class="flame-rows"
        role="application"
        aria-label="Flame graph"
        aria-description={KEYS}
        tabIndex={0}
        onKeyDown={onKeyDown}
        onScroll={({ currentTarget }) => setTopPx(currentTarget.scrollTop)}
      >
        <div style={{ height: `${Math.max(heightPx, rows * ROW_PX)}px` }}>
          <canvas
            ref={canvas}
            aria-hidden="true"
            class={hovered && 'clickable'}
            style={{ width: `${widthPx}px`, height: `${heightPx}px` }}
            onWheel={onWheel}
            onPointerDown={({ offsetX }) => (drag.current = { startPx: offsetX, lastPx: offsetX, moved: false })}
            onPointerMove={onPointerMove}
            onPointerLeave={() => setPointer(undefined)}
            onClick={onClick}
          />
        </div>
      </div>
      {hovered && (
        <div
          role="tooltip"
          class="tooltip"
          style={{
            ...(pointer.y < heightPx / 2
              ? { top: `${pointer.y + TOOLTIP_GAP_PX}px` }
              : { bottom: `${heightPx - pointer.y + TOOLTIP_GAP_PX}px` }),
            ...(pointer.x < widthPx / 2 ? { left: `${pointer.x}px` } : { right: `${widthPx - pointer.x}px` }),
          }}
        >
          {detailsOf(hovered, amounts).map((line) => (
            <div>{line}</div>
          ))}
        </div>
      )}
    </div>
  );
}
