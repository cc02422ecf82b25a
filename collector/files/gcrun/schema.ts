/** What a saved Run must look like. Files are not trusted: whatever passes here is safe for every view to walk. */
import * as v from 'valibot';
import { type ArenaSnapshot, NO_SITE, type Run, SITES_PER_PAUSE } from '../../run/run';

const text = v.string();
const number = v.union([v.number(), v.nan()]);
const figure = v.nullable(number);
const f64 = v.instance(Float64Array);
const i32 = v.instance(Int32Array);
const texts = v.array(text);
const numbers = v.array(number);
const values = v.record(text, v.union([v.number(), v.boolean(), text]));
const { array, looseObject: object, nullable, optional } = v;

/** The same schema under each of these keys. */
function each<Key extends string, Schema extends v.GenericSchema>(schema: Schema, ...keys: Key[]): Record<Key, Schema> {
  return Object.fromEntries(keys.map((key) => [key, schema])) as Record<Key, Schema>;
}

const frame = { file: nullable(text), line: nullable(v.number()), function: nullable(text) };
const moment = each(number, 'timeMs', 'clockBytes');
const label = { key: text, label: text, unit: v.picklist(['count', 'bytes', 'ms', 'share']) };
const counterColumns = array(object({ ...label, values: f64 }));
const intervals = { ...each(f64, 'startMs', 'durationMs'), ...each(optional(f64), 'clockBytes', 'work') };
const levels = { allocatedBytes: f64, ...each(optional(f64), 'reservedBytes', 'liveBytes') };

const request = object({
  input: text,
  ...each(optional(texts), 'companions', 'workspaceRoots'),
  ...each(optional(values), 'args', 'options'),
  ...each(optional(text), 'collector', 'stream'),
  ...each(optional(v.number()), 'heapBytes', 'tickRateMHz'),
  verify: optional(v.boolean()),
});

const totals = object({
  result: text,
  elapsedMs: figure,
  elapsedCycles: optional(number),
  allocations: object(each(figure, 'count', 'bytes')),
  live: object(each(figure, 'objects', 'bytes')),
  pauses: object({
    ...each(figure, 'count', 'totalMs', 'maxMs', 'p50Ms', 'p99Ms', 'totalWork', 'maxWork'),
    ...each(optional(number), 'totalCycles', 'maxCycles'),
  }),
  memory: object({
    ...each(figure, 'peakAllocatedBytes', 'peakReservedBytes', 'meanUtilization', 'meanFragmentation'),
    ...each(optional(figure), 'meanArenaFragmentation', 'peakLiveBytes'),
  }),
});

const pauses = object({
  count: v.number(),
  ...intervals,
  cycles: optional(f64),
  kind: i32,
  kindNames: texts,
  phases: array(object({ name: text, ms: f64, ...each(optional(f64), 'work', 'cycles') })),
  ...each(optional(i32), 'triggerSite', 'logLine', 'logFile'),
  topSites: optional(object({ site: i32, work: f64 })),
  counters: counterColumns,
});

const snapshot = object({
  ...moment,
  label: text,
  pause: v.number(),
  space: i32,
  ...each(f64, 'address', 'sizeBytes', 'allocatedBytes', 'freeBytes'),
  largestFreeBytes: optional(f64),
  cells: optional(
    object({
      ...each(i32, 'firstExtent', 'address', 'blockBytes', 'objectCount', 'site', 'age'),
      color: v.instance(Uint8Array),
      colorNames: texts,
    }),
  ),
});

const site = object({
  ...frame,
  stack: optional(array(object(frame))),
  ...each(
    number,
    'count',
    'bytes',
    'work',
    'barrierSlowPaths',
    'rescanWork',
    'promotedBytes',
    'cyclicBytes',
    'pinnedBytes',
  ),
  ...each(optional(number), 'liveObjects', 'liveBytes'),
  survival: figure,
  ...each(numbers, 'sizes', 'lifetimes'),
});

const finding = object({
  kind: text,
  message: text,
  file: nullable(text),
  ...each(nullable(v.number()), 'site', 'line'),
  evidence: array(object(each(text, 'label', 'value'))),
  remedy: optional(object({ label: text, collector: optional(text), options: values })),
});

const RUN = object({
  request,
  input: object({
    ...each(text, 'name', 'format'),
    kind: v.picklist(['workload', 'mutator', 'trace', 'log']),
    streams: optional(object({ names: texts, shown: text })),
    args: optional(values),
    fingerprint: optional(text),
  }),
  collector: nullable(object({ name: text, options: values })),
  status: v.picklist(['complete', 'cancelled', 'failed']),
  errors: array(object({ message: text, file: optional(text), line: optional(v.number()) })),
  ...each(texts, 'warnings', 'notes'),
  missing: v.record(text, text),
  startedAtMs: optional(number),
  totals,
  pauses: optional(pauses),
  tracks: array(object({ name: text, ...intervals })),
  phases: array(object({ name: text, ...each(object(moment), 'start', 'end') })),
  memory: optional(
    object({
      timeMs: f64,
      clockBytes: optional(f64),
      ...levels,
      spaces: array(object({ name: text, ...levels })),
      counters: counterColumns,
    }),
  ),
  arenas: optional(object({ spaceNames: texts, snapshots: array(snapshot) })),
  sites: optional(array(site)),
  siteHistory: optional(
    object({
      ...each(f64, 'endMs', 'endClockBytes', 'count', 'bytes'),
      ...each(i32, 'firstEntry', 'site'),
      ...each(optional(f64), 'work', 'barrierSlowPaths', 'liveBytes', 'samples', 'tested', 'survived'),
    }),
  ),
  counters: array(object({ ...label, value: number })),
  findings: array(finding),
});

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

function checkConsistency({ request, pauses, tracks, memory, arenas, sites = [], siteHistory, findings }: Run): void {
  if (pauses) {
    checkRows('the pauses', pauses.count, pauses, ...pauses.phases, ...pauses.counters);
    checkRows("the pauses' sites", pauses.count * SITES_PER_PAUSE, pauses.topSites);
    checkIndexes("a pause's kind", pauses.kind, pauses.kindNames.length);
    checkIndexes("a pause's file", pauses.logFile, 1 + (request.companions?.length ?? 0));
    for (const column of [pauses.triggerSite, pauses.topSites?.site])
      checkIndexes("a pause's site", column, sites.length, NO_SITE);
  }
  for (const track of tracks) checkRows('a track', track.startMs.length, track);
  if (memory) checkRows('the memory samples', memory.timeMs.length, memory, ...memory.spaces, ...memory.counters);
  for (const each of arenas?.snapshots ?? []) checkSnapshot(each, arenas?.spaceNames.length ?? 0, sites.length);
  if (siteHistory) {
    const { endMs, endClockBytes, firstEntry, ...entries } = siteHistory;
    checkRows("the sites' intervals", endMs.length, { endClockBytes });
    checkRows("the sites' history", entries.site.length, entries);
    checkGroups("the entries of the sites' history", firstEntry, endMs.length, entries.site.length);
    checkIndexes('a site of the history', entries.site, sites.length);
  }
  checkIndexes(
    "a finding's site",
    findings.flatMap(({ site }) => site ?? []),
    sites.length,
  );
}

/** Throws an `Error` whose message completes "The saved run is damaged: ...". */
export function checkRun(data: unknown): Run {
  const checked = v.safeParse(RUN, data, { abortEarly: true });
  if (!checked.success) {
    const [issue] = checked.issues;
    throw new Error(`${v.getDotPath(issue) ?? 'the run'} should be ${issue.expected ?? 'something else'}`);
  }
  const run = checked.output as Run;
  checkConsistency(run);
  return run;
}
