/** What to do about each finding on a JVM, by its collector and version. */
import { sumAndMax } from '../../run/columns/percentiles';
import { advise, type AdviceTable } from '../../run/finding';
import { TRAIT } from '../../run/pauses';
import type { Run } from '../../run/run';
import { MB } from '../../run/units';
import { heapBytesOf, roundMegabytes, sized } from '../heap-sizing';
import { isForDirectMemory } from './jfr/direct-buffers';
import { NONE_REACHED } from './jfr/missing';
import { LEGACY_LOG } from './legacy';

interface Jvm {
  readonly run: Run;
  /** `8`, `17`; NaN if the input does not say. */
  readonly release: number;
  /** Twice the heap, or none where the limit is not known and might be above that. */
  readonly largerHeap: string[];
}

const BOUND_IT = 'or bound its size: a larger heap only puts off the end.';
const FIND_THE_LEAK = `Find what holds the objects, and remove them from it ${BOUND_IT}`;
const MORE_HEAP = 'Give the heap more room, or allocate less.';
const MAX_REGION_MEGABYTES = 32;
const REGIONS_PER_HEAP = 2048;
const FEWEST_REGIONS = 16;
/** A heap that grew to this many times its first size was collected more often on the way. */
const GROWN = 1.5;

/** To start the heap at the size that it is advised to have, or that it took; none if it did start so. */
function startingSize({ run, largerHeap }: Jvm): string[] {
  const takenBytes = run.totals.memory.peakReservedBytes ?? 0;
  const firstBytes = run.memory?.reservedBytes?.find((bytes) => bytes > 0) ?? Infinity;
  if (takenBytes < GROWN * firstBytes) return [];
  return [largerHeap.at(0)?.replace('Xmx', 'Xms') ?? `-Xms${Math.floor(takenBytes / MB)}m`];
}

function anyJvm(jvm: Jvm): AdviceTable {
  const { run, largerHeap } = jvm;
  // A heap that is full has shown its limit. Any other may have more than it took, but not less.
  const beyondFull = sized(heapBytesOf(run), 2, (size) => `-Xmx${size}m`);
  const fullSize = startingSize(jvm);
  return {
    'heap-exhausted': advise(
      'Raise -Xmx, or keep less alive. A heap dump at the failure shows what fills it.',
      ...beyondFull,
      '-XX:+HeapDumpOnOutOfMemoryError',
    ),
    'growing-live-set': advise(`${FIND_THE_LEAK} A heap dump shows what that is.`, '-XX:+HeapDumpOnOutOfMemoryError'),
    'gc-overhead': advise(
      MORE_HEAP + (fullSize.length > 0 ? ' A heap that starts at its full size is collected less often.' : ''),
      ...largerHeap,
      ...fullSize,
    ),
    'evacuation-failure': advise(
      'Raise -Xmx, so that the old generation has room for what is promoted.',
      ...largerHeap,
    ),
    'allocation-stalls': advise(
      `${MORE_HEAP} A concurrent collector needs room for all that is allocated during a cycle.`,
      ...largerHeap,
    ),
    'off-heap-leak': advise(
      'A direct buffer keeps its memory until it is collected. Search the callers for allocateDirect, and look for buffers that are kept or never returned to their pool. If all are needed, raise -XX:MaxDirectMemorySize.',
    ),
    'thread-limit': advise(
      'Look for threads or executors that are made again and again and never ended; a thread dump shows them. A larger heap leaves less room for their stacks. If all are needed, raise the limit on processes, or the memory, that the system gives.',
    ),
    'native-limit': advise(
      'The heap and all that lies beside it must fit in the machine or container: lower -Xmx, or give it more memory. Native memory tracking shows what the rest is.',
      '-XX:NativeMemoryTracking=summary',
    ),
    'length-limit': advise('No heap is large enough for this. Check how the length is worked out, or split the data.'),
    'class-leak': advise(
      'Classes are loaded and never unloaded. Look for class loaders, proxies or scripts that are made again and again, and for what keeps them.',
      '-verbose:class',
    ),
  };
}

/** Says how to record the line and the field, where the run lacks them and the JVM can. A heap dump is the other way. */
function leakAdvice({ input, missing, collector }: Run, release: number): AdviceTable {
  if (input.kind === 'profile' && !missing.survivors && !missing.retention)
    return { 'growing-live-set': advise(`Remove the objects from what holds them, ${BOUND_IT}`) };
  if (missing.retention === NONE_REACHED) {
    return {
      'growing-live-set': advise(
        'The search from the roots did not reach these objects. Soft references may hold them, or finalizers that have yet to run, or a method that had returned by then. Bound such a cache, and close objects instead of finalizing them.',
      ),
    };
  }
  if (release < 11 || collector?.name === 'Shenandoah') return {};
  return {
    'growing-live-set': advise(
      `${FIND_THE_LEAK} A flight recording made with this option, or by gclens profile, names the ${input.kind === 'profile' && !missing.survivors ? '' : 'line and the '}field.`,
      '-XX:StartFlightRecording=filename=leak.jfr,settings=profile,path-to-gc-roots=true',
    ),
  };
}

function hotSpot({ run, release, largerHeap }: Jvm): AdviceTable {
  const metaspace = run.memory?.offHeap?.find(({ name }) => /meta|perm/i.test(name));
  const threshold = release < 8 || /perm/i.test(metaspace?.name ?? '') ? 'PermSize' : 'MetaspaceSize';
  const metaspaceBytes = (metaspace && sumAndMax(metaspace.allocatedBytes).max) || 128 * MB;
  const safepointLog =
    release < 9 ? ['-XX:+PrintSafepointStatistics', '-XX:PrintSafepointStatisticsCount=1'] : ['-Xlog:safepoint'];
  // Before Java 10 the flag could stop a loop from being optimised at all, and there was no strip mining.
  const polls = release < 10 ? [] : ['-XX:+UseCountedLoopSafepoints', '-XX:LoopStripMiningIter=1000'];
  const youngBytes = (heapBytesOf(run) ?? 0) * (largerHeap.length + 1);
  return {
    ...leakAdvice(run, release),
    'explicit-collections': advise(
      'Remove the call to System.gc(), or have the JVM ignore it. Direct buffers rely on it when their memory runs out, and jcmd and jmap are not affected.',
      '-XX:+DisableExplicitGC',
    ),
    'metaspace-pressure': advise(
      'Start with a threshold above what the classes need. If they never stop growing, look for class loaders or proxies that are made again and again.',
      `-XX:${threshold}=${roundMegabytes(2 * metaspaceBytes)}m`,
    ),
    'time-to-safepoint': advise(
      'Look for a long loop over an int, or a very large array copy; a machine that is swapping or short of CPU does it too. The timeout names the late threads.',
      ...polls,
      '-XX:+SafepointTimeout',
      '-XX:SafepointTimeoutDelay=200',
    ),
    'slow-safepoints': advise(
      'Find what asks for the operation: thread dumps and heap inspections come from monitors and profilers, deoptimization from agents that redefine classes.',
      ...safepointLog,
    ),
    'premature-promotion': advise(
      'Give the young generation and its survivor spaces more room, so that these objects die there.',
      ...largerHeap,
      ...sized(youngBytes, 0.5, (size) => `-Xmn${size}m`),
      '-XX:SurvivorRatio=3',
    ),
    'cpu-starvation': advise(
      "Give the JVM more CPU, or move other work off the machine. In a container, compare its CPU limit with the collector's threads, and lower -XX:ParallelGCThreads to match.",
    ),
    'kernel-time': advise(
      'Keep the heap out of swap, touch its pages at the start, and check that transparent huge pages are not being compacted.',
      '-XX:+AlwaysPreTouch',
    ),
  };
}

const concurrentExplicit = advise(
  'Remove the call to System.gc(). If a library makes it, let it start a concurrent cycle instead of a full pause.',
  '-XX:+ExplicitGCInvokesConcurrent',
);

function g1({ run, largerHeap }: Jvm): AdviceTable {
  const heapMegabytes = (heapBytesOf(run) ?? NaN) / MB;
  const regionMegabytes = Math.min(MAX_REGION_MEGABYTES, 2 ** Math.floor(Math.log2(heapMegabytes / FEWEST_REGIONS)));
  const isLarger = regionMegabytes > Math.max(1, heapMegabytes / REGIONS_PER_HEAP);
  return {
    'explicit-collections': concurrentExplicit,
    'humongous-allocations': advise(
      'An object of half a region or more is humongous. Reuse or split these arrays, or make regions more than twice their size, if the heap has room for 16 such regions.',
      ...(isLarger ? [`-XX:G1HeapRegionSize=${regionMegabytes}m`] : []),
    ),
    'evacuation-failure': advise(
      'Raise -Xmx. Failing that, keep more regions in reserve, which also starts marking sooner.',
      ...largerHeap,
      '-XX:G1ReservePercent=20',
    ),
    'premature-promotion': advise(
      'Give the heap more room, and remove any -Xmn or tight pause goal, which keep the young generation small.',
      ...largerHeap,
    ),
  };
}

const cms = ({ largerHeap }: Jvm): AdviceTable => ({
  'explicit-collections': concurrentExplicit,
  'evacuation-failure': advise(
    'Start the concurrent cycle sooner, or raise -Xmx. A failed promotion with room to spare is fragmentation, which G1 does not have.',
    ...largerHeap,
    '-XX:CMSInitiatingOccupancyFraction=60',
    '-XX:+UseCMSInitiatingOccupancyOnly',
  ),
});

const shenandoah = ({ largerHeap }: Jvm): AdviceTable => ({
  'evacuation-failure': advise(
    'Raise -Xmx, or start cycles sooner, so that they end before the heap is full.',
    ...largerHeap,
    '-XX:+UnlockExperimentalVMOptions',
    '-XX:ShenandoahAllocSpikeFactor=10',
  ),
});

const zgc = ({ run, release, largerHeap }: Jvm): AdviceTable => ({
  'allocation-stalls': advise(
    'Raise -Xmx: ZGC needs room for all that is allocated during a cycle. If CPUs are idle, raise -XX:ConcGCThreads as well.',
    ...largerHeap,
    ...(release >= 21 && run.collector?.name === 'ZGC' ? ['-XX:+ZGenerational'] : []),
  ),
});

const openJ9 = ({ run, largerHeap }: Jvm): AdviceTable => ({
  'explicit-collections': advise('Remove the call to System.gc(), or have the JVM ignore it.', '-Xdisableexplicitgc'),
  'premature-promotion': advise(
    'Give the nursery more room, so that these objects die there.',
    ...largerHeap,
    ...sized(heapBytesOf(run), 0.5, (size) => `-Xmn${size}m`),
  ),
});

/** The JDK calls System.gc() itself when it cannot reserve a direct buffer's memory. */
function directMemory({ pauses, stacks }: Run): AdviceTable {
  const asking = Array.from(pauses?.triggerStack ?? []).filter(
    (_, row) => (pauses?.traits?.[row] ?? 0) & TRAIT.explicit,
  );
  const reserves = (stack: number): boolean => stacks !== undefined && isForDirectMemory(stacks, stack);
  if (asking.filter(reserves).length <= asking.length / 2) return {};
  return {
    'explicit-collections': advise(
      'The JDK asks for these when direct buffers have used up their limit, which is that of the heap unless it is set. Reuse the buffers, or raise -XX:MaxDirectMemorySize.',
    ),
  };
}

const OPENJ9 = /J9|gencon|optthruput|optavgpause|balanced|metronome/i;
const COLLECTORS: readonly (readonly [RegExp, (jvm: Jvm) => AdviceTable])[] = [
  [/G1/, g1],
  [/CMS/, cms],
  [/Shenandoah/, shenandoah],
  [/ZGC/, zgc],
];

export function jvmAdvice(run: Run): AdviceTable {
  const version = run.runtime?.version ?? (run.input.format === LEGACY_LOG.name ? '8' : '');
  const release = Number(/^(?:1\.)?(\d+)/.exec(version)?.[1]);
  const { heapLimitBytes } = run.runtime ?? {};
  const jvm = { run, release, largerHeap: sized(heapLimitBytes, 2, (size) => `-Xmx${size}m`) };
  const name = run.collector?.name ?? '';
  if (OPENJ9.test(`${name} ${run.input.format}`)) return { ...anyJvm(jvm), ...openJ9(jvm) };
  const ofCollector = COLLECTORS.find(([pattern]) => pattern.test(name))?.[1](jvm);
  return { ...anyJvm(jvm), ...hotSpot(jvm), ...ofCollector, ...directMemory(run) };
}
