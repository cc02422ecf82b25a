/** Runs and results as tables of plain numbers, with the unit in each column's name. */
import { ALL_STREAMS } from '../../measurement/logs/stream-runs';
import { InputError } from '../../run/errors';
import type { Run } from '../../run/run';
import { assignmentsOf } from '../model/describe';
import { type Comparison, type ExperimentResult, type LabResult, SCORES, type Tuning } from '../model/results';
import type { Cell, Sheet } from './csv';

type NamedColumn = readonly [name: string, cell: ((row: number) => Cell) | ArrayLike<number> | undefined];

/** A column that the run lacks is left out. */
function sheetOf(count: number, all: readonly NamedColumn[]): Sheet {
  const columns = all.filter(([, cell]) => cell);
  function* rows(): Iterable<Cell[]> {
    for (let row = 0; row < count; row++) {
      yield columns.map(([, cell]) => (typeof cell === 'function' ? cell(row) : cell?.[row]));
    }
  }
  return { header: columns.map(([name]) => name), rows: rows() };
}

function pauseSheet({ pauses, sites, request }: Run): Sheet | undefined {
  if (!pauses) return undefined;
  const { triggerSite, logFile, cause } = pauses;
  return sheetOf(pauses.count, [
    ['startMs', pauses.startMs],
    ['durationMs', pauses.durationMs],
    ['kind', (row) => pauses.kindNames[pauses.kind[row]]],
    ['clockBytes', pauses.clockBytes],
    ['work', pauses.work],
    ['cycles', pauses.cycles],
    ...pauses.phases.flatMap(({ name, ms, work, cycles }): NamedColumn[] => [
      [`${name}.ms`, ms],
      [`${name}.work`, work],
      [`${name}.cycles`, cycles],
    ]),
    ...pauses.counters.map(({ key, values }): NamedColumn => [key, values]),
    ['triggerFile', triggerSite && ((row) => sites?.[triggerSite[row]]?.file)],
    ['triggerLine', triggerSite && ((row) => sites?.[triggerSite[row]]?.line)],
    ['logLine', pauses.logLine],
    ['logFile', logFile && ((row) => [request.input, ...(request.companions ?? [])][logFile[row]])],
    ['cause', cause && ((row) => pauses.causeNames?.[cause[row]])],
  ]);
}

const LEVELS = ['allocatedBytes', 'reservedBytes', 'liveBytes'] as const;

function memorySheet({ memory }: Run): Sheet | undefined {
  if (!memory) return undefined;
  return sheetOf(memory.timeMs.length, [
    ['timeMs', memory.timeMs],
    ['clockBytes', memory.clockBytes],
    ...LEVELS.map((level): NamedColumn => [level, memory[level]]),
    ...memory.spaces.flatMap((space) => LEVELS.map((level): NamedColumn => [`${space.name}.${level}`, space[level]])),
  ]);
}

const SITE_FIELDS = [
  ...(['file', 'line', 'function', 'count', 'bytes', 'survival', 'liveObjects', 'liveBytes', 'work'] as const),
  ...(['barrierSlowPaths', 'rescanWork', 'promotedBytes', 'cyclicBytes', 'pinnedBytes'] as const),
];

function siteSheet({ sites }: Run): Sheet | undefined {
  const active = sites?.filter(({ count, barrierSlowPaths }) => count > 0 || barrierSlowPaths > 0);
  const rows = active?.sort((a, b) => b.bytes - a.bytes).map((site) => SITE_FIELDS.map((name) => site[name]));
  return rows && { header: SITE_FIELDS, rows };
}

const ARENA_FIELDS = ['address', 'sizeBytes', 'allocatedBytes', 'freeBytes', 'largestFreeBytes'] as const;

function arenaSheet({ arenas }: Run): Sheet | undefined {
  const rows = arenas?.snapshots.flatMap((snapshot) =>
    Array.from(snapshot.space, (space, row) => [
      ...[snapshot.timeMs, snapshot.clockBytes, snapshot.label, arenas.spaceNames[space]],
      ...ARENA_FIELDS.map((name) => snapshot[name]?.[row]),
    ]),
  );
  return rows && { header: ['timeMs', 'clockBytes', 'snapshot', 'space', ...ARENA_FIELDS], rows };
}

const RUN_SHEETS = { pauses: pauseSheet, memory: memorySheet, sites: siteSheet, arenas: arenaSheet };

export type RunTable = keyof typeof RUN_SHEETS;
export const RUN_TABLES = Object.keys(RUN_SHEETS) as RunTable[];

/** The rows of each stream in turn, under every column that any has. */
function streamsSheet(streams: readonly Run[], table: RunTable): Sheet | undefined {
  const sheets = streams.map((stream) => RUN_SHEETS[table](stream));
  const names = [...new Set(sheets.flatMap((sheet) => sheet?.header ?? []))];
  function* rows(): Iterable<Cell[]> {
    for (const [index, sheet] of sheets.entries()) {
      const columns = names.map((name) => sheet?.header.indexOf(name) ?? -1);
      for (const row of sheet?.rows ?? []) yield [streams[index].input.streams?.shown, ...columns.map((at) => row[at])];
    }
  }
  return names.length > 0 ? { header: ['stream', ...names], rows: rows() } : undefined;
}

export function runSheet(run: Run, table: RunTable): Sheet {
  const streams = run.input.streams?.shown === ALL_STREAMS ? run.otherStreams : undefined;
  const sheet = streams ? streamsSheet(streams, table) : RUN_SHEETS[table](run);
  if (sheet) return sheet;
  throw new InputError(`This run has no table of ${table}. ${run.missing[table] ?? ''}`.trim());
}

function comparisonSheet({ runs, metrics }: Comparison): Sheet {
  return {
    header: ['run', 'status', ...metrics.map(({ key }) => key)],
    rows: runs.map(({ label, status, figures }) => [label, status, ...metrics.map(({ key }) => figures[key])]),
  };
}

function experimentSheet({ factors, metrics, points }: ExperimentResult): Sheet {
  return sheetOf(points.length, [
    ...factors.map(({ name }): NamedColumn => [name, (row) => points[row].at[name]]),
    ['heapBytes', factors.some(({ name }) => name === 'heap') ? (row) => points[row].request.heapBytes : undefined],
    ['status', (row) => points[row].status],
    ['repeats', (row) => points[row].repeats],
    ...metrics.flatMap(({ key, timed }) =>
      (timed ? (['median', 'min', 'max'] as const) : (['median'] as const)).map((part): NamedColumn => [
        part === 'median' ? key : `${key}.${part}`,
        (row) => points[row].figures[key]?.[part],
      ]),
    ),
    ['error', (row) => points[row].errors[0]?.message],
  ]);
}

function tuningSheet({ metrics, trials, best }: Tuning): Sheet {
  return {
    header: ['collector', 'options', ...SCORES.map((name) => metrics[name].key), 'meetsGoal', 'onFront', 'best'],
    rows: trials.map(({ request, score, meetsGoal, onFront }, index) => [
      ...[request.collector, assignmentsOf(request.options).join(' ')],
      ...SCORES.map((name) => score?.[name]),
      ...[meetsGoal, onFront, index === best],
    ]),
  };
}

export function resultSheet(result: LabResult): Sheet {
  if (result.kind === 'comparison') return comparisonSheet(result);
  return result.kind === 'experiment' ? experimentSheet(result) : tuningSheet(result);
}
