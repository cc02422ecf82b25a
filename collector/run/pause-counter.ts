import type { CounterLabel } from './counters';
import type { Run } from './run';

/** One of the pauses' further figures, with NaN where a pause lacks it. */
export const pauseCounter = ({ pauses }: Run, label: CounterLabel): Float64Array | undefined =>
  pauses?.counters.find(({ key }) => key === label.key)?.values;
