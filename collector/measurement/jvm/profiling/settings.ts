/** The recorder's settings: the events that GC Lens shows, and no others. None holds environment variables. */

type Settings = Readonly<Record<string, string>>;

const ALL: Settings = { threshold: '0 ms' };
const WITH_STACK: Settings = { ...ALL, stackTrace: 'true' };
const ONCE: Settings = { period: 'beginChunk' };

const each = (names: string, settings: Settings): [string, Settings][] =>
  names
    .trim()
    .split(/\s+/)
    .map((name) => [name, settings]);

const EVENTS = [
  ...each(
    `GarbageCollection G1GarbageCollection GCPhasePause GCPhasePauseLevel1 GCPhaseConcurrent GCPhaseParallel GCCPUTime
     GCHeapSummary G1HeapSummary PSHeapSummary MetaspaceSummary G1EvacuationOldStatistics G1HeapRegionTypeChange
     EvacuationFailed PromotionFailed ConcurrentModeFailure SafepointBegin ExecuteVMOperation
     MetaspaceOOM HeapDump DumpReason DataLoss`,
    ALL,
  ),
  ...each('AllocationRequiringGC SystemGC ZAllocationStall', WITH_STACK),
  ...each('JVMInformation GCConfiguration GCHeapConfiguration CPUInformation ContainerConfiguration', ONCE),
  // A list takes a safepoint, and G1's changes of type say what happened between two.
  ...each('G1HeapRegionInformation', { period: 'everyChunk' }),
  ...each('ShenandoahHeapRegionInformation', { period: '2 s' }),
  ...each('DirectBufferStatistics', { period: '500 ms' }),
  ...each('ThreadStart', { stackTrace: 'false' }),
  ...each('ObjectAllocationSample', { stackTrace: 'true', throttle: '300/s' }),
  // The search for what holds the survivors delays the program's exit by at most this.
  ...each('OldObjectSample', { stackTrace: 'true', cutoff: '10 s' }),
];

/** These cost more, and are all that there is before Java 16. */
const TLAB_EVENTS = each('ObjectAllocationInNewTLAB ObjectAllocationOutsideTLAB', WITH_STACK);

/** The text of a `.jfc` file. */
function jfc(enabled: readonly [string, Settings][]): string {
  const events = enabled.map(([event, settings]) => {
    const lines = Object.entries({ enabled: 'true', ...settings }).map(
      ([name, value]) => `<setting name="${name}">${value}</setting>`,
    );
    return `<event name="jdk.${event}">${lines.join('')}</event>`;
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<configuration version="2.0">',
    ...events,
    '</configuration>',
  ].join('\n');
}

export const settingsFile = (needsTlabEvents: boolean): string =>
  jfc([...EVENTS, ...(needsTlabEvents ? TLAB_EVENTS : [])]);

/** For a report of the survivors while the program runs, whose search stops it for at most this. */
export const REPORT_SETTINGS = jfc(each('OldObjectSample', { stackTrace: 'true', cutoff: '1 s' }));
