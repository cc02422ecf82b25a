/** From what one thread left behind to its Run. */
import os from 'node:os';
import { openInput, UNHEARD } from '../../../files/input/open';
import { interpolate } from '../../../run/columns/search';
import type { CounterLabel } from '../../../run/counters';
import { InputError } from '../../../run/errors';
import { formatMs } from '../../../run/format';
import type { RunRequest } from '../../../run/request';
import type { Run } from '../../../run/run';
import type { SiteHistory } from '../../../run/sites';
import { formatBytes } from '../../../run/units';
import { SiteIndex } from '../../allocation-log';
import { logRun } from '../../measured-run';
import { NAMES_FUNCTIONS } from '../frames';
import { HeldHeap } from '../snapshot/holders';
import { readHeapGraph } from '../snapshot/read';
import { trackedStacks } from '../snapshot/tracked';
import type { Journal } from './journal';
import { MAX_SNAPSHOT_HEAP_BYTES, NEAR_LIMIT_SHARE, type ThreadFiles } from './protocol';
import { survivorsOf } from './survivors';

const SNAPSHOT_CPU: CounterLabel = { key: 'snapshotCpuMs', label: 'Heap snapshot, CPU time', unit: 'ms' };
const LIVE_READINGS = 16;

const NOTES = [
  NAMES_FUNCTIONS,
  'Inlining was off, so that objects are charged to the function that made them. The bytes of Buffers are not ' +
    'sampled: they show as external memory, and in retained sizes.',
  'Collections that the profiler forced are a track of their own, and count in no figure.',
];
const ESTIMATED_STARTS =
  "The lengths of pauses are V8's own. Node gives their starts and causes only once its event loop has turned, so " +
  'some starts are estimated from the growth of the heap.';
const INFERRED =
  'A heap snapshot shows what is kept, and by what. Which function allocated it, and when, is worked out from the ' +
  'sizes of sampled objects and from the source. With node --track-heap-objects the function is exact.';

const NO_SNAPSHOT = {
  small: 'No heap snapshot was taken: the program ended with about as much memory as it began with.',
  tool: "No heap snapshot was taken: none of the program's own code ran here.",
  large:
    `No snapshot is taken of a heap above ${formatBytes(MAX_SNAPSHOT_HEAP_BYTES)}. ` +
    'Stop the program sooner, or give it --max-old-space-size=1024.',
  killed: 'The program ended without a whole heap snapshot.',
};

/** V8 aborts without running any code, so this is told from a thread that vanishes near its limit. */
function outOfMemoryOf({ start: { limitBytes }, timeline: { last }, end }: Journal): Run['outOfMemory'] {
  if (end || !last) return undefined;
  const usedBytes = last.level.usedBytes;
  const message = `Node died abruptly, last seen with ${formatBytes(usedBytes)} of its ${formatBytes(limitBytes)} heap in use.`;
  return usedBytes >= NEAR_LIMIT_SHARE * limitBytes ? { timeMs: last.timeMs, message } : undefined;
}

/** Evenly spread over what was allocated, so that an idle stretch does not look like a leak that has stopped. */
function readingsUpTo(endMs: number, { endMs: times, endClockBytes: clock }: SiteHistory): number[] {
  const stepBytes = interpolate(times, clock, endMs) / LIVE_READINGS;
  const timeOf = (reading: number): number => Math.min(endMs, interpolate(clock, times, reading * stepBytes) || 0);
  return [...Array.from({ length: LIVE_READINGS - 1 }, (_, at) => timeOf(at + 1)), endMs];
}

/** A full disk can spoil the snapshot, which must not cost the rest of the Run. */
async function heapOf(files: ThreadFiles, warnings: string[]): Promise<HeldHeap | undefined> {
  try {
    return new HeldHeap(await readHeapGraph(await openInput(files.path('heapsnapshot'), UNHEARD)));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warnings.push(error.message);
    return undefined;
  }
}

export async function threadRun(files: ThreadFiles, journal: Journal, request: RunRequest): Promise<Run> {
  const { start, timeline, samples, stacks, frames, snapshot, end, sampledMs } = journal;
  const warnings: string[] = [];
  const heap = snapshot && (await heapOf(files, warnings));
  const tracked = heap && trackedStacks(heap, stacks);
  const index = new SiteIndex(stacks.builder.table());
  let survivors: ReturnType<typeof survivorsOf> | undefined;
  if (heap) {
    const timesMs = readingsUpTo(snapshot.timeMs, samples.log.parts(index).siteHistory);
    survivors = survivorsOf({ heap, tracked, level: snapshot.level, timesMs, timeline, samples, frames, index });
  }

  const outOfMemory = outOfMemoryOf(journal);
  const unsampledMs = timeline.readings.endMs - sampledMs;
  if (!end) warnings.push(`The program died abruptly, so the sites lack its last ${formatMs(unsampledMs)}.`);
  const run = logRun(
    timeline.readings,
    {
      collector: 'V8',
      runtime: { version: start.version, heapLimitBytes: start.limitBytes, cpus: os.availableParallelism() },
      outOfMemory,
      logsPauses: true,
      growthIsAllocation: true,
      missing: { arenas: 'There was no collection, at which spaces are read.' },
      notes: [],
      warnings,
      startedAtMs: start.startedAtMs,
      counters: snapshot ? [{ ...SNAPSHOT_CPU, value: snapshot.cpuMs }] : [],
    },
    { request, name: '', kind: 'profile', format: 'node', runtime: 'v8', status: 'complete' },
  );
  const { live = run.totals.live, liveBySite, ...kept } = survivors ?? {};
  const isTooLarge = (timeline.last?.level.usedBytes ?? 0) > MAX_SNAPSHOT_HEAP_BYTES;
  const whyNoSnapshot = NO_SNAPSHOT[end?.skipped ?? (isTooLarge ? 'large' : 'killed')];
  const parts = samples.log.parts(index);
  return {
    ...run,
    ...parts,
    sites: parts.sites.map((site, id) => ({ ...site, ...(liveBySite?.has(id) && { liveBytes: liveBySite.get(id) }) })),
    ...kept,
    basis: { ...run.basis, allocations: end ? 'sampled' : 'derived', ...(heap && { live: 'derived' }) },
    notes: [...NOTES, ...(timeline.hasEstimatedStarts ? [ESTIMATED_STARTS] : []), ...(heap ? [INFERRED] : [])],
    missing: {
      ...run.missing,
      triggers: 'V8 does not say which allocation set a collection off.',
      ...(!heap && { retention: whyNoSnapshot, survivors: whyNoSnapshot }),
    },
    totals: { ...run.totals, live, ...(end && { allocations: { count: null, bytes: samples.bytes } }) },
  };
}
