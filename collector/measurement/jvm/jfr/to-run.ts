/** From what a recording held to a Run. */
import type { RunRequest } from '../../../run/request';
import type { Run } from '../../../run/run';
import { NO_SITE } from '../../../run/sites';
import { NO_STACK } from '../../../run/stacks';
import { formatBytes } from '../../../run/units';
import { withAllocationClock } from '../../allocation-clock';
import { SiteIndex } from '../../allocation-log';
import { logRun } from '../../measured-run';
import { Readings } from '../../readings';
import { deathOf } from './death';
import type { GcEvents } from './gc-events';
import { missingFrom } from './missing';
import { byStart, endOf, inferHumongousTriggers, type Pause, pausesOf } from './pauses';
import type { Recording } from './recording';
import { siteParts } from './sites';
import { STALLS, tellTimeline } from './timeline';

const ZGC_CYCLE = /^Z(GC Major)?$/;

const NOTES = {
  triggers:
    'G1 does not record the line of a humongous allocation that triggers a pause. It is inferred from the large array that was sampled just after.',
  regions:
    'Before and after a collection, the types of regions are recorded, and their fill is worked out from the total of its space.',
  survivors:
    'Survivors are a sample of a few hundred objects, and some are innocent. Live bytes share out among them what the last collections left.',
  placedByType: 'Survivors without a stack are put at the one line that was seen to allocate their type.',
  cutStacks: 'Some stacks lack their outer frames. To record more, add -XX:FlightRecorderOptions:stackdepth=256.',
};

/** ZGC keeps all that is allocated during a cycle, and only a cycle of the whole heap clears dead samples. */
function testedUntilMs({ collections }: GcEvents): number {
  const cycles = [...collections.values()].flatMap(({ cycle }) => (cycle && ZGC_CYCLE.test(cycle.name) ? cycle : []));
  return cycles.sort(byStart).at(-1)?.startMs ?? Infinity;
}

function readingsOf(recording: Recording, pauses: readonly Pause[]): Readings {
  const readings = new Readings();
  const { spans } = recording;
  readings.beginAt([...spans, ...pauses].reduce((least, { startMs }) => Math.min(least, startMs), 0));
  readings.endMs = spans.reduce((latest, span) => Math.max(latest, endOf(span)), 0);
  tellTimeline(readings, recording, pauses);
  for (const gap of recording.gaps()) readings.interval('Not recorded', gap.startMs, gap.durationMs, 'gap');
  return readings;
}

export function toRun(recording: Recording, request: RunRequest, name: string): Run {
  const { gc, facts, regions, stacks, survivors } = recording;
  const allocated = recording.allocations.chosen();
  const pauses = pausesOf(gc);
  const infersTriggers = inferHumongousTriggers(pauses, allocated?.samples.possiblyHumongous() ?? []);
  const hasTriggers = pauses.some(({ triggerStack }) => triggerStack !== NO_STACK);
  const collector = facts.collector([...gc.collections.values()].flatMap(({ cycle }) => cycle?.name ?? []));
  const index = new SiteIndex(stacks.builder.table());
  const siteOf = (stack: number): number => (stack === NO_STACK ? NO_SITE : index.siteOf(stack));
  const death = deathOf(recording, pauses, index);
  survivors.choose(index, testedUntilMs(gc), death?.timeMs);
  const missing = missingFrom({
    collector,
    hasTriggers,
    survivors,
    wasSearched: recording.wasSearched,
    isFinished: recording.isFinished,
    hasPauses: pauses.length > 0,
    hasAllocations: allocated !== undefined,
    hasStacks: allocated?.samples.hasStacks ?? false,
  });

  const readings = readingsOf(recording, pauses);
  const base = logRun(
    readings,
    {
      collector,
      runtime: facts.runtime,
      logsPauses: pauses.length > 0 || (facts.knowsCollector && gc.collections.size === 0),
      growthIsAllocation: !allocated && pauses.every(({ isWhole, kind }) => isWhole || /Remark|Cleanup/.test(kind)),
      missing: missing.always,
      notes: [],
      warnings: [
        ...recording.warnings,
        ...(facts.lostBytes > 0
          ? [`The recorder fell behind, and dropped ${formatBytes(facts.lostBytes)} of events.`]
          : []),
      ],
      startedAtMs: Number(recording.first.startNs) / 1e6,
      allocations: allocated && { count: null, bytes: allocated.samples.bytes },
    },
    { request, name, kind: 'profile', format: 'jfr', runtime: 'jvm', status: 'complete' },
  );
  const { originMs } = readings;

  const triggers = hasTriggers && {
    triggerStack: Int32Array.from(pauses, ({ triggerStack }) => triggerStack),
    triggerSite: Int32Array.from(pauses, ({ triggerStack }) => siteOf(triggerStack)),
  };
  const tracks = base.tracks.map((track) =>
    track.name === STALLS ? { ...track, site: Int32Array.from(gc.stalls, ({ stack }) => siteOf(stack)) } : track,
  );
  const { parts, knowsLive, placesByType } = siteParts(recording, allocated?.samples, index, originMs);

  const arenas = regions.history(originMs, base.pauses?.startMs ?? []) ?? base.arenas;
  const { sites: _, arenas: whyNoArenas, ...lacks } = base.missing;
  const run: Run = {
    ...base,
    basis: { ...base.basis, ...(allocated && { allocations: 'sampled' }), ...(knowsLive && { live: 'sampled' }) },
    notes: [
      allocated?.note,
      infersTriggers && NOTES.triggers,
      regions.areDerived && NOTES.regions,
      knowsLive && NOTES.survivors,
      placesByType && NOTES.placedByType,
      stacks.someAreCut && NOTES.cutStacks,
      ...base.notes,
    ].filter((note) => typeof note === 'string'),
    missing: { ...lacks, ...(!arenas && { arenas: whyNoArenas }), ...missing.absent },
    pauses: base.pauses && { ...base.pauses, ...triggers },
    tracks,
    arenas,
    ...parts,
    ...(death && { outOfMemory: { ...death, timeMs: Math.max(0, death.timeMs - originMs) } }),
  };
  return allocated ? withAllocationClock(run) : run;
}
