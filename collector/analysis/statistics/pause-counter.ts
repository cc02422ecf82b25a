import type { CounterLabel } from '../../run/counters';
import type { Run } from '../../run/run';

/** One of the pauses' further figures, with NaN where a pause lacks it. */
export const pauseCounter = ({ pauses }: Run, label: CounterLabel): Float64Array | undefined =>
  pauses?.counters.find(({ key }) => key === label.key)?.values;
