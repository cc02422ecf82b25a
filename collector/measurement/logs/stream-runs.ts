/** From the streams of a log to the Run that was asked for: that of one, or the pauses of all together. */
import { UsageError } from '../../run/errors';
import { formatCount, plural } from '../../run/format';
import type { Run } from '../../run/run';
import { logRun, type Source } from '../measured-run';
import { together } from '../together';
import type { LogFacts } from './log';
import { MAX_STREAMS, type Router } from './router';
import type { Stream } from './stream';
import type { Tally } from './tally';

/** The stream that holds the pauses of every other. */
export const ALL_STREAMS = 'all';
const NAMES_LISTED = 20;

export const cutShort = (status: Run['status'], unfinished: string | undefined): string[] =>
  status === 'complete' && unfinished
    ? [`The log is cut short in the middle of ${unfinished}. All that it holds is shown.`]
    : [];

/** By its name, or by a part that only its name has. Where none is asked for, or all are, the first. */
export function findStream(streams: ReadonlyMap<string, Stream>, wanted: string | undefined): string | undefined {
  const names = [...streams.keys()];
  if (wanted === undefined || wanted === ALL_STREAMS) return names[0];
  const alike = names.filter((name) => name.split(/[ :/]/).includes(wanted));
  return streams.has(wanted) ? wanted : alike.length === 1 ? alike[0] : undefined;
}

function factsOf({ reader, timeline, readings }: Stream, tally: Tally, status: Run['status']): LogFacts {
  const facts = reader.facts();
  const unread = `Some lines of the log could not be read, from ${tally.where(tally.garbled.first)} on.`;
  const isGarbled = tally.garbled.count > 0;
  return {
    ...facts,
    logsPauses: facts.logsPauses && !(isGarbled && readings.pauses.startMs.length === 0),
    missing: { ...facts.missing, ...(isGarbled && { pauses: unread, memory: unread }) },
    startedAtMs: timeline.startedAtMs ?? facts.startedAtMs,
    gaps: timeline.gaps.all,
    warnings: [
      ...cutShort(status, tally.unfinished ?? facts.unfinished),
      ...timeline.warnings,
      ...(facts.warnings ?? []),
    ],
  };
}

/** `remarks` are on the files. */
export function streamsRun(
  router: Router,
  tally: Tally,
  remarks: Pick<Run, 'notes' | 'warnings'>,
  source: Source,
): Run {
  const { stream: wanted, follow } = source.request;
  const streams = router.named();
  const names = [...streams.keys()];
  const listed = [...names.slice(0, NAMES_LISTED), ...(names.length > NAMES_LISTED ? ['…'] : [])].join(', ');
  const found = findStream(streams, wanted) ?? (follow ? names[0] : undefined);
  if (found === undefined) throw new UsageError(`The log has no stream "${wanted}". Choose from: ${listed}, all.`);

  const showing = (shown: string, run: Run): Run =>
    names.length > 1 ? { ...run, input: { ...run.input, streams: { names: [...names, ALL_STREAMS], shown } } } : run;
  const runOf = ([name, stream]: [string, Stream]): Run =>
    showing(name, logRun(stream.readings, factsOf(stream, tally, source.status), source));
  const isAll = wanted === ALL_STREAMS && names.length > 1;
  const runs = [...streams].filter(([name]) => isAll || name === found).map(runOf);
  const run = isAll ? { ...showing(ALL_STREAMS, together(runs)), otherStreams: runs } : runs[0];

  const count = formatCount(names.length);
  const warnings = [...remarks.warnings, ...run.warnings, ...tally.warnings];
  if (names.length > 1 && wanted === undefined) {
    warnings.push(
      `The log holds ${count} ${streams.get(found)?.heap ? 'isolates' : 'processes'}, and only ${found} is shown. Choose another stream, or "all".`,
    );
  }
  if (names.length > 1 && router.guesses && [...streams].some(([name, { writer }]) => name !== writer)) {
    warnings.push(
      `${count} processes seem to be interleaved in the log. They are told apart by their ids and clocks, so a collection may be given to the wrong one.`,
    );
  }
  if (router.overflowed) warnings.push(`Only the first ${formatCount(MAX_STREAMS)} streams are read.`);
  const { count: repeated = 0, first = 0 } = router.repeats?.dropped ?? {};
  const once = `Passed over ${plural(repeated, 'line')} that the log holds a second time, from ${tally.where(first)} on.`;
  return { ...run, warnings, notes: [...remarks.notes, ...(repeated > 0 ? [once] : []), ...run.notes] };
}
