/** When canvases are drawn. Each has `data-drawn`, a count of its drawings, once it shows something. */
import { useLayoutEffect, useRef } from 'preact/hooks';

/** Calls the latest `draw` in the frame after any of `inputs` changes: once, however many do. */
export function useNextFrame(draw: () => void, inputs: readonly unknown[]): void {
  const waiting = useRef<(() => void) | undefined>(undefined);
  useLayoutEffect(() => {
    const isAskedFor = waiting.current !== undefined;
    waiting.current = draw;
    if (isAskedFor) return;
    requestAnimationFrame(() => {
      const latest = waiting.current;
      waiting.current = undefined;
      latest?.();
    });
  }, inputs);
}

export function countDrawing({ dataset }: HTMLCanvasElement): void {
  dataset.drawn = String(Number(dataset.drawn ?? 0) + 1);
}
