/** A few amounts as tiny bars, to stand in a line of text. The least that is not zero still shows. */
import type { JSX } from 'preact';

export function Sparkline({ amounts }: { readonly amounts: readonly number[] }): JSX.Element {
  const most = Math.max(...amounts);
  return (
    <span class="spark">
      {amounts.map((amount) => (
        <i style={{ height: amount > 0 ? `${20 + (80 * amount) / most}%` : '0' }} />
      ))}
    </span>
  );
}
