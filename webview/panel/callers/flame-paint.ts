/** Draws a flame graph's rows, from the top down. Colour tells the program's own code from libraries. */
import { cached } from '../../../collector/analysis/queries/cached';
import type { Flame, FlameBox } from '../../../collector/analysis/queries/flame-boxes';
import type { Span } from '../../../collector/run/columns/search';
import type { Frame } from '../../../collector/run/stacks';
import { countDrawing } from '../../kit/canvas';
import { placeOf } from '../../kit/link';
import { faded, MUTED, type Paint, series, TEXT, type Theme } from '../../kit/palette';
import { FONT_SIZE_PX } from '../../kit/scales';
import { functionOf, shortened } from './frame-text';

export const ROW_PX = 18;
const GAP_PX = 1;
const PADDING_PX = 4;
const LEAST_LABEL_PX = 40;
/** The text's own colour stays legible on all of these, in light themes and dark. */
const ORIGIN_PAINTS: Record<Frame['origin'], Paint> = {
  workspace: faded(series(0), 0.45),
  program: faded(series(0), 0.3),
  library: faded(MUTED, 0.2),
};
const FOUND = faded(series(1), 0.5);
const CROWD = faded(MUTED, 0.12);

/** What part of the graph a canvas shows. */
export interface Shown {
  readonly zoom: Span;
  readonly topPx: number;
  readonly widthPx: number;
  readonly heightPx: number;
}

export const titleOf = (box: FlameBox): string => (box.depth === 0 ? 'All bytes' : functionOf(box));

function rectangleOf(box: Span & { depth: number }, { zoom, topPx, widthPx }: Shown): [number, number, number, number] {
  const [left, right] = [box.from, box.to].map((share) =>
    Math.round(Math.min(1, Math.max(0, (share - zoom.from) / (zoom.to - zoom.from))) * widthPx),
  );
  return [left, box.depth * ROW_PX - topPx, Math.max(0, right - left - GAP_PX), ROW_PX - GAP_PX];
}

export function boxAt({ boxes }: Flame, { zoom, topPx, widthPx }: Shown, x: number, y: number): FlameBox | undefined {
  const [share, row] = [zoom.from + (x / widthPx) * (zoom.to - zoom.from), Math.floor((y + topPx) / ROW_PX)];
  return boxes.find(({ depth, from, to }) => depth === row && from <= share && share < to);
}

interface Wording {
  readonly text: string;
  readonly widthPx: number;
}

/** A box's wordings, longest first, by its full title. Measuring them anew in each frame of a zoom would slow it. */
const wordingsIn = cached((_: Theme) => new Map<string, Wording[]>());

/** The longest wording that fits, or else as much of the shortest as does. */
function labelOf(context: CanvasRenderingContext2D, theme: Theme, box: FlameBox, roomPx: number): string {
  const key = `${titleOf(box)}\n${box.frame?.file}:${box.frame?.line}`;
  let wordings = wordingsIn(theme).get(key);
  if (!wordings) {
    const name = shortened(titleOf(box));
    const placed = box.frame?.function && !box.folds ? `${name}  ${placeOf(box.frame)}` : name;
    wordings = [placed, name].map((text) => ({ text, widthPx: context.measureText(text).width }));
    wordingsIn(theme).set(key, wordings);
  }
  const { text, widthPx } = wordings.find((wording) => wording.widthPx <= roomPx) ?? wordings[1];
  return widthPx <= roomPx ? text : `${text.slice(0, Math.max(0, Math.floor((roomPx / widthPx) * text.length) - 2))}…`;
}

export function paintFlame(
  canvas: HTMLCanvasElement,
  flame: Flame,
  shown: Shown,
  theme: Theme,
  selected?: FlameBox,
): void {
  const [width, height] = [shown.widthPx, shown.heightPx].map((px) => Math.round(px * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, shown.widthPx, shown.heightPx);
  context.font = `${FONT_SIZE_PX}px ${theme.fontFamily}`;
  context.textBaseline = 'middle';
  for (const crowd of flame.crowds) {
    context.fillStyle = theme.color(crowd.found ? faded(FOUND, 0.25) : CROWD);
    context.fillRect(...rectangleOf(crowd, shown));
  }
  // A canvas parses each colour that it is given, so all boxes of one are drawn together.
  const paintOf = ({ found, frame }: FlameBox): Paint => (found ? FOUND : ORIGIN_PAINTS[frame?.origin ?? 'library']);
  for (const paint of [FOUND, ...Object.values(ORIGIN_PAINTS)]) {
    context.fillStyle = theme.color(paint);
    for (const box of flame.boxes) if (paintOf(box) === paint) context.fillRect(...rectangleOf(box, shown));
  }
  context.fillStyle = theme.color(TEXT);
  for (const box of flame.boxes) {
    const [left, top, widthPx] = rectangleOf(box, shown);
    if (widthPx < LEAST_LABEL_PX || top <= -ROW_PX || top >= shown.heightPx) continue;
    const roomPx = widthPx - 2 * PADDING_PX;
    context.fillText(labelOf(context, theme, box, roomPx), left + PADDING_PX, top + ROW_PX / 2, roomPx);
  }
  if (selected && selected.from < shown.zoom.to && selected.to > shown.zoom.from) {
    const [left, top, widthPx, heightPx] = rectangleOf(selected, shown);
    context.strokeStyle = theme.color(TEXT);
    context.strokeRect(left + 0.5, top + 0.5, Math.max(1, widthPx - 1), heightPx - 1);
  }
  countDrawing(canvas);
}
