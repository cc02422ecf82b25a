/** What a chart says of the mark under the pointer. Its first line is a heading. */
import type { JSX } from 'preact';

const GAP_PX = 14;

interface TooltipProps {
  readonly lines: readonly string[];
  /** The pointer, in the window: a tooltip may be taller than its chart. */
  readonly at: Pick<MouseEvent, 'clientX' | 'clientY'>;
}

/** On whichever side of the pointer has more room. */
export function Tooltip({ lines, at: { clientX, clientY } }: TooltipProps): JSX.Element {
  const { innerWidth, innerHeight } = window;
  const gapped = (px: number): string => `${px + GAP_PX}px`;
  const style = {
    ...(clientX < innerWidth / 2 ? { left: gapped(clientX) } : { right: gapped(innerWidth - clientX) }),
    ...(clientY < innerHeight / 2 ? { top: gapped(clientY) } : { bottom: gapped(innerHeight - clientY) }),
  };
  return (
    <div role="tooltip" class="tooltip" style={style}>
      {lines.map((line) => (
        <div>{line}</div>
      ))}
    </div>
  );
}
