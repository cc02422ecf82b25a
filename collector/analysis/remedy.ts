/** Whether a remedy worked: a run against its re-run, on the figure that was to be cured and on what it cost otherwise. */
import { sumAndMax } from '../run/columns/percentiles';
import { sum } from '../run/columns/sum';
import { WORK_BETWEEN_PAUSES } from '../run/counters';
import type { Finding, FindingKind } from '../run/finding';
import { formatValue, type Unit } from '../run/format';
import type { Run } from '../run/run';
import { promotedBytes } from './statistics/rates';

/** A figure has moved when it has changed by this share. */
const NOTICEABLE = 0.1;

/** In pauses and beside them; `null` for a real runtime. */
export function collectorWork({ totals, tracks, counters }: Run): number | null {
  const concurrent = sum(tracks.map(({ work }) => (work ? sumAndMax(work).sum : 0)));
  const between = counters.find(({ key }) => key === WORK_BETWEEN_PAUSES.key)?.value ?? 0;
  return totals.pauses.totalWork === null ? null : totals.pauses.totalWork + concurrent + between;
}

/** Less is better in each. */
interface Figure {
  readonly label: string;
  readonly unit: Unit;
  read(run: Run): number | null;
}

const WORK: Figure = { label: 'Work in and between pauses', unit: 'work', read: collectorWork };
const LONGEST: Figure = {
  label: 'Work in the longest pause',
  unit: 'work',
  read: ({ totals }) => totals.pauses.maxWork,
};
const RESERVED: Figure = {
  label: 'Peak reserved memory',
  unit: 'bytes',
  read: ({ totals }) => totals.memory.peakReservedBytes,
};

const RESERVED_AT_END: Figure = {
  label: 'Memory reserved at the end',
  unit: 'bytes',
  read: ({ memory }) => memory?.reservedBytes?.at(-1) ?? null,
};

/** What the remedy for each kind is to lower, where that is not the collector's work. Of two, their product. */
const CURES: Partial<Record<FindingKind, readonly Figure[]>> = {
  'pinned-arenas': [RESERVED, RESERVED_AT_END],
  'sweep-dominates': [LONGEST],
  'cyclic-garbage': [{ label: 'Memory held at the end', unit: 'bytes', read: ({ totals }) => totals.live.bytes }],
  'premature-promotion': [{ label: 'Memory promoted', unit: 'bytes', read: (run) => promotedBytes(run) ?? 0 }],
};

export interface FigureChange {
  readonly label: string;
  readonly unit: Unit;
  readonly before: number | null;
  readonly after: number | null;
}

export interface RemedyOutcome extends FigureChange {
  readonly helped: boolean;
  /** The other figures that it made worse. */
  readonly costs: readonly FigureChange[];
  /** All of the above in a sentence or two. */
  readonly text: string;
}

/** `rerun` is the same program under the finding's remedy. */
export function judgeRemedy(run: Run, { kind }: Pick<Finding, 'kind'>, rerun: Run): RemedyOutcome {
  const changeIn = ({ label, unit, read }: Figure): FigureChange => ({
    label,
    unit,
    before: read(run),
    after: read(rerun),
  });
  const ratio = ({ before, after }: FigureChange): number => (after ?? NaN) / (before ?? NaN);
  const words = ({ label, unit, before, after }: FigureChange): string =>
    `${label[0].toLowerCase()}${label.slice(1)} went from ${formatValue(before, unit)} to ${formatValue(after, unit)}`;

  const cures = CURES[kind] ?? [WORK];
  const helped = cures.reduce((product, figure) => product * ratio(changeIn(figure)), 1) <= 1 - NOTICEABLE;
  // The one that tells most of the outcome.
  const [cure] = cures.toSorted((a, b) => (helped ? 1 : -1) * (ratio(changeIn(a)) - ratio(changeIn(b))));
  const change = changeIn(cure);
  // The figures of a run that stopped early are those of less work.
  if (rerun.status !== 'complete') {
    return { ...change, after: null, helped: false, costs: [], text: 'It did not help: the re-run did not finish.' };
  }
  if (run.status !== 'complete')
    return { ...change, helped: true, costs: [], text: 'It helped: the run now finishes.' };
  const costs = [RESERVED, LONGEST, WORK]
    .filter((figure) => figure !== cure)
    .map(changeIn)
    .filter((other) => ratio(other) >= 1 + NOTICEABLE);
  const price = costs.length > 0 ? ` ${helped ? 'In return' : 'Also'}, ${costs.map(words).join(', and ')}.` : '';
  return { ...change, helped, costs, text: `It ${helped ? 'helped' : 'did not help'}: ${words(change)}.${price}` };
}
