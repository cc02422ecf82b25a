/** The run on show, and the reader's choices made to fit it: a choice that this run cannot honour falls back. */
import { createContext } from 'preact';
import { useContext, useMemo } from 'preact/hooks';
import type { Axis, Selection } from '../../collector/analysis/queries/axis';
import type { Overview } from '../../collector/analysis/queries/overview';
import type { PauseUnit } from '../../collector/analysis/queries/pauses';
import type { Span } from '../../collector/run/columns/search';
import { formatValue } from '../../collector/run/format';
import { isMeasured } from '../../collector/run/run';
import { calmSeries, NEUTRAL, type Paint, series } from '../kit/palette';
import { type AxisSpec, timeOfDay } from '../kit/scales';
import { useStore } from '../kit/store';
import { panelState } from './host';
import { useView } from './view';

export const RunContext = createContext<Overview>(undefined as never);
export const useRun = (): Overview => useContext(RunContext);

/** Whether the exact heap can be had, by running the input again. */
export function useCanInspect(): boolean {
  const run = useRun();
  const canRerun = useStore(panelState, (state) => state?.cannotRerun === undefined && !state?.progress);
  return canRerun && !isMeasured(run) && run.status !== 'running';
}

/** With half as much outside the heap as in it, the heap's figures alone would mislead. */
export const hasMuchOffHeap = ({ peakOffHeapBytes, totals }: Overview): boolean =>
  peakOffHeapBytes > (totals.memory.peakAllocatedBytes ?? Infinity) / 2;

const SPECIAL_SPACES = new Map([
  ['Free', NEUTRAL],
  ['Humongous', series(2)],
]);

/** A space has one colour, in every chart. */
export const spacePaint = ({ spaceNames }: Overview, name: string): Paint =>
  SPECIAL_SPACES.get(name) ??
  calmSeries(Math.max(0, spaceNames.filter((each) => !SPECIAL_SPACES.has(each)).indexOf(name)));

/** The runtime's word for a part of its heap: `region`, or with a capital, `Region`. */
export function useArenaNoun(): { readonly noun: string; readonly Noun: string } {
  const noun = useRun().arenas?.noun ?? 'arena';
  return { noun, Noun: noun[0].toUpperCase() + noun.slice(1) };
}

export const PAUSE_UNIT_NAMES = { ms: 'Time', work: 'Work', cycles: 'Cycles' } as const;

/** An embedded collector's milliseconds are this machine's, so its runs open in work and bytes, which repeat. */
export function usePauseUnit(): PauseUnit {
  const unit = useView('pauseUnit') ?? 'work';
  return useRun().pauses?.units.includes(unit) ? unit : 'ms';
}

export interface SharedAxis {
  readonly axis: Axis;
  readonly extent: Span;
  readonly spec: AxisSpec;
  format(position: number): string;
}

/** Unlike a length, a moment must keep its milliseconds however late it is. */
export const formatMoment = (ms: number): string => (ms < 1000 ? formatValue(ms, 'ms') : `${(ms / 1000).toFixed(3)} s`);

export function useAxis(): SharedAxis {
  const run = useRun();
  const { extents, startedAtMs, missing } = run;
  const bytes = (useView('axis') ?? (isMeasured(run) ? 'time' : 'bytes')) === 'bytes' ? extents.bytes : undefined;
  const epochMs = useView('wallClock') ? startedAtMs : undefined;
  return useMemo((): SharedAxis => {
    if (bytes) {
      const spec = { title: 'Bytes allocated', unit: 'bytes' } as const;
      return { axis: 'bytes', extent: bytes, spec, format: (position) => formatValue(position, 'bytes') };
    }
    const day = new Date((epochMs ?? 0) + extents.time.from).toLocaleDateString('en-CA', { timeZoneName: 'short' });
    const title = missing.time ? 'Pauses laid end to end' : epochMs === undefined ? 'Time' : `Wall clock (${day})`;
    return {
      axis: 'time',
      extent: extents.time,
      spec: { title, unit: 'ms', epochMs },
      format: (position) => (epochMs === undefined ? formatMoment(position) : timeOfDay(epochMs + position)),
    };
  }, [extents, bytes, epochMs]);
}

export function useSelection(): Selection {
  return { axis: useAxis().axis, span: useView('range') };
}
