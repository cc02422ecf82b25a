/** A Run in Chrome's Trace Event Format, for Perfetto: threads for the pauses and for each track, and counters. */
import { InputError } from '../../run/errors';
import type { PauseTable } from '../../run/pauses';
import type { Run } from '../../run/run';

const NS_PER_MS = 1e6;
const NS_PER_US = 1e3;
const PROCESS = 1;
const THREADS = { phases: 1, pauses: 2, firstTrack: 3 };

/** In whole nanoseconds, the viewer's own resolution, so that no rounding of its own makes a phase outlast its pause. */
const nanoseconds = (ms: number): number => Math.round(ms * NS_PER_MS);

function slice(tid: number, name: string, startMs: number, endMs: number, args?: object): object {
  const [start, end] = [nanoseconds(startMs), nanoseconds(endMs)];
  return { ph: 'X', pid: PROCESS, tid, name, cat: 'gc', ts: start / NS_PER_US, dur: (end - start) / NS_PER_US, args };
}

const threadName = (tid: number, name: string): object => ({
  ...{ ph: 'M', pid: PROCESS, tid },
  name: 'thread_name',
  args: { name },
});

/**
 * The threads that show one series. Slices of a thread may only nest, but stalls and the pauses of several heaps overlap,
 * and so do neighbours in a log with a coarse clock. Each goes to the first thread that is free at its start.
 */
class Lanes {
  private readonly endsNs = [-Infinity];

  constructor(
    private readonly firstTid: number,
    private readonly tidStride: number,
  ) {}

  tidFor(startMs: number, endMs: number): number {
    const free = this.endsNs.findIndex((endNs) => endNs <= nanoseconds(startMs));
    const lane = free < 0 ? this.endsNs.length : free;
    this.endsNs[lane] = nanoseconds(endMs);
    return this.firstTid + lane * this.tidStride;
  }

  /** For the threads used so far. */
  names(name: string): object[] {
    return this.endsNs.map((_, lane) => threadName(this.firstTid + lane * this.tidStride, name));
  }
}

/** A Run has the length of each phase but not its start, so phases are laid end to end within their pause. */
function* pauseEvents(pauses: PauseTable, { sites }: Run, lanes: Lanes): Iterable<object> {
  for (let row = 0; row < pauses.count; row++) {
    let atMs = pauses.startMs[row];
    const endMs = atMs + pauses.durationMs[row];
    if (!Number.isFinite(endMs)) continue;
    const tid = lanes.tidFor(atMs, endMs);
    const site = pauses.triggerSite && sites?.[pauses.triggerSite[row]];
    const counters = pauses.counters.filter(({ values }) => Number.isFinite(values[row]));
    yield slice(tid, pauses.kindNames[pauses.kind[row]], atMs, endMs, {
      work: pauses.work?.[row],
      trigger: site?.file ? `${site.file}:${site.line}` : undefined,
      ...Object.fromEntries(counters.map(({ key, values }) => [key, values[row]])),
    });
    for (const { name, ms, work } of pauses.phases) {
      if (!(ms[row] > 0 && atMs < endMs)) continue;
      yield slice(tid, name, atMs, Math.min(endMs, atMs + ms[row]), { work: work?.[row] });
      atMs += ms[row];
    }
  }
  yield* lanes.names('Pauses');
}

function* eventsOf(run: Run): Iterable<object> {
  const { input, collector, phases, pauses, tracks, memory } = run;
  const title = collector ? `${input.name} on ${collector.name}` : input.name;
  yield { ph: 'M', pid: PROCESS, name: 'process_name', args: { name: title } };
  if (phases.length > 0) yield threadName(THREADS.phases, 'Program phases');
  for (const { name, start, end } of phases) yield slice(THREADS.phases, name, start.timeMs, end.timeMs);
  const tidStride = THREADS.firstTrack + tracks.length;
  if (pauses) yield* pauseEvents(pauses, run, new Lanes(THREADS.pauses, tidStride));
  for (const [index, { name, startMs, durationMs, work }] of tracks.entries()) {
    const lanes = new Lanes(THREADS.firstTrack + index, tidStride);
    for (const [row, start] of startMs.entries()) {
      const end = start + durationMs[row];
      if (Number.isFinite(end)) yield slice(lanes.tidFor(start, end), name, start, end, { work: work?.[row] });
    }
    yield* lanes.names(name);
  }
  for (const level of ['allocatedBytes', 'reservedBytes', 'liveBytes'] as const) {
    for (const [row, bytes] of memory?.[level]?.entries() ?? []) {
      const ts = nanoseconds(memory?.timeMs[row] ?? NaN) / NS_PER_US;
      if (Number.isFinite(ts + bytes)) yield { ph: 'C', pid: PROCESS, name: level, ts, args: { value: bytes } };
    }
  }
}

export function* traceEventLines(run: Run): Iterable<string> {
  if (run.missing.time !== undefined) throw new InputError(`Trace events need times. ${run.missing.time}`);
  let separator = '{"displayTimeUnit":"ms","traceEvents":[\n';
  for (const event of eventsOf(run)) {
    yield separator + JSON.stringify(event);
    separator = ',\n';
  }
  yield '\n]}\n';
}
