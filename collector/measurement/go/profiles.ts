/** Go's heap profiles and execution traces. Any of them, with a gctrace log or without, make one Run in any order. */
import path from 'node:path';
import type { InputFile, InputListener } from '../../files/format';
import { openInput } from '../../files/input/open';
import { searchInput } from '../../files/input/search';
import { InputError } from '../../run/errors';
import type { RunRequest } from '../../run/request';
import type { Run } from '../../run/run';
import { AllocationLog, SiteIndex } from '../allocation-log';
import { logRun } from '../measured-run';
import { Readings } from '../readings';
import type { ProfileFormat, ProfileHooks } from '../runtime';
import { align, type Aligned, timesOf } from './alignment';
import { type HeapProfile, totalOf } from './heap-profile';
import { isPprof, OtherProfile, readPprof } from './pprof';
import { isPprofText, readPprofText } from './pprof-text';
import { shareCycles } from './same-process';
import { seriesOf, withSeries } from './series';
import { GoStacks } from './stacks';
import { readTrace } from './trace';
import { isGoTrace } from './trace-wire';

const ADD_PAUSES = 'Open it together with an execution trace, or a log of GODEBUG=gctrace=1.';
const ADD_PROFILE = 'Open it together with a heap profile, to see what each line allocates.';
/** A trace says more of each pause, so a log is shown instead only if it has this many times as many. */
const LONGER_LOG_RATIO = 2;

type Source = Parameters<typeof logRun>[2];

interface GoFiles {
  readonly profiles: HeapProfile[];
  /** With their places in the request. */
  readonly logs: Map<string, number>;
  trace?: (index: SiteIndex) => Run;
}

async function readFiles(
  paths: readonly string[],
  stacks: GoStacks,
  source: Source,
  hooks: ProfileHooks,
): Promise<GoFiles> {
  const files: GoFiles = { profiles: [], logs: new Map() };
  const others: OtherProfile[] = [];
  for (const [place, name] of paths.entries()) {
    if (paths.indexOf(name) !== place) continue;
    const listener: InputListener = {
      progress: (share) => hooks.listener.progress((place + share) / paths.length),
      warn: (message) => hooks.listener.warn(paths.length > 1 ? `${path.basename(name)}: ${message}` : message),
    };
    const file = await openInput(name, listener);
    if (isGoTrace(file)) {
      if (files.trace) listener.warn('Left out: a run has one trace. To see two side by side, compare them.');
      else files.trace = await readTrace(file, stacks, source, listener);
    } else if (isPprof(file)) {
      try {
        files.profiles.push(await readPprof(file, stacks));
      } catch (error) {
        if (!(error instanceof OtherProfile)) throw error;
        others.push(error);
        listener.warn(`Left out. ${error.message}`);
      }
    } else if (await searchInput(file, isPprofText)) files.profiles.push(await readPprofText(file, stacks, listener));
    else files.logs.set(name, place);
  }
  if (others.length > 0 && files.profiles.length + files.logs.size === 0 && !files.trace) throw others[0];
  return files;
}

/** Its pauses lead to their lines in the files as the whole request numbers them. */
async function readLogs(logs: GoFiles['logs'], request: RunRequest, hooks: ProfileHooks): Promise<Run | undefined> {
  const [input, ...companions] = logs.keys();
  if (input === undefined) return undefined;
  const run = await hooks.readLog({ ...request, input, companions, follow: false });
  if (run?.runtime?.name !== 'go') {
    throw new InputError("This is no heap profile, trace or gctrace log of Go's, so it cannot be opened with one.", {
      file: input,
    });
  }
  const places = [...logs.values()];
  const renumbered = <Part extends { logLine?: Int32Array; logFile?: Int32Array }>(part: Part): Part => ({
    ...part,
    logFile: part.logLine?.map((_, row) => places[part.logFile?.[row] ?? 0]),
  });
  return { ...run, pauses: run.pauses && renumbered(run.pauses), tracks: run.tracks.map(renumbered) };
}

function chooseTimeline(trace: Run | undefined, log: Run | undefined, listener: InputListener): Run | undefined {
  if (!trace || !log) return trace ?? log;
  if (!shareCycles(trace, log)) {
    listener.warn(
      "The log is left out: it lacks the trace's cycles, so it is of another process or another time. " +
        'To see the two side by side, compare them.',
    );
    return trace;
  }
  const [run, note] =
    (log.pauses?.count ?? 0) > LONGER_LOG_RATIO * (trace.pauses?.count ?? 0)
      ? [
          log,
          "The pauses are the log's, which covers more. For exact ones with their lines, open the trace without it.",
        ]
      : [trace, "The pauses are the trace's, which are exact. The log adds nothing to them."];
  return { ...run, notes: [...run.notes, note] };
}

/** Profiles have no pauses and do not say when the process began, so the run has no length. */
function profilesAlone(series: readonly HeapProfile[], source: Source): Aligned {
  const { timesMs, isTimed } = timesOf(series);
  const readings = new Readings();
  series.forEach((profile, at) => {
    const liveBytes = totalOf(profile, 'liveBytes');
    readings.timeOf(timesMs[at]);
    if (series.length > 1 && !profile.isDelta) readings.heapAfter(timesMs[at], liveBytes, NaN, liveBytes);
  });
  const onlyOne =
    'One profile is of one moment. For memory over time, and to find a leak, open three or more of one process.';
  const run = logRun(
    readings,
    {
      ...{ collector: 'Go', logsPauses: false, growthIsAllocation: false, notes: [] },
      startedAtMs: isTimed ? series[0].takenAtMs : undefined,
      missing: {
        pauses: `A heap profile has no pauses. ${ADD_PAUSES}`,
        memory: onlyOne,
        reserved: 'Reserved memory is not in a heap profile.',
        arenas: 'Spans and arenas are not in a heap profile.',
        ...(!(isTimed && series.length > 1) && {
          time: isTimed ? onlyOne : 'The profiles do not say when they were taken.',
        }),
      },
    },
    source,
  );
  const notes =
    series.length > 1 ? ['Time counts from the first profile, which holds all that was allocated before it.'] : [];
  const basis = run.memory ? ({ memory: 'sampled' } as const) : {};
  return { run: { ...run, basis, totals: { ...run.totals, elapsedMs: null } }, timesMs, notes };
}

/** A trace names lines, but not how much they allocate. */
function withTriggersOnly(run: Run, index: SiteIndex): Run {
  const sites = new AllocationLog().parts(index).sites.map((site) => ({ ...site, bytes: NaN }));
  const reason = `An execution trace has no allocations. ${ADD_PROFILE}`;
  return { ...run, stacks: index.stacks, sites, missing: { ...run.missing, sites: reason, stacks: reason } };
}

async function read(input: InputFile, request: RunRequest, hooks: ProfileHooks): Promise<Run> {
  const paths = [input.path, ...(request.companions ?? [])].map((file) => path.resolve(file));
  const stacks = new GoStacks(input.path, request.workspaceRoots);
  const source: Source = {
    request,
    name: path.basename(input.path),
    format: PPROF.name,
    runtime: 'go',
    status: 'complete',
  };
  const { profiles, logs, trace } = await readFiles(paths, stacks, source, hooks);
  const index = new SiteIndex(stacks.table());
  const timeline = chooseTimeline(trace?.(index), await readLogs(logs, request, hooks), hooks.listener);
  const named = (run: Run, format: string): Run => ({
    ...run,
    request,
    input: { name: source.name, kind: 'profile', format },
  });
  if (timeline && profiles.length === 0) {
    return timeline.pauses?.triggerSite
      ? named(withTriggersOnly(timeline, index), GO_TRACE.name)
      : { ...timeline, request };
  }
  const series = seriesOf(profiles, hooks.listener);
  const { run, timesMs, notes } = timeline ? align(timeline, series) : profilesAlone(series, source);
  const lag = 'A heap profile tells of the heap as the last finished collection left it.';
  return named(withSeries({ ...run, notes: [...run.notes, ...notes, lag] }, series, timesMs, index), PPROF.name);
}

const JOINED = { kind: 'profile', joinsFiles: true, joinsFormats: ['pprof', 'go-trace', 'go'], read } as const;

export const PPROF: ProfileFormat = {
  ...JOINED,
  name: 'pprof',
  title: 'Go heap profiles',
  detect: (input) => isPprof(input) || isPprofText(input),
};

export const GO_TRACE: ProfileFormat = { ...JOINED, name: 'go-trace', title: 'Go execution traces', detect: isGoTrace };
