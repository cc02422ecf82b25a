/** The points of an experiment against its baseline. */
import { ratioOf } from './change';
import { groupBy } from './group';
import type { ExperimentPoint, ExperimentResult, Factor, Levels, Spread } from './results';

/** Of at least one value. */
export function spreadOf(values: readonly number[]): Spread {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return {
    median: (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2,
    min: sorted[0],
    max: sorted[sorted.length - 1],
  };
}

export const varied = (factors: readonly Factor[]): Factor[] => factors.filter(({ levels }) => levels.length > 1);

/** `gcbench, quad, stepWork=4096`. */
export function describeLevels(at: Levels, factors: readonly Pick<Factor, 'name'>[]): string {
  const describe = ({ name }: Pick<Factor, 'name'>): string | never[] => {
    const label = at[name];
    if (label === undefined) return [];
    return name === 'input' || name === 'collector' ? label : `${name.replace(/^args\./, '')}=${label}`;
  };
  return factors.flatMap(describe).join(', ');
}

/** The point that differs from this one only in being at the baseline; nothing for such a point itself. */
export function baselineOf(result: ExperimentResult, point: ExperimentPoint): ExperimentPoint | undefined {
  if (!result.baseline) return undefined;
  const wanted = { ...point.at, ...result.baseline };
  const found = result.points.find(({ at }) =>
    result.factors.every(({ name }) => (at[name] ?? wanted[name]) === wanted[name]),
  );
  return found === point ? undefined : found;
}

export interface MedianRatios {
  /** The levels that the points share: all but the input. */
  readonly label: string;
  readonly ratios: Readonly<Record<string, number | undefined>>;
}

/** Each setting's ratios to the baseline, as medians over the inputs. Empty unless there are several inputs. */
export function medianRatios(result: ExperimentResult): MedianRatios[] {
  const factors = varied(result.factors);
  const others = factors.filter(({ name }) => name !== 'input');
  if (others.length === factors.length || result.baseline?.input !== undefined) return [];
  const paired = result.points.flatMap((point) => {
    const baseline = baselineOf(result, point);
    return baseline ? [[point, baseline]] : [];
  });
  const groups = groupBy(paired, ([point]) => describeLevels(point.at, others));
  return [...groups].map(([label, pairs]) => {
    const medianOf = (key: string): number | undefined => {
      const ratios = pairs.flatMap(([a, b]) => ratioOf(a.figures[key]?.median, b.figures[key]?.median) ?? []);
      return ratios.length > 0 ? spreadOf(ratios).median : undefined;
    };
    return { label, ratios: Object.fromEntries(result.metrics.map(({ key }) => [key, medianOf(key)])) };
  });
}
