/** What the tables of a comparison share. */
import { formatChange } from '../../../collector/lab/model/change';
import type { Figures, Metric } from '../../../collector/lab/model/metrics';
import type { Comparison } from '../../../collector/lab/model/results';
import { formatValue } from '../../../collector/run/format';
import type { Column } from '../../kit/table';
import { Change } from '../parts';

export interface ComparisonProps {
  readonly comparison: Comparison;
  readonly baseline: number;
}

/** A column for each run, whose cells give a figure and its change from the baseline. */
export function runColumns<Row>(
  { comparison: { runs }, baseline }: ComparisonProps,
  cellsOf: (row: Row) => [Metric, readonly Figures[]],
): Column<Row>[] {
  return runs.map(({ label, description, status }, index) => ({
    label: status === 'complete' ? label : `${label} (${status})`,
    hint: description,
    unit: 'count',
    render(row) {
      const [metric, figures] = cellsOf(row);
      const [value, base] = [figures[index][metric.key], figures[baseline][metric.key]];
      const judged = status === 'complete' && runs[baseline].status === 'complete';
      return (
        <>
          {formatValue(value, metric.unit)}
          {index !== baseline && (
            <Change
              metric={metric}
              value={value}
              baseline={judged ? base : undefined}
              text={formatChange(value, base)}
            />
          )}
        </>
      );
    },
  }));
}
