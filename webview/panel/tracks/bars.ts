/** Intervals as bars: as wide as they lasted, but never too thin to see or to click. */
import type { Intervals } from '../../../collector/analysis/queries/pauses';
import type { Plot, Pointer } from '../../kit/chart';

export const LEAST_HEIGHT_PX = 2;
const REACH_PX = 6;
const FEW_BARS = 80;

export function barOf({ x, area }: Plot, { start, end }: Intervals, row: number): [leftPx: number, widthPx: number] {
  const leastPx = start.length <= FEW_BARS ? 4 : 2;
  const [left, right] = [x(start[row]), x(end[row])];
  const widthPx = Math.max(leastPx, Math.round(right - left));
  // A bar at the very end of the run is drawn inward.
  return [
    Math.round(left <= area.right && right - left < leastPx ? Math.min(left, area.right - widthPx) : left),
    widthPx,
  ];
}

/** Of the bars within reach of the pointer, the nearest that is tall enough to be meant; else the tallest. -1 if none. */
export function barAt({ start, end, length }: Intervals, { x, y, xPerPixel }: Pointer): number {
  const distance = (row: number): number => Math.max(0, start[row] - x, x - end[row]);
  const near = [...start.keys()].filter((row) => distance(row) <= REACH_PX * xPerPixel);
  const reached = near.filter((row) => length[row] >= y).sort((a, b) => distance(a) - distance(b));
  return reached.at(0) ?? near.sort((a, b) => length[b] - length[a]).at(0) ?? -1;
}
