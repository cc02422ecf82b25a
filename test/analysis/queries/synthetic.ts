/** Made-up Runs of any size, for the tests and the benchmark of the panels. */
import type { ArenaSnapshot } from '../../../collector/run/memory';
import { pauseTotals } from '../../../collector/run/pause-totals';
import type { PauseTable } from '../../../collector/run/pauses';
import type { Run } from '../../../collector/run/run';
import type { Site } from '../../../collector/run/sites';
import { KB } from '../../../collector/run/units';

export const ARENA_BYTES = 64 * KB;
export const BYTES_PER_MS = 1000;
export const SPIKE_MS = 40;

export function pauseTable(startMs: ArrayLike<number>, durationMs: ArrayLike<number>): PauseTable {
  return {
    count: startMs.length,
    startMs: Float64Array.from(startMs),
    durationMs: Float64Array.from(durationMs),
    kind: new Int32Array(startMs.length),
    kindNames: ['minor'],
    phases: [],
    counters: [],
  };
}

export function site(line: number, figures: Partial<Site> = {}): Site {
  const zeros = { work: 0, barrierSlowPaths: 0, rescanWork: 0, promotedBytes: 0, cyclicBytes: 0, pinnedBytes: 0 };
  const source = { file: '/src/main.c', line, function: `f${line}` };
  return {
    ...source,
    count: 1,
    bytes: 16,
    survival: null,
    sizes: [0, 0, 0, 0, 0, 1],
    lifetimes: [],
    ...zeros,
    ...figures,
  };
}

interface Size {
  pauses: number;
  arenas: number;
  snapshots: number;
  samples: number;
}

/** Short pauses at uneven gaps, and one of `SPIKE_MS` at the index `spike`. */
export function syntheticRun(size: Size): { run: Run; spike: number } {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 0x7fffffff) / 0x7fffffff;
  const column = (length: number, value: (index: number) => number) =>
    new Float64Array(length).map((_, index) => value(index));

  const spike = Math.floor(0.618 * size.pauses);
  const durationMs = column(size.pauses, (index) => (index === spike ? SPIKE_MS : 0.05 + random() ** 4));
  let nowMs = 0;
  const startMs = column(size.pauses, (index) => (nowMs += (durationMs[index - 1] ?? 0) + 0.5 + 4 * random()));
  const elapsedMs = nowMs + SPIKE_MS + 1;
  const pauses: PauseTable = {
    ...pauseTable(startMs, durationMs),
    clockBytes: startMs.map((ms) => ms * BYTES_PER_MS),
    work: durationMs.map((ms) => Math.round(1000 * ms)),
    phases: [
      { name: 'mark', ms: durationMs.map((ms) => 0.75 * ms) },
      { name: 'sweep', ms: durationMs.map((ms) => 0.25 * ms) },
    ],
  };

  const heapBytes = size.arenas * ARENA_BYTES;
  const timeMs = column(size.samples, (index) => (elapsedMs * index) / (size.samples - 1));
  const levels = {
    allocatedBytes: column(size.samples, (index) => heapBytes * (0.3 + 0.5 * (index % 2) * random())),
    reservedBytes: column(size.samples, () => heapBytes),
    liveBytes: column(size.samples, () => 0.3 * heapBytes),
  };

  const snapshots = Array.from({ length: size.snapshots }, (_, index): ArenaSnapshot => {
    const pause = Math.ceil(((index + 1) * size.pauses) / size.snapshots) - 1;
    const freeBytes = column(size.arenas, () => 16 * Math.ceil((random() * (ARENA_BYTES - 16)) / 16));
    return {
      ...{ timeMs: startMs[pause], clockBytes: startMs[pause] * BYTES_PER_MS, label: 'after sweep', pause },
      address: column(size.arenas, (arena) => (arena + 1) * ARENA_BYTES),
      space: new Int32Array(size.arenas),
      sizeBytes: column(size.arenas, () => ARENA_BYTES),
      allocatedBytes: freeBytes.map((free) => ARENA_BYTES - free),
      freeBytes,
      largestFreeBytes: freeBytes.map((free) => 16 * Math.ceil((random() * free) / 16)),
    };
  });

  const run: Run = {
    request: { input: 'synthetic' },
    input: { name: 'synthetic', kind: 'workload', format: 'workload' },
    collector: { name: 'quad', options: {} },
    status: 'complete',
    ...{
      errors: [],
      warnings: [],
      notes: [],
      basis: {},
      missing: {},
      tracks: [],
      phases: [],
      counters: [],
      findings: [],
    },
    totals: {
      result: null,
      elapsedMs,
      allocations: { count: 1, bytes: elapsedMs * BYTES_PER_MS },
      live: { objects: 0, bytes: 0 },
      pauses: pauseTotals(pauses),
      memory: {
        peakAllocatedBytes: heapBytes,
        peakReservedBytes: heapBytes,
        meanUtilization: 0.5,
        meanFragmentation: 0.5,
      },
    },
    pauses,
    memory: {
      timeMs,
      clockBytes: timeMs.map((ms) => ms * BYTES_PER_MS),
      ...levels,
      spaces: [{ name: 'arenas', ...levels }],
      counters: [],
    },
    arenas: { spaceNames: ['arenas'], snapshots },
    sites: [site(1)],
  };
  return { run, spike };
}
