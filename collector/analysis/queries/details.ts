/** All that is known of one pause, or of one interval outside the pauses. */
import { baseName } from '../../run/format';
import { percentiles } from '../../run/columns/percentiles';
import { firstAbove, firstAtLeast } from '../../run/columns/search';
import type { CounterLabel } from '../../run/counters';
import { type PauseTable, SITES_PER_PAUSE } from '../../run/pauses';
import { isMeasured, type Run } from '../../run/run';
import { NO_SITE } from '../../run/sites';
import { framesOf } from '../../run/stack-builder';
import type { Frame } from '../../run/stacks';
import { type Axis, searchable } from './axis';
import { isAlarming, type PauseUnit } from './pauses';
import { type NamedSite, namedSite } from './sites';

export interface LogPlace {
  readonly line: number;
  /** Where the line is not in the input itself: its file's name, and its index among the request's companions. */
  readonly companion?: { readonly index: number; readonly name: string };
}

/** `file` is 0 for the input, then counts its companions. */
export function logPlace({ request }: Pick<Run, 'request'>, line: number | undefined, file = 0): LogPlace | undefined {
  const path = request.companions?.[file - 1];
  return line ? { line, companion: path ? { index: file - 1, name: baseName(path) } : undefined } : undefined;
}

export type PauseLengths = { readonly [Unit in PauseUnit]?: number };

export interface PauseDetail extends PauseLengths {
  readonly pause: number;
  readonly kind: string;
  /** Where the kind does not already say it. */
  readonly cause?: string;
  readonly alarming: boolean;
  readonly position: Readonly<Record<Axis, number>>;
  readonly phases: readonly (PauseLengths & { readonly name: string })[];
  readonly trigger?: NamedSite;
  /** The whole stack of the trigger, innermost first. */
  readonly triggerStack?: readonly Frame[];
  /** For a profile: the sites that allocated most since the pause before. */
  readonly allocatedSince: readonly (NamedSite & { readonly bytes: number })[];
  /** Present if it took far longer than the other pauses that did as much work. */
  readonly stall?: { readonly peers: number; readonly medianMs: number };
  readonly topSites: readonly (NamedSite & { readonly work: number })[];
  readonly counters: readonly (CounterLabel & { readonly value: number })[];
  readonly logged?: LogPlace;
}

const STALL = { minMs: 1, times: 10, minPeers: 10, peerWorkShare: 0.9 };

/** A simulated pause is timed on a shared machine, so its milliseconds can hold more than the collector's work. */
function stallOf({ durationMs, work }: PauseTable, pause: number): PauseDetail['stall'] {
  if (!work || durationMs[pause] < STALL.minMs) return undefined;
  const peers = durationMs.filter((_, other) => other !== pause && work[other] >= STALL.peerWorkShare * work[pause]);
  const medianMs = percentiles(peers, [0.5])[0] ?? NaN;
  const stalled = peers.length >= STALL.minPeers && durationMs[pause] >= STALL.times * medianMs;
  return stalled ? { peers: peers.length, medianMs } : undefined;
}

/** A cycle's later pauses follow its first so closely that no sample lies between, so this looks back to one that does. */
function allocatedBefore(run: Run, { startMs }: PauseTable, pause: number): PauseDetail['allocatedSince'] {
  const { allocations } = run;
  if (!allocations || !isMeasured(run)) return [];
  const end = firstAbove(allocations.timeMs, startMs[pause]);
  const before = firstAtLeast(searchable(startMs), allocations.timeMs[end - 1]) - 1;
  const start = before < 0 ? 0 : firstAbove(allocations.timeMs, startMs[before]);
  // A heap profile gives at one moment all that was allocated since the last, over any number of pauses.
  const { timeMs, stack } = allocations;
  if (timeMs[start] === timeMs[end - 1] && stack[start] !== stack[end - 1]) return [];
  const bytesBySite = new Map<number, number>();
  for (let row = start; row < end; row++) {
    const site = allocations.site[row];
    bytesBySite.set(site, (bytesBySite.get(site) ?? 0) + allocations.bytes[row]);
  }
  return [...bytesBySite]
    .filter(([, bytes]) => bytes > 0)
    .sort((a, b) => b[1] - a[1])
    .slice(0, SITES_PER_PAUSE)
    .map(([site, bytes]) => ({ ...namedSite(run, site), bytes }));
}

export function pauseDetail(run: Run, { pause }: { readonly pause: number }): PauseDetail | null {
  const { pauses, stacks } = run;
  if (!pauses || !(pause >= 0 && pause < pauses.count)) return null;
  const { startMs, clockBytes, topSites } = pauses;
  const trigger = pauses.triggerSite?.[pause] ?? NO_SITE;
  const kind = pauses.kindNames[pauses.kind[pause]];
  const cause = pauses.causeNames?.[pauses.cause?.[pause] ?? -1];
  const entries = Array.from({ length: SITES_PER_PAUSE }, (_, rank) => pause * SITES_PER_PAUSE + rank);
  return {
    pause,
    kind,
    cause: cause && kind.includes(cause) ? undefined : cause,
    alarming: isAlarming(pauses, pause),
    position: { time: searchable(startMs)[pause], bytes: clockBytes ? searchable(clockBytes)[pause] : NaN },
    ms: pauses.durationMs[pause],
    work: pauses.work?.[pause],
    cycles: pauses.cycles?.[pause],
    phases: pauses.phases
      .map(({ name, ms, work, cycles }) => ({ name, ms: ms[pause], work: work?.[pause], cycles: cycles?.[pause] }))
      .filter(({ ms, work = 0 }) => ms > 0 || work > 0),
    trigger: trigger === NO_SITE ? undefined : namedSite(run, trigger),
    triggerStack: stacks && pauses.triggerStack && framesOf(stacks, pauses.triggerStack[pause]),
    allocatedSince: allocatedBefore(run, pauses, pause),
    stall: stallOf(pauses, pause),
    topSites: entries.flatMap((entry) =>
      !topSites || topSites.site[entry] === NO_SITE
        ? []
        : [{ ...namedSite(run, topSites.site[entry]), work: topSites.work[entry] }],
    ),
    counters: pauses.counters
      .map(({ values, ...label }) => ({ ...label, value: values[pause] }))
      .filter(({ value }) => !Number.isNaN(value)),
    logged: logPlace(run, pauses.logLine?.[pause], pauses.logFile?.[pause]),
  };
}

export interface IntervalDetail {
  readonly name: string;
  readonly label?: string;
  readonly startMs: number;
  readonly durationMs: number;
  readonly site?: NamedSite;
  readonly logged?: LogPlace;
}

export function intervalDetail(
  run: Run,
  { track, row }: { readonly track: number; readonly row: number },
): IntervalDetail | null {
  const found = run.tracks.at(track);
  if (!found || !(row in found.startMs)) return null;
  const site = found.site?.[row] ?? NO_SITE;
  return {
    name: found.name,
    label: found.labelNames?.[found.label?.[row] ?? -1],
    startMs: found.startMs[row],
    durationMs: found.durationMs[row],
    site: site === NO_SITE ? undefined : namedSite(run, site),
    logged: logPlace(run, found.logLine?.[row], found.logFile?.[row]),
  };
}
