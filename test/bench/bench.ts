/** What every benchmark gives. Targets are ratios or rates measured in one run; a miss is reported, never thrown. */

export interface BenchRow {
  name: string;
  value: number;
  /** `x` for a ratio, else the unit: `MB/s`. */
  unit: string;
  atMost?: number;
  atLeast?: number;
  /** The figures behind the value. */
  detail?: string;
}

export const median = (values: readonly number[]) => [...values].sort((a, b) => a - b)[values.length >> 1];
