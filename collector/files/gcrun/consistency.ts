/** That the parts of a saved Run agree: columns are of one length, and every index leads somewhere. */
import type { ArenaSnapshot } from '../../run/memory';
import { SITES_PER_PAUSE } from '../../run/pauses';
import type { Run } from '../../run/run';
import { NO_SITE } from '../../run/sites';
import { NO_STACK } from '../../run/stacks';

const NO_NAME = -1;

/** Every column directly in these parts has this many rows. */
function checkRows(what: string, rows: number, ...parts: (object | undefined)[]): void {
  const columns: unknown[] = parts.flatMap((part) => Object.values(part ?? {}));
  if (columns.some((column) => ArrayBuffer.isView(column) && (column as Uint8Array).length !== rows)) {
    throw new Error(`the columns of ${what} differ in length`);
  }
}

function checkIndexes(what: string, indexes: Iterable<number> | undefined, count: number, lowest = 0): void {
  for (const index of indexes ?? [])
    if (!(Number.isInteger(index) && index >= lowest && index < count)) throw new Error(`${what} is out of range`);
}

/** `starts` cuts a table of `rows` rows into `groups` consecutive groups. */
function checkGroups(what: string, starts: Int32Array, groups: number, rows: number): void {
  const ordered = starts.every((start, index) => start >= (index > 0 ? starts[index - 1] : 0));
  if (starts.length !== groups + 1 || !ordered || starts[groups] !== rows) throw new Error(`${what} are out of order`);
}

function checkSnapshot({ cells, ...arenas }: ArenaSnapshot, spaceCount: number, siteCount: number): void {
  checkRows('an arena snapshot', arenas.address.length, arenas);
  checkIndexes("an arena's space", arenas.space, spaceCount);
  if (!cells) return;
  const { firstExtent, ...extents } = cells;
  checkRows('a cell map', extents.address.length, extents);
  checkGroups('the extents of a cell map', firstExtent, arenas.address.length, extents.address.length);
  checkIndexes("a cell's colour", extents.color, extents.colorNames.length);
  checkIndexes("a cell's site", extents.site, siteCount);
}

function checkIntervals({ request, pauses, tracks, sites = [], stacks }: Run): void {
  const fileCount = 1 + (request.companions?.length ?? 0);
  if (pauses) {
    checkRows('the pauses', pauses.count, pauses, ...pauses.phases, ...pauses.counters);
    checkRows("the pauses' sites", pauses.count * SITES_PER_PAUSE, pauses.topSites);
    checkIndexes("a pause's kind", pauses.kind, pauses.kindNames.length);
    checkIndexes("a pause's cause", pauses.cause, pauses.causeNames?.length ?? 0, NO_NAME);
    checkIndexes("a pause's file", pauses.logFile, fileCount);
    checkIndexes("a pause's stack", pauses.triggerStack, stacks?.frame.length ?? 0, NO_STACK);
    for (const column of [pauses.triggerSite, pauses.topSites?.site])
      checkIndexes("a pause's site", column, sites.length, NO_SITE);
  }
  for (const track of tracks) {
    checkRows('a track', track.startMs.length, track);
    checkIndexes("a track's label", track.label, track.labelNames?.length ?? 0, NO_NAME);
    checkIndexes("a track's site", track.site, sites.length, NO_SITE);
    checkIndexes("a track's file", track.logFile, fileCount);
  }
}

function checkStacks({ stacks, allocations, sites = [] }: Run): void {
  if (stacks) {
    checkRows('the stacks', stacks.frame.length, stacks);
    checkIndexes("a stack's frame", stacks.frame, stacks.frames.length);
    if (stacks.parent.some((parent, node) => parent < NO_STACK || parent >= node))
      throw new Error('the stacks are out of order');
  }
  if (!allocations) return;
  checkRows('the allocations', allocations.timeMs.length, allocations);
  checkIndexes("an allocation's stack", allocations.stack, stacks?.frame.length ?? 0, NO_STACK);
  checkIndexes("an allocation's site", allocations.site, sites.length);
  checkIndexes("an allocation's type", allocations.type, allocations.typeNames?.length ?? 0, NO_NAME);
  checkIndexes("an allocation's thread", allocations.thread, allocations.threadNames?.length ?? 0, NO_NAME);
}

function checkSites({ sites = [], siteHistory, liveHistory, retention = [], outOfMemory, findings }: Run): void {
  if (siteHistory) {
    const { endMs, endClockBytes, firstEntry, ...entries } = siteHistory;
    checkRows("the sites' intervals", endMs.length, { endClockBytes });
    checkRows("the sites' history", entries.site.length, entries);
    checkGroups("the entries of the sites' history", firstEntry, endMs.length, entries.site.length);
    checkIndexes('a site of the history', entries.site, sites.length);
  }
  if (liveHistory) {
    const { timeMs, clockBytes, firstEntry, site, bytes } = liveHistory;
    checkRows('the readings of live bytes', timeMs.length, { clockBytes });
    checkRows('the live bytes', site.length, { bytes });
    checkGroups('the entries of the live bytes', firstEntry, timeMs.length, site.length);
    checkIndexes('a site of the live bytes', site, sites.length);
  }
  const sitesOf = (parts: readonly { site?: number | null }[]): number[] => parts.flatMap(({ site }) => site ?? []);
  checkIndexes("a finding's site", sitesOf(findings), sites.length);
  checkIndexes(
    "a finding's retention",
    findings.flatMap((finding) => finding.retention ?? []),
    retention.length,
  );
  checkIndexes("a survivor's site", sitesOf(retention), sites.length, NO_SITE);
  checkIndexes('the site that ran out of memory', sitesOf(outOfMemory ? [outOfMemory] : []), sites.length);
}

export function checkConsistency(run: Run): void {
  const { memory, arenas, sites = [] } = run;
  checkIntervals(run);
  if (memory) {
    const { timeMs, spaces, offHeap = [], counters } = memory;
    checkRows('the memory samples', timeMs.length, memory, ...spaces, ...offHeap, ...counters);
  }
  for (const each of arenas?.snapshots ?? []) checkSnapshot(each, arenas?.spaceNames.length ?? 0, sites.length);
  checkStacks(run);
  checkSites(run);
}
