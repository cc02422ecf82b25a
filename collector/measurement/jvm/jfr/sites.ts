/** The parts of a Run that name lines: sites, their live bytes, and what holds their survivors. */
import type { Run } from '../../../run/run';
import { AllocationLog, type SiteIndex } from '../../allocation-log';
import type { Samples } from './allocations';
import type { Recording } from './recording';
import { placedByType } from './survivors';

/** What is live at the end is taken to be the least that a collection left in this last part of the run. */
const LAST_SHARE = 0.1;

export interface SiteParts {
  readonly parts: Pick<Run, 'stacks' | 'allocations' | 'sites' | 'siteHistory' | 'retention'>;
  readonly knowsLive: boolean;
  readonly placesByType: boolean;
}

/** Infinite if there was no collection. */
function liveBytesAtEnd({ gc }: Recording, startMs: number): number {
  const levels = [...gc.collections.values()].flatMap(({ after }) =>
    after?.timeMs === undefined ? [] : [{ timeMs: after.timeMs, bytes: after.usedBytes }],
  );
  const lastMs = levels.reduce((latest, { timeMs }) => Math.max(latest, timeMs), startMs);
  const late = levels.filter(({ timeMs }) => timeMs >= lastMs - LAST_SHARE * (lastMs - startMs));
  return late.reduce((least, { bytes }) => Math.min(least, bytes), Infinity);
}

/** Ask `index` for the sites of triggers and stalls before this. */
export function siteParts(
  recording: Recording,
  samples: Samples | undefined,
  index: SiteIndex,
  originMs: number,
): SiteParts {
  const { survivors } = recording;
  const log = samples?.log ?? new AllocationLog();
  const retention = survivors.retention(index, originMs);
  const liveBytes = liveBytesAtEnd(recording, originMs);
  const knowsLive = survivors.haveStacks && Number.isFinite(liveBytes);
  if (knowsLive) survivors.shareOut(liveBytes, log, index, samples?.bytesBySite(index) ?? []);
  const all = log.parts(index, originMs);
  const placed = retention.map((each) => placedByType(each, all));
  // Without allocation samples, sites are only the places of triggers, stalls and survivors.
  const places = { stacks: all.stacks, sites: all.sites.map((site) => ({ ...site, bytes: NaN })) };
  return {
    parts: { ...(samples ? all : all.sites.length > 1 && places), ...(placed.length > 0 && { retention: placed }) },
    knowsLive,
    placesByType: placed.some((each, at) => each !== retention[at]),
  };
}
