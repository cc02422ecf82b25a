/** Labelled figures that only some collectors or runtimes have. Rules know the ones named here, by key. */

export interface CounterLabel {
  readonly key: string;
  readonly label: string;
  readonly unit: 'count' | 'bytes' | 'ms' | 'share';
}

export interface CounterTotal extends CounterLabel {
  readonly value: number;
}

export interface CounterColumn extends CounterLabel {
  readonly values: Float64Array;
}

export const HEAP_BEFORE: CounterLabel = { key: 'heapBeforeBytes', label: 'Heap before', unit: 'bytes' };
export const HEAP_AFTER: CounterLabel = { key: 'heapAfterBytes', label: 'Heap after', unit: 'bytes' };
/** What the pause moved into the oldest generation. */
export const PROMOTED: CounterLabel = { key: 'promotedBytes', label: 'Promoted', unit: 'bytes' };
/** The collector's CPU time in a pause, over all of its threads, and the wall time that the same line gives. */
export const CPU_USER: CounterLabel = { key: 'userMs', label: 'CPU, user', unit: 'ms' };
export const CPU_SYSTEM: CounterLabel = { key: 'sysMs', label: 'CPU, system', unit: 'ms' };
export const CPU_REAL: CounterLabel = { key: 'realMs', label: 'Wall time', unit: 'ms' };
/** The threads that worked in a pause. */
export const WORKERS: CounterLabel = { key: 'workers', label: 'Workers', unit: 'count' };
/** An embedded collector's work in no pause or concurrent slice: barriers, searches, taking memory, fixed costs. */
export const WORK_BETWEEN_PAUSES: CounterLabel = {
  key: 'workBetweenPauses',
  label: 'Work between pauses',
  unit: 'count',
};
/** An embedded collector's pauses with no step of the program between them are one, of this many parts. */
export const PAUSE_PARTS: CounterLabel = { key: 'parts', label: 'Parts', unit: 'count' };
