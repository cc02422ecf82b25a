/** Colours by name. Each is a CSS variable of page.css, so pages and canvases agree, and both follow the theme. */
import { color as parseColor } from 'chart.js/helpers';
import { Store, useStore } from './store';

export interface Paint {
  readonly variable: `--${string}`;
  readonly alpha?: number;
}

export const SERIES_COUNT = 8;
/** Past the last colour they come round again, paler. */
export const series = (index: number): Paint => ({
  variable: `--series-${index % SERIES_COUNT}`,
  alpha: index < SERIES_COUNT ? 1 : 0.5,
});
/** The same without the reds, which would look like `ALARM`, or the green, which would look like its opposite. */
const CALM_SERIES = [0, 3, 4, 1, 5];
export const calmSeries = (index: number): Paint =>
  faded(series(CALM_SERIES[index % CALM_SERIES.length]), index < CALM_SERIES.length ? 1 : 0.5);
export const faded = (paint: Paint, alpha: number): Paint => ({ ...paint, alpha });

export const TEXT: Paint = { variable: '--text' };
export const MUTED: Paint = { variable: '--muted' };
export const GRID: Paint = { variable: '--grid' };
export const BACKGROUND: Paint = { variable: '--background' };
/** For what went wrong: full collections, failures, stalls. */
export const ALARM: Paint = { variable: '--alarm' };
/** For what belongs to no series. */
export const NEUTRAL = faded(MUTED, 0.55);

export const cssColor = ({ variable, alpha = 1 }: Paint): string =>
  `color-mix(in srgb, var(${variable}) ${alpha * 100}%, transparent)`;

/** The theme as it is now, for a canvas. */
export class Theme {
  private readonly colors = new Map<string, string>();

  get fontFamily(): string {
    return getComputedStyle(document.body).fontFamily;
  }

  color({ variable, alpha = 1 }: Paint): string {
    const key = `${variable} ${alpha}`;
    let color = this.colors.get(key);
    if (color === undefined) {
      const parsed = parseColor(getComputedStyle(document.body).getPropertyValue(variable).trim());
      color = (parsed.valid && parsed.clearer(1 - alpha).rgbString()) || 'gray';
      this.colors.set(key, color);
    }
    return color;
  }
}

const theme = new Store(new Theme());
// VS Code changes theme by rewriting the root's variables and the body's class.
const observer = new MutationObserver(() => theme.set(new Theme()));
observer.observe(document.documentElement, { attributeFilter: ['style'] });
observer.observe(document.body, { attributeFilter: ['class'] });

export const useTheme = (): Theme => useStore(theme, (value) => value);
