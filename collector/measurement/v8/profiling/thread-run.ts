/** From what one thread left behind to its Run. */
import os from 'node:os';
import { openInput, UNHEARD } from '../../../files/input/open';
import type { CounterLabel } from '../../../run/counters';
import { InputError } from '../../../run/errors';
import { formatMs } from '../../../run/format';
import type { RunRequest } from '../../../run/request';
import type { Run } from '../../../run/run';
import { formatBytes } from '../../../run/units';
import { SiteIndex } from '../../allocation-log';
import { logRun } from '../../measured-run';
import { NAMES_FUNCTIONS } from '../frames';
import { HeldHeap } from '../snapshot/holders';
import { readHeapGraph } from '../snapshot/read';
import { trackedStacks } from '../snapshot/tracked';
import type { Journal } from './journal';
import { NEAR_LIMIT_SHARE, type ThreadFiles } from './protocol';
import { survivorsOf } from './survivors';

const SNAPSHOT_CPU: CounterLabel = { key: 'snapshotCpuMs', label: 'Heap snapshot, CPU time', unit: 'ms' };

const NOTES = [
  NAMES_FUNCTIONS,
  'Only tiny functions were inlined, so that objects are charged to the function that made them. The bytes of ' +
    'Buffers are not sampled: they show as external memory, and in retained sizes.',
  'Collections that the profiler forced are a track of their own, and count in no figure.',
];
const ESTIMATED_STARTS =
  "The lengths of pauses are V8's own. Node gives their starts and causes only once its event loop has turned, so " +
  'some starts are estimated from the growth of the heap.';
const INFERRED =
  'A heap snapshot shows what is kept, and by what. Which function allocated it, and when, is worked out from the ' +
  'sizes of sampled objects and from the source. With node --track-heap-objects the function is exact.';

/** Why there is no snapshot, or none of the end. */
function whyNoSnapshot({ start: { maxSnapshotBytes }, timeline: { last }, end }: Journal): string {
  if (end?.skipped === 'small')
    return 'No heap snapshot was taken: the program ended with about as much memory as it began with.';
  if (end?.skipped === 'tool') return "No heap snapshot was taken: none of the program's own code ran here.";
  return (last?.level.usedBytes ?? 0) > maxSnapshotBytes
    ? `No snapshot is taken of a heap above ${formatBytes(maxSnapshotBytes)}, since it needs several times as much memory.`
    : 'The program ended without a closing heap snapshot.';
}

function warningsOf(journal: Journal): string[] {
  const { timeline, snapshot, end, sampledMs } = journal;
  const unsampled = `The program died abruptly, so the sites lack its last ${formatMs(timeline.readings.endMs - sampledMs)}.`;
  const seen = snapshot?.looks.at(-1);
  const instead = seen
    ? `What keeps memory is shown as it was after ${formatMs(seen.timeMs)}, at ${formatBytes(seen.usedBytes)}.`
    : 'To see what keeps memory, stop the program sooner.';
  if (!end) return [seen ? `${unsampled} ${instead}` : unsampled];
  return end.skipped === 'large' ? [`${whyNoSnapshot(journal)} ${instead}`] : [];
}

/** V8 aborts without running any code, so this is told from a thread that vanishes near its limit. */
function outOfMemoryOf({ start: { limitBytes }, timeline: { last }, end }: Journal): Run['outOfMemory'] {
  if (end || !last) return undefined;
  const usedBytes = last.level.usedBytes;
  const message = `Node died abruptly, last seen with ${formatBytes(usedBytes)} of its ${formatBytes(limitBytes)} heap in use.`;
  return usedBytes >= NEAR_LIMIT_SHARE * limitBytes ? { timeMs: last.timeMs, message } : undefined;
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
  const { start, timeline, samples, stacks, frames, snapshot, end } = journal;
  const warnings = warningsOf(journal);
  const heap = snapshot && (await heapOf(files, warnings));
  const tracked = heap && trackedStacks(heap, stacks);
  const index = new SiteIndex(stacks.builder.table());
  const survivors = heap && survivorsOf({ heap, tracked, looks: snapshot.looks, samples, frames, index });

  const run = logRun(
    timeline.readings,
    {
      collector: 'V8',
      runtime: { version: start.version, heapLimitBytes: start.limitBytes, cpus: os.availableParallelism() },
      outOfMemory: outOfMemoryOf(journal),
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
  const parts = samples.log.parts(index);
  return {
    ...run,
    ...parts,
    sites: parts.sites.map((site, id) => ({ ...site, ...(liveBySite?.has(id) && { liveBytes: liveBySite.get(id) }) })),
    ...kept,
    basis: { ...run.basis, allocations: 'sampled', ...(heap && { live: 'derived' }) },
    notes: [...NOTES, ...(timeline.hasEstimatedStarts ? [ESTIMATED_STARTS] : []), ...(heap ? [INFERRED] : [])],
    missing: {
      ...run.missing,
      triggers: 'V8 does not say which allocation set a collection off.',
      ...(!heap && { retention: whyNoSnapshot(journal), survivors: whyNoSnapshot(journal) }),
    },
    totals: { ...run.totals, live, ...(end && { allocations: { count: null, bytes: samples.bytes } }) },
  };
}
