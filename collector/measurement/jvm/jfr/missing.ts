/** What to say of each part that a recording lacks, with the setting that would add it. */
import type { Run } from '../../../run/run';

const adding = (options: string): string => `Add ${options} to -XX:StartFlightRecording, or use gclens profile.`;
const enabling = (...events: string[]): string => adding(events.map((name) => `jdk.${name}#enabled=true`).join(','));

export const NONE_REACHED = 'The search from the roots reached none of the sampled survivors.';

interface Contents {
  readonly collector: string | null;
  readonly isFinished: boolean;
  readonly hasPauses: boolean;
  readonly hasAllocations: boolean;
  readonly hasStacks: boolean;
  readonly hasTriggers: boolean;
  readonly wasSearched: boolean;
  readonly survivors: { readonly count: number; readonly haveStacks: boolean; readonly havePaths: boolean };
}

function whyNoArenas(collector: string | null): string {
  if (collector === 'Shenandoah') return `Regions were not recorded. ${enabling('ShenandoahHeapRegionInformation')}`;
  if (collector !== null && collector !== 'G1') return `${collector} records no regions or spaces.`;
  return `G1's regions were not recorded. ${enabling('G1HeapRegionInformation', 'G1HeapRegionTypeChange')}`;
}

function whyNoSurvivors({ collector, survivors, isFinished, wasSearched }: Contents): string | undefined {
  if (survivors.haveStacks) return undefined;
  if (survivors.count > 0) return `The survivors were recorded without their stacks. ${adding('settings=profile')}`;
  if (collector === 'Shenandoah')
    return 'The JVM samples no survivors under Shenandoah. Record with another collector.';
  if (!isFinished)
    return 'The JVM writes the survivors when a recording ends, and this one has no end. Stop the program before its heap is full, or use jcmd PID JFR.dump.';
  if (wasSearched) return 'No sampled object outlived a collection.';
  return `No survivors were recorded: none outlived a collection, or they were not sampled. ${adding('settings=profile')}`;
}

function whyNoHolders({ collector, survivors, wasSearched }: Contents): string | undefined {
  if (survivors.count === 0 || survivors.havePaths) return undefined;
  const why = wasSearched
    ? NONE_REACHED
    : `What holds the survivors was not recorded. ${adding('path-to-gc-roots=true')}`;
  return collector === 'Generational ZGC'
    ? `${why} Under Generational ZGC the JVM may find no holders at all: try G1.`
    : why;
}

/** The reasons for `pauses`, `memory` and `arenas` are given in any case, as a log's are. */
export function missingFrom(contents: Contents): { always: Run['missing']; absent: Run['missing'] } {
  const { collector, hasPauses, hasAllocations, hasStacks, hasTriggers } = contents;
  const noCollections = `The recording has no events of the collector. ${adding('settings=profile')} With async-profiler, add --jfrsync profile.`;
  const noSamples =
    'Allocations were not sampled. Add settings=profile to -XX:StartFlightRecording, or use gclens profile. ' +
    'With async-profiler, add -e alloc.';
  const reasons = {
    sites: !hasAllocations && noSamples,
    stacks: hasAllocations
      ? !hasStacks && `The samples have no stacks. ${adding('jdk.ObjectAllocationSample#stackTrace=true')}`
      : noSamples,
    triggers:
      hasPauses &&
      !hasTriggers &&
      (/ZGC|Shenandoah/.test(collector ?? '')
        ? `${collector} starts its cycles by itself, so no line triggers them.`
        : `The lines that triggered the pauses were not recorded. ${enabling('AllocationRequiringGC')}`),
    survivors: whyNoSurvivors(contents),
    retention: whyNoHolders(contents),
  };
  return {
    always: {
      pauses: noCollections,
      memory: collector === null ? noCollections : 'The heap is recorded at each collection, and none was recorded.',
      arenas: whyNoArenas(collector),
    },
    absent: Object.fromEntries(Object.entries(reasons).filter(([, reason]) => reason)),
  };
}
