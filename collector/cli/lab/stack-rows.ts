/** The part of `gclens compare` that tells by which stacks the runs differ. */
import path from 'node:path';
import type { Figures, Metric } from '../../lab/model/metrics';
import { changedFunctions, STACK_METRICS, type StackComparison } from '../../lab/model/stacks';
import type { SourceFrame } from '../../run/stacks';

const FUNCTIONS_SHOWN = 5;
const STACKS_SHOWN = 3;
const MAX_LABEL_LENGTH = 72;

const placeOf = ({ file, line }: SourceFrame): string =>
  file ? `${path.basename(file)}${line ? `:${line}` : ''}` : '';
const cut = (label: string): string =>
  label.length > MAX_LABEL_LENGTH ? `${label.slice(0, MAX_LABEL_LENGTH - 3)}...` : label;

export function stackRows(
  compared: StackComparison | undefined,
  baseline: number,
  row: (label: string, metric: Metric, figures: readonly Figures[]) => string[],
): string[][] {
  if (!compared) return [];
  return STACK_METRICS.flatMap((metric) => {
    const rows = changedFunctions(compared, metric.key, baseline)
      .slice(0, FUNCTIONS_SHOWN)
      .flatMap(({ figures, stacks }) => {
        const [source] = stacks[0].frames;
        const name = [placeOf(source), source.function].filter(Boolean).join(' ') || '(no stack)';
        const callers = stacks.slice(0, STACKS_SHOWN).flatMap(({ brief, figures: own }) => {
          const names = brief.map((frame) => (frame ? placeOf(frame) || frame.function : '...'));
          return names.length > 0 ? [row(cut(`    from ${names.join(' < ')}`), metric, own)] : [];
        });
        return [row(cut(`  ${name}`), metric, figures), ...callers];
      });
    return rows.length > 0 ? [[], [`${metric.label} by stack${compared.isSampled ? ' (sampled)' : ''}`], ...rows] : [];
  });
}
