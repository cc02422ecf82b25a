/** Keeps the reader's place when the tab is hidden or the window reloads, either of which discards the page. */
import { recall, remember, siteToReveal } from './host';

const SAVE_DELAY_MS = 100;
const TAKING_OVER = ['wheel', 'pointerdown', 'keydown'];

export function keepScrollPosition(): void {
  const wanted = Number(recall('scrollY') ?? 0);
  let restoring = wanted > 0;
  // The sections fill in one by one, so the place is taken again as the page grows, until the reader moves on.
  const follow = new ResizeObserver(() => restoring && window.scrollTo(0, wanted));
  follow.observe(document.body);
  const stop = (): void => {
    restoring = false;
    follow.disconnect();
  };
  for (const type of TAKING_OVER) window.addEventListener(type, stop, { once: true, passive: true, capture: true });
  siteToReveal.subscribe(stop);

  let timer: number | undefined;
  window.addEventListener('scroll', () => {
    clearTimeout(timer);
    if (!restoring) timer = window.setTimeout(() => remember('scrollY', window.scrollY), SAVE_DELAY_MS);
  });
}
