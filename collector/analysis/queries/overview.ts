/** A Run without its long columns: what a view needs before it asks for any window. */
import { sumAndMax } from '../../run/columns/percentiles';
import type { Run } from '../../run/run';
import type { SourceFrame } from '../../run/stacks';
import { type Footprint, footprintOf } from '../statistics/footprint';
import { type Rates, ratesOf } from '../statistics/rates';
import { type Stalls, stallsOf, throughputOf } from '../statistics/standstill';
import { type Verdict, verdictOf } from '../verdict';
import { type ArenaNoun, arenaNoun } from './arenas';
import { extents } from './axis';
import type { PauseUnit } from './pauses';
import { sourceOf } from './sites';

type LongParts =
  | 'pauses'
  | 'tracks'
  | 'memory'
  | 'arenas'
  | 'sites'
  | 'siteHistory'
  | 'liveHistory'
  | 'stacks'
  | 'allocations'
  | 'otherStreams';

export interface Overview extends Omit<Run, LongParts> {
  readonly extents: ReturnType<typeof extents>;
  readonly pauses?: { readonly count: number; readonly units: readonly PauseUnit[] };
  readonly tracks: readonly { name: string; count: number; totalMs: number; maxMs: number; longest: number }[];
  readonly hasMemory: boolean;
  /** The most that any one part outside the heap held, such as Buffers or Metaspace; zero if none is known. */
  readonly peakOffHeapBytes: number;
  /** Those of the memory series and of the arenas together. */
  readonly spaceNames: readonly string[];
  /** `endSnapshot` is the last one before the final collection. */
  readonly arenas?: {
    readonly snapshotCount: number;
    readonly endSnapshot: number;
    readonly hasHoles: boolean;
    readonly noun: ArenaNoun;
  };
  readonly hasSites: boolean;
  readonly hasStacks: boolean;
  readonly hasLiveHistory: boolean;
  readonly verdict: Verdict;
  readonly throughput: number | null;
  readonly stalls: Stalls | null;
  readonly footprint: Footprint | null;
  readonly rates: Rates;
  /** For each finding, its line of source, if it has one. */
  readonly findingSources: readonly (SourceFrame | null)[];
}

export function overview(run: Run): Overview {
  const {
    pauses,
    tracks,
    memory,
    arenas,
    sites,
    siteHistory,
    liveHistory,
    stacks,
    allocations,
    otherStreams: _,
    ...rest
  } = run;
  return {
    ...rest,
    extents: extents(run),
    pauses: pauses && {
      count: pauses.count,
      units: ['ms', ...(['work', 'cycles'] as const).filter((unit) => pauses[unit])],
    },
    tracks: tracks.map(({ name, durationMs }) => {
      const { sum, max } = sumAndMax(durationMs);
      return { name, count: durationMs.length, totalMs: sum, maxMs: max, longest: durationMs.indexOf(max) };
    }),
    hasMemory: memory !== undefined && memory.timeMs.length > 0,
    peakOffHeapBytes: Math.max(0, ...(memory?.offHeap ?? []).map((part) => sumAndMax(part.allocatedBytes).max)),
    spaceNames: [...new Set([...(memory?.spaces ?? []).map(({ name }) => name), ...(arenas?.spaceNames ?? [])])],
    arenas: arenas && {
      snapshotCount: arenas.snapshots.length,
      endSnapshot: arenas.snapshots.findLastIndex(({ label }) => label !== 'after final collection'),
      noun: arenaNoun(run),
      hasHoles: arenas.snapshots.some((snapshot) => snapshot.largestFreeBytes),
    },
    hasSites: (sites ?? siteHistory) !== undefined,
    hasStacks: stacks !== undefined && allocations !== undefined,
    hasLiveHistory: liveHistory !== undefined,
    verdict: verdictOf(run),
    throughput: throughputOf(run),
    stalls: stallsOf(run),
    footprint: footprintOf(run),
    rates: ratesOf(run),
    findingSources: run.findings.map(({ site, file, line }) =>
      site === null ? (file === null ? null : { file, line, function: null }) : sourceOf(run, site),
    ),
  };
}
