/** The flame graph. It asks for the boxes in view only, and stretches the last answer until the next has come. */
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { type FlameBox, unpack } from '../../../collector/analysis/queries/flame-boxes';
import type { StackQuestion } from '../../../collector/analysis/queries/stack-weights';
import { useNextFrame } from '../../kit/canvas';
import { followKey } from '../../kit/keys';
import { placeOf } from '../../kit/link';
import { useTheme } from '../../kit/palette';
import { Tooltip } from '../../kit/tooltip';
import { openSource } from '../links';
import { useQuery } from '../loading';
import { Failure } from '../missing';
import { DRAG_THRESHOLD_PX } from '../navigation';
import { type FlameCursor, WHOLE } from './flame-cursor';
import { boxAt, paintFlame, ROW_PX, titleOf } from './flame-paint';
import { type Amounts, amountText, bytesText, FOLDED_HINT } from './frame-text';

const LEAST_BOX_PX = 4;
/** Rows asked for beyond each edge, so that scrolling shows no gap. */
const SPARE_ROWS = 2;
/** Opening an editor may move the page, so a click waits to see whether it is half of a double one. */
const DOUBLE_CLICK_MS = 300;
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
  const { zoom, selected, navigation } = cursor;
  const theme = useTheme();
  const scroller = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const drag = useRef({ startPx: 0, lastPx: 0, moved: false });
  const opening = useRef<number | undefined>(undefined);
  const [topPx, setTopPx] = useState(0);
  const [pointer, setPointer] = useState<{ x: number; y: number; at: PointerEvent }>();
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

  useNextFrame(() => {
    if (flame && canvas.current) paintFlame(canvas.current, flame, shown, theme, selected);
  }, [flame, zoom, topPx, widthPx, heightPx, theme, selected]);
  useLayoutEffect(() => {
    if (!selected || !scroller.current) return;
    const rowTopPx = selected.depth * ROW_PX;
    scroller.current.scrollTop = Math.min(rowTopPx, Math.max(topPx, rowTopPx + ROW_PX - heightPx));
  }, [selected]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const middle = selected ? ((selected.from + selected.to) / 2 - zoom.from) / (zoom.to - zoom.from) : NaN;
    followKey(event, {
      ...navigation.keys(middle >= 0 && middle <= 1 ? middle : undefined),
      ...(!event.shiftKey && { ArrowLeft: () => cursor.step('left'), ArrowRight: () => cursor.step('right') }),
      ArrowUp: () => cursor.step('caller'),
      ArrowDown: () => cursor.step('callee'),
      Enter: () => cursor.withSelected((box) => openSource(box.frame)),
      ' ': () => cursor.withSelected((box) => navigation.zoomTo(box)),
      Escape: zoom === WHOLE ? undefined : () => navigation.zoomTo(WHOLE),
    });
  };
  const onPointerMove = (at: PointerEvent): void => {
    const { offsetX: x, offsetY: y, buttons } = at;
    const dragged = drag.current;
    setPointer(buttons === 0 ? { x, y, at } : undefined);
    if (buttons !== 1 || !(dragged.moved ||= Math.abs(x - dragged.startPx) > DRAG_THRESHOLD_PX)) return;
    navigation.panBy((dragged.lastPx - x) / widthPx);
    dragged.lastPx = x;
  };
  const onClick = (event: MouseEvent): void => {
    const box = drag.current.moved ? undefined : flame && boxAt(flame, shown, event.offsetX, event.offsetY);
    clearTimeout(opening.current);
    if (!box) return;
    cursor.select(box);
    if (event.detail > 1) navigation.zoomTo(box);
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
            onWheel={(event) => navigation.followWheel(event, event.offsetX / widthPx)}
            onPointerDown={({ offsetX }) => (drag.current = { startPx: offsetX, lastPx: offsetX, moved: false })}
            onPointerMove={onPointerMove}
            onPointerLeave={() => setPointer(undefined)}
            onClick={onClick}
          />
        </div>
      </div>
      {hovered && <Tooltip lines={detailsOf(hovered, amounts)} at={pointer.at} />}
    </div>
  );
}
