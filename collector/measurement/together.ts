/** The pauses of several streams as one Run. What holds for one heap only is left to that heap's own Run. */
import { pauseTotals } from '../run/pause-totals';
import type { PauseTable } from '../run/pauses';
import type { Run } from '../run/run';

const ONE_AT_A_TIME = 'Each stream has a heap of its own. Choose one to see it.';

function mergedPauses(tables: readonly PauseTable[]): PauseTable {
  const rows = tables.flatMap((table) => Array.from(table.startMs, (startMs, row) => ({ table, row, startMs })));
  rows.sort((a, b) => a.startMs - b.startMs);
  type Of<Value> = (table: PauseTable) => Value | undefined;
  const distinct = <Value>(of: Of<readonly Value[]>): Value[] => [
    ...new Set(tables.flatMap((table) => of(table) ?? [])),
  ];
  const floats = (of: Of<Float64Array>, filler = 0): Float64Array =>
    Float64Array.from(rows, ({ table, row }) => of(table)?.[row] ?? filler);
  const ints = (of: Of<Int32Array>): Int32Array | undefined =>
    tables.some(of) ? Int32Array.from(rows, ({ table, row }) => of(table)?.[row] ?? 0) : undefined;
  const ids = (names: readonly string[], nameOf: (table: PauseTable, row: number) => string | undefined): Int32Array =>
    Int32Array.from(rows, ({ table, row }) => names.indexOf(nameOf(table, row) ?? ''));

  const kindNames = distinct((table) => table.kindNames);
  const causeNames = distinct((table) => table.causeNames);
  const labels = new Map(tables.flatMap(({ counters }) => counters.map((counter) => [counter.key, counter] as const)));
  return {
    count: rows.length,
    startMs: floats((table) => table.startMs),
    durationMs: floats((table) => table.durationMs),
    kind: ids(kindNames, (table, row) => table.kindNames[table.kind[row]]),
    kindNames,
    ...(causeNames.length > 0 && {
      cause: ids(causeNames, (table, row) => table.causeNames?.[table.cause?.[row] ?? -1]),
      causeNames,
    }),
    traits: ints((table) => table.traits),
    phases: distinct(({ phases }) => phases.map(({ name }) => name)).map((name) => ({
      name,
      ms: floats(({ phases }) => phases.find((phase) => phase.name === name)?.ms),
    })),
    counters: Array.from(labels, ([key, label]) => ({
      ...label,
      values: floats(({ counters }) => counters.find((counter) => counter.key === key)?.values, NaN),
    })),
    logLine: ints((table) => table.logLine),
    logFile: ints((table) => table.logFile),
  };
}

export function together(runs: readonly Run[]): Run {
  const [first] = runs;
  const tables = runs.flatMap(({ pauses }) => pauses ?? []);
  const pauses = tables.length > 0 ? mergedPauses(tables) : undefined;
  const elapsed = runs.flatMap(({ totals }) => totals.elapsedMs ?? []);
  const { pauses: noPauses, ...missing } = first.missing;
  const ofEach = (texts: (run: Run) => readonly string[]): string[] => {
    const isShared = (text: string): boolean => runs.every((run) => texts(run).includes(text));
    const named = runs.flatMap((run) =>
      texts(run).map((text) => (isShared(text) ? text : `${run.input.streams?.shown}: ${text}`)),
    );
    return [...new Set(named)];
  };
  return {
    request: first.request,
    input: first.input,
    collector: runs.every(({ collector }) => collector?.name === first.collector?.name) ? first.collector : null,
    runtime: first.runtime && { name: first.runtime.name },
    basis: first.basis,
    status: first.status,
    errors: [],
    warnings: ofEach((run) => run.warnings),
    notes: [
      'A pause stops one stream only, and each stream counts time from its own start.',
      ...ofEach((run) => run.notes),
    ],
    missing: {
      ...missing,
      ...(!pauses && { pauses: noPauses }),
      memory: ONE_AT_A_TIME,
      reserved: ONE_AT_A_TIME,
      arenas: ONE_AT_A_TIME,
    },
    totals: {
      result: null,
      elapsedMs: elapsed.length > 0 ? Math.max(...elapsed) : null,
      allocations: { count: null, bytes: null },
      live: { objects: null, bytes: null },
      pauses: pauseTotals(pauses),
      memory: {
        peakAllocatedBytes: null,
        peakReservedBytes: null,
        meanUtilization: null,
        meanFragmentation: null,
        peakLiveBytes: null,
      },
    },
    pauses,
    outOfMemory: runs.find(({ outOfMemory }) => outOfMemory)?.outOfMemory,
    tracks: [],
    phases: [],
    counters: [],
    findings: [],
  };
}
