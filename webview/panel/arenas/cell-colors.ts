/** The three ways to colour a cell map. */
import { formatShort } from '../../../collector/run/format';
import type { CellMap } from '../../../collector/run/memory';
import type { LegendEntry } from '../../kit/figure';
import { faded, NEUTRAL, type Paint, series, SERIES_COUNT } from '../../kit/palette';

export interface Coloring {
  readonly legend: readonly LegendEntry[];
  paintOf(extent: number): Paint;
}

/** A collector's colours are drawn as what they are called. */
const LITERAL_COLORS = new Map<string, Paint>([
  ['white', { variable: '--gc-white' }],
  ['light gray', { variable: '--gc-light-gray' }],
  ['gray', { variable: '--gc-dark-gray' }],
  ['dark gray', { variable: '--gc-dark-gray' }],
  ['black', { variable: '--gc-black' }],
]);

export const hasLiteralColors = (names: readonly string[]): boolean => names.some((name) => LITERAL_COLORS.has(name));

export function colorLegend(names: readonly string[]): LegendEntry[] {
  const others = names.filter((name) => !LITERAL_COLORS.has(name)).sort();
  return names.map((label) => ({ label, paint: LITERAL_COLORS.get(label) ?? series(1 + others.indexOf(label)) }));
}

export function byColor(cells: CellMap, extents: readonly number[]): Coloring {
  const entries = colorLegend(cells.colorNames);
  const used = new Set(extents.map((extent) => cells.color[extent]));
  return {
    legend: entries.filter((_, color) => used.has(color)),
    paintOf: (extent) => entries[cells.color[extent]].paint,
  };
}

/** The sites with the most bytes get a colour each: if it is free, the one that they have in every other arena. */
export function bySite(cells: CellMap, extents: readonly number[], nameOf: (site: number) => string): Coloring {
  const bytes = new Map<number, number>();
  for (const extent of extents) {
    const site = cells.site[extent];
    bytes.set(site, (bytes.get(site) ?? 0) + cells.blockBytes[extent] * cells.objectCount[extent]);
  }
  const largest = [...bytes].sort((a, b) => b[1] - a[1]).slice(0, SERIES_COUNT);
  const taken = new Set<number>();
  const paints = new Map<number, Paint>();
  for (const [site] of largest) {
    let color = (site + SERIES_COUNT - 1) % SERIES_COUNT;
    while (taken.has(color)) color = (color + 1) % SERIES_COUNT;
    taken.add(color);
    paints.set(site, series(color));
  }
  const legend = [...paints].map(([site, paint]) => ({ label: nameOf(site), paint }));
  if (bytes.size > paints.size) legend.push({ label: 'other sites', paint: NEUTRAL });
  return { legend, paintOf: (extent) => paints.get(cells.site[extent]) ?? NEUTRAL };
}

const AGE_STEPS = 5;

/** Equal steps from the youngest here to the oldest, which is the strongest. */
export function byAge({ age }: CellMap, extents: readonly number[]): Coloring {
  const youngest = extents.reduce((least, extent) => Math.min(least, age[extent]), Infinity);
  const range = extents.reduce((most, extent) => Math.max(most, age[extent] - youngest), 0) + 1;
  const stepOf = (extent: number): number => Math.floor(((age[extent] - youngest) * AGE_STEPS) / range);
  const paints = Array.from({ length: AGE_STEPS }, (_, step) =>
    faded(series(2), 0.28 + (0.72 * step) / (AGE_STEPS - 1)),
  );
  const legend = [...new Set(extents.map(stepOf))].sort().map((step, index) => ({
    label: `${formatShort(Math.ceil(youngest + (step * range) / AGE_STEPS), 'count')}+${index === 0 ? ' allocations old' : ''}`,
    paint: paints[step],
  }));
  return { legend, paintOf: (extent) => paints[stepOf(extent)] };
}
