/** What a saved Run must look like. Files are not trusted: whatever passes here is safe for every view to walk. */
import * as v from 'valibot';
import { array, looseObject as object, nullable, optional } from 'valibot';
import { COST_UNITS, FINDING_KINDS, SEVERITIES } from '../../run/finding';
import { TRACK_ROLES } from '../../run/pauses';
import { BASES, OTHER_LIMITS, type Run } from '../../run/run';
import { FRAME_ORIGINS } from '../../run/stacks';
import { checkConsistency } from './consistency';

const text = v.string();
const number = v.union([v.number(), v.nan()]);
const figure = v.nullable(number);
const f64 = v.instance(Float64Array);
const i32 = v.instance(Int32Array);
const texts = v.array(text);
const numbers = v.array(number);
const values = v.record(text, v.union([v.number(), v.boolean(), text]));

/** The same schema under each of these keys. */
function each<Key extends string, Schema extends v.GenericSchema>(schema: Schema, ...keys: Key[]): Record<Key, Schema> {
  return Object.fromEntries(keys.map((key) => [key, schema])) as Record<Key, Schema>;
}

const frame = {
  file: nullable(text),
  line: nullable(v.number()),
  function: nullable(text),
  wholeFunction: optional(v.literal(true)),
};
const moment = each(number, 'timeMs', 'clockBytes');
const span = object(each(v.number(), 'from', 'to'));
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
  ...each(optional(i32), 'cause', 'traits', 'triggerSite', 'triggerStack', 'logLine', 'logFile'),
  causeNames: optional(texts),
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
  lineBytes: optional(i32),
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
  ...each(optional(number), 'liveObjects', 'liveBytes', 'heldCyclicBytes', 'temporaries', 'bytesAtPeak'),
  survival: figure,
  ...each(numbers, 'sizes', 'lifetimes'),
});

const finding = object({
  kind: v.picklist(FINDING_KINDS),
  title: optional(text, ''),
  severity: optional(v.picklist(SEVERITIES), 'warning'),
  message: text,
  file: nullable(text),
  ...each(nullable(v.number()), 'site', 'line'),
  evidence: array(object(each(text, 'label', 'value'))),
  cost: optional(object({ ...each(number, 'amount', 'share'), unit: v.picklist(COST_UNITS) })),
  span: optional(span),
  ...each(optional(v.number()), 'logLine', 'logFile', 'retention'),
  advice: optional(object({ text, flags: texts })),
  embeddedOnly: optional(v.literal(true)),
  remedy: optional(object({ label: text, collector: optional(text), options: values })),
});

const track = object({
  name: text,
  role: optional(v.picklist(TRACK_ROLES)),
  ...intervals,
  ...each(optional(i32), 'label', 'site', 'logLine', 'logFile'),
  labelNames: optional(texts),
});

const stacks = object({
  frames: array(object({ ...frame, origin: v.picklist(FRAME_ORIGINS) })),
  ...each(i32, 'frame', 'parent'),
});

const allocations = object({
  ...each(f64, 'timeMs', 'bytes'),
  ...each(i32, 'stack', 'site'),
  ...each(optional(f64), 'clockBytes', 'count', 'liveBytes'),
  ...each(optional(i32), 'type', 'thread'),
  ...each(optional(texts), 'typeNames', 'threadNames'),
});

const retention = object({
  ...each(number, 'site', 'objects'),
  ...each(nullable(text), 'type', 'root'),
  retainedBytes: figure,
  birthsMs: optional(numbers),
  path: array(object({ name: text, type: optional(text), repeats: optional(number), source: optional(object(frame)) })),
});

const stream = object({
  request,
  input: object({
    ...each(text, 'name', 'format'),
    kind: v.picklist(['workload', 'mutator', 'trace', 'log', 'profile']),
    streams: optional(object({ names: texts, shown: text })),
    args: optional(values),
    fingerprint: optional(text),
  }),
  collector: nullable(object({ name: text, options: values, fingerprint: optional(text) })),
  runtime: optional(
    object({ name: text, version: optional(text), ...each(optional(number), 'heapLimitBytes', 'cpus') }),
  ),
  priceList: optional(v.number()),
  basis: optional(v.record(text, v.picklist(BASES)), {}),
  status: v.picklist(['complete', 'cancelled', 'failed']),
  errors: array(object({ message: text, file: optional(text), line: optional(v.number()) })),
  ...each(texts, 'warnings', 'notes'),
  missing: v.record(text, text),
  startedAtMs: optional(number),
  totals,
  pauses: optional(pauses),
  tracks: array(track),
  phases: array(object({ name: text, ...each(object(moment), 'start', 'end') })),
  memory: optional(
    object({
      timeMs: f64,
      clockBytes: optional(f64),
      ...levels,
      spaces: array(object({ name: text, ...levels })),
      offHeap: optional(array(object({ name: text, ...levels }))),
      counters: counterColumns,
    }),
  ),
  arenas: optional(object({ spaceNames: texts, snapshots: array(snapshot) })),
  pinning: optional(
    object({
      ...each(number, 'arenas', 'freeBytes', 'idleBytes', 'survivorBytes', 'reservedBytes'),
      span: optional(span),
    }),
  ),
  sites: optional(array(site)),
  siteHistory: optional(
    object({
      ...each(f64, 'endMs', 'endClockBytes', 'count', 'bytes'),
      ...each(i32, 'firstEntry', 'site'),
      ...each(optional(f64), 'work', 'barrierSlowPaths', 'liveBytes', 'samples', 'tested', 'survived'),
    }),
  ),
  liveHistory: optional(
    object({ ...each(f64, 'timeMs', 'bytes'), clockBytes: optional(f64), ...each(i32, 'firstEntry', 'site') }),
  ),
  stacks: optional(stacks),
  allocations: optional(allocations),
  retention: optional(array(retention)),
  program: optional(
    object({
      ...each(number, 'peakBytes', 'peakMs', 'peakClockBytes', 'temporaries', 'neverFreedBytes', 'neverFreedBlocks'),
      exactLifetimes: v.boolean(),
    }),
  ),
  outOfMemory: optional(
    object({
      timeMs: number,
      message: text,
      space: optional(text),
      limit: optional(v.picklist(OTHER_LIMITS)),
      source: optional(object(frame)),
      ...each(optional(number), 'requestBytes', 'site', 'logLine'),
    }),
  ),
  exitStatus: optional(number),
  counters: array(object({ ...label, value: number })),
  findings: array(finding),
  otherStreams: optional(v.never()),
});

const RUN = object({ ...stream.entries, otherStreams: optional(array(stream)) });

/** Throws an `Error` whose message completes "The saved run is damaged: ...". */
export function checkRun(data: unknown): Run {
  const checked = v.safeParse(RUN, data, { abortEarly: true });
  if (!checked.success) {
    const [issue] = checked.issues;
    throw new Error(`${v.getDotPath(issue) ?? 'the run'} should be ${issue.expected ?? 'something else'}`);
  }
  const run = checked.output as Run;
  for (const each of [run, ...(run.otherStreams ?? [])]) checkConsistency(each);
  return run;
}
