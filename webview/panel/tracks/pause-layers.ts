/** How the bars of the pause timeline are coloured: each by its kind, or in layers by its phases. */
import type { Timeline } from '../../../collector/analysis/queries/pauses';
import type { LegendEntry } from '../../kit/figure';
import { ALARM, calmSeries, NEUTRAL } from '../../kit/palette';

export const ALARM_LABEL = 'full or failed';
const MAX_KIND_COLORS = 5;
/** Less of a pause than this outside every phase is rounding. */
const LEAST_OTHER_SHARE = 0.02;

/** These get the colours that are easiest to tell apart, and the same ones from collector to collector. */
const MAIN_PHASES = ['roots', 'mark', 'sweep', 'copy'];

/** One colour's part of every bar. */
interface Layer extends LegendEntry {
  readonly length: Float64Array;
}

/** A log's kinds end in their causes, as in `Full (System.gc())`. These are dropped if there are too few colours. */
function kindGroups(names: readonly string[]): readonly string[] {
  const shorter = names.map((name) => (name.includes(' (') ? name.slice(0, name.lastIndexOf(' (')) : name));
  const done = new Set(names).size <= MAX_KIND_COLORS || shorter.every((name, kind) => name === names[kind]);
  return done ? names : kindGroups(shorter);
}

export function layersOf({ length, phases, kind, kindNames, alarming }: Timeline, by: 'phase' | 'kind'): Layer[] {
  const other = length.map((whole, row) => {
    const rest = phases.reduce((left, phase) => left - (phase.length[row] || 0), whole);
    return rest > LEAST_OTHER_SHARE * whole ? rest : 0;
  });
  const names = phases.map(({ name }) => name);
  const colorOrder = [...new Set([...MAIN_PHASES.filter((name) => names.includes(name)), ...names])];
  const groups = kindGroups(kindNames);
  const layers =
    by === 'kind'
      ? [
          ...[...new Set(groups)].map((label, index) => ({
            label,
            paint: calmSeries(index),
            length: length.map((whole, row) => (groups[kind[row]] === label && !alarming[row] ? whole : 0)),
          })),
          { label: ALARM_LABEL, paint: ALARM, length: length.map((whole, row) => whole * alarming[row]) },
        ]
      : [
          ...phases.map(({ name, length: part }) => ({
            label: name,
            paint: calmSeries(colorOrder.indexOf(name)),
            length: part,
          })),
          { label: 'other', paint: NEUTRAL, length: other },
        ];
  return layers.filter((layer) => layer.length.some((part) => part > 0));
}
