/** Zooming and panning, alike on the tracks and in the flame graph: the sums, and the wheel and keys that ask for them. */
import type { Span } from '../../collector/run/columns/search';
import type { KeyActions } from '../kit/keys';

export const ZOOM_STEP = 2;
/** A press that moves further than this is a drag, and no click. */
export const DRAG_THRESHOLD_PX = 4;
const DEEPEST_ZOOM = 1e8;
const WHEEL_PX_PER_DOUBLING = 200;
const KEY_PAN_SHARE = 0.2;

/** Slid, and if need be shrunk, to fit. It is `extent` itself when it shows all of it. */
export function fitted(span: Span | undefined, extent: Span): Span {
  const whole = extent.to - extent.from;
  const width = span ? Math.max(span.to - span.from, whole / DEEPEST_ZOOM) : whole;
  if (!span || !(width < whole)) return extent;
  const from = Math.min(Math.max(span.from, extent.from), extent.to - width);
  return { from, to: from + width };
}

/** Moves a window over `extent`. */
export class Navigation {
  /** @param move Takes a change to the latest window, since several may come between two renders. */
  constructor(
    private readonly extent: Span,
    private readonly move: (change: (shown: Span) => Span) => void,
  ) {}

  zoomTo(span: Span): void {
    this.move(() => fitted(span, this.extent));
  }

  /** `anchor`, a share of the width from the left, stays where it is. */
  zoomBy(factor: number, anchor = 0.5): void {
    this.move(({ from, to }) => {
      const width = Math.max((to - from) / factor, (this.extent.to - this.extent.from) / DEEPEST_ZOOM);
      const start = from + anchor * (to - from - width);
      return fitted({ from: start, to: start + width }, this.extent);
    });
  }

  /** By a share of the width. */
  panBy(share: number): void {
    this.move(({ from, to }) =>
      fitted({ from: from + share * (to - from), to: to + share * (to - from) }, this.extent),
    );
  }

  /** The plain wheel is left to scroll. A pinch arrives as a wheel with Ctrl. */
  followWheel(event: WheelEvent & { currentTarget: HTMLElement }, anchor: number): void {
    const { deltaX, deltaY, currentTarget } = event;
    const isSideways = event.shiftKey || Math.abs(deltaX) > Math.abs(deltaY);
    if (event.ctrlKey || event.metaKey) this.zoomBy(2 ** (-deltaY / WHEEL_PX_PER_DOUBLING), anchor);
    else if (isSideways) this.panBy((deltaX || deltaY) / currentTarget.clientWidth);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  keys(anchor?: number): KeyActions {
    return {
      '+': () => this.zoomBy(ZOOM_STEP, anchor),
      '=': () => this.zoomBy(ZOOM_STEP, anchor),
      '-': () => this.zoomBy(1 / ZOOM_STEP, anchor),
      '0': () => this.zoomTo(this.extent),
      ArrowLeft: () => this.panBy(-KEY_PAN_SHARE),
      ArrowRight: () => this.panBy(KEY_PAN_SHARE),
    };
  }
}
