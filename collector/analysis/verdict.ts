/** The one sentence that a run opens with: its worst problem, or that it has none as far as the input can tell. */
import type { Finding, Severity } from '../run/finding';
import { formatMs, formatPlace, formatShare, plural } from '../run/format';
import { isMeasured, isSnapshot, type Run } from '../run/run';
import type { Retention } from '../run/sites';
import { formatBytes, MB } from '../run/units';
import { doubtAbout } from './doubts';
import { longestPauseWords } from './findings/episode';
import { MIN_POINTS } from './findings/growth';
import { pathWords } from './findings/leak';
import { isBriefProfile, LONG_STOP_MS } from './findings/rule';
import { joinedHeaps, lowerFirst, ofHeap } from './heaps';
import { throughputOf } from './statistics/standstill';

export interface Verdict {
  /** `unknown`: the input holds too little to tell. */
  readonly level: Severity | 'healthy' | 'unknown';
  readonly text: string;
  /** Indexes the Run's findings. */
  readonly finding?: number;
}

/** A run without a finding is not called healthy under this throughput, or with a pause this long. */
const HEALTHY_THROUGHPUT = 0.9;
const UNBEARABLE_PAUSE_MS = 5 * LONG_STOP_MS;
/** Fewer make no throughput worth telling, and show no trend. */
const LEAST_PAUSES = 3;
/** An embedded heap is not called healthy if it takes more than this many times what is alive, and this much on top. */
const ROOMY = { times: 4, bytes: 48 * MB };

/** Its first sentence, with its place named and without the full stop. */
function headline({ message, file, line, site }: Finding, run: Run): string {
  const name = run.sites?.[site ?? -1]?.function;
  const place = file === null ? (name ?? 'an unknown line') : formatPlace(file, line);
  const [first] = message.split(/\.(?: |$)/);
  return first.replace(/this (line|function)/i, (_, unit) =>
    unit === 'function' && name && file ? `${name} (${place})` : place,
  );
}

/** Profiles without a log tell of as many moments as there are of them, and growth takes more to show. */
function tooFewProfiles(run: Run): string | undefined {
  const moments = run.liveHistory?.timeMs.length ?? 1;
  if (run.basis.live !== 'sampled' || run.totals.pauses.count !== null || moments >= MIN_POINTS) return undefined;
  return `${moments === 1 ? 'One profile' : 'Two profiles'} cannot show a leak`;
}

function measuredHealth(run: Run): Verdict {
  const { count, maxMs } = run.totals.pauses;
  const throughput = throughputOf(run);
  const unknown = (text: string): Verdict => ({ level: 'unknown', text });
  const holder = run.retention?.at(0);
  if (isSnapshot(run) && holder?.retainedBytes && holder.path.length > 0) {
    return unknown(
      `One snapshot cannot show a leak; the most, ${formatBytes(holder.retainedBytes)}, is held by ${pathWords(holder)}.`,
    );
  }
  if (count === null && throughput !== null) {
    return unknown(
      `Safepoints leave a throughput of ${formatShare(throughput)}; which of them are collections is not recorded.`,
    );
  }
  if (count === null) {
    // They may be among the lines that a warning tells of.
    const why =
      run.input.kind === 'log' && run.warnings.length > 0
        ? 'no pause could be read'
        : 'this input does not record pauses';
    return unknown(`${tooFewProfiles(run) ?? 'No problem shows'}; ${why}.`);
  }
  if (count === 0) return { level: 'healthy', text: 'The run is healthy: it never paused for a collection.' };
  const longest = `${count === 1 ? 'its one pause' : `the longest of ${plural(count, 'pause')}`} took ${formatMs(maxMs ?? 0)}`;
  if (throughput === null)
    return unknown(`No problem shows, but without a clock the share of time in collection is not known; ${longest}.`);
  const figures = `throughput is ${formatShare(throughput)}, and ${longest}`;
  const doubt = doubtAbout(run);
  if (isBriefProfile(run)) {
    return doubt
      ? unknown(`The run looks healthy, but ${doubt}.`)
      : { level: 'healthy', text: `The run is healthy, as far as one so short can show: ${longest}.` };
  }
  if (count < LEAST_PAUSES && throughput < HEALTHY_THROUGHPUT && (maxMs ?? 0) < UNBEARABLE_PAUSE_MS)
    return unknown(`There is too little to judge by: ${longest}.`);
  if ((maxMs ?? 0) >= UNBEARABLE_PAUSE_MS)
    return unknown(
      `Throughput is ${formatShare(throughput)}, ${throughput < HEALTHY_THROUGHPUT ? 'and' : 'but'} ${longestPauseWords(run)}.`,
    );
  if (throughput < HEALTHY_THROUGHPUT) return unknown(`No one cause stands out, but ${figures}.`);
  if (doubt) return unknown(`The run looks healthy, with a throughput of ${formatShare(throughput)}, but ${doubt}.`);
  const caveat = count < LEAST_PAUSES ? ', as far as so few collections can show' : '';
  return { level: 'healthy', text: `The run is healthy${caveat}: ${figures}.` };
}

function simulatedHealth({ program, totals, status }: Run): Verdict {
  const reservedBytes = totals.memory.peakReservedBytes ?? 0;
  const liveBytes = totals.memory.peakLiveBytes ?? Infinity;
  if (!program && reservedBytes > ROOMY.times * liveBytes + ROOMY.bytes) {
    const text = `No one cause stands out, but ${formatBytes(reservedBytes)} was reserved for at most ${formatBytes(liveBytes)} alive.`;
    return { level: 'unknown', text };
  }
  const figures = program
    ? `the program held ${formatBytes(program.peakBytes)} at its peak, and ${formatBytes(program.neverFreedBytes)} at its end`
    : `${plural(totals.pauses.count ?? 0, 'pause')}, and ${formatBytes(reservedBytes)} reserved${Number.isFinite(liveBytes) ? ` for at most ${formatBytes(liveBytes)} alive` : ''}`;
  return { level: 'healthy', text: `The run is healthy${status === 'complete' ? '' : ' so far'}: ${figures}.` };
}

function toldBy(worst: Finding, run: Run): Verdict {
  // A lesser problem must not hide what may be a leak.
  const doubt = worst.severity === 'critical' ? undefined : doubtAbout(run);
  const text = `${headline(worst, run)}${doubt ? `; and ${doubt}` : ''}.`;
  if (worst.severity !== 'info' && !worst.embeddedOnly) return { level: worst.severity, text, finding: 0 };
  const caveat = tooFewProfiles(run);
  const opening = worst.embeddedOnly
    ? `The program shows no problem of its own, but on the embedded collector ${run.collector?.name ?? ''}`
    : caveat
      ? `${caveat}, but`
      : `Nothing serious ${doubt ? 'is proved' : 'shows'}, though`;
  return { level: 'info', text: `${opening} ${lowerFirst(text)}`, finding: 0 };
}

function verdictOnMemory(run: Run): Verdict {
  const worst = run.findings.at(0);
  if (worst) return toldBy(worst, run);
  if (run.status === 'failed')
    return { level: 'unknown', text: 'The run failed, and showed no problem with memory until then.' };
  const [slowest] = joinedHeaps(run).toSorted((a, b) => (throughputOf(a) ?? 1) - (throughputOf(b) ?? 1));
  if (!slowest) return isMeasured(run) ? measuredHealth(run) : simulatedHealth(run);
  const own = verdictOnMemory(slowest);
  return { ...own, text: ofHeap(slowest, own.text) };
}

/** The status of a process that SIGKILL ended. */
const KILLED = 137;

function afterFailure(status: number, found: Verdict): Verdict {
  const failure =
    status === KILLED
      ? 'The command was killed, as a process is that outgrows the memory of its machine or container'
      : `The command failed with status ${status}, and its output may say why`;
  const isClear = found.level === 'healthy';
  const until = isClear ? 'the heap showed no problem.' : lowerFirst(found.text);
  return { ...found, level: isClear ? 'unknown' : found.level, text: `${failure}; until then, ${until}` };
}

export function verdictOf(run: Run): Verdict {
  const found = verdictOnMemory(run);
  // The cause of a failure may be one that no runtime records.
  return run.exitStatus === undefined || found.level === 'critical' ? found : afterFailure(run.exitStatus, found);
}

/** What two snapshots of one program show that neither does alone: the holder that gained most. */
export function growthBetween(before: Run, after: Run): string | undefined {
  if (!isSnapshot(before) || !isSnapshot(after) || !before.retention) return undefined;
  const keyOf = ({ path }: Retention): string => JSON.stringify(path.map(({ name }) => name));
  const earlier = new Map(before.retention.map((holder) => [keyOf(holder), holder.retainedBytes ?? 0]));
  // Only the largest holders are kept, so one that is not among them may have held as much as the least that is.
  const unlistedBytes = before.retention.at(-1)?.retainedBytes ?? 0;
  const [most] = (after.retention ?? [])
    .filter(({ path }) => path.length > 0)
    .map((holder) => ({ holder, bytes: (holder.retainedBytes ?? 0) - (earlier.get(keyOf(holder)) ?? unlistedBytes) }))
    .sort((a, b) => b.bytes - a.bytes);
  if (!(most?.bytes > 0)) return undefined;
  return `What ${pathWords(most.holder)} holds grew most, by about ${formatBytes(most.bytes)} to ${formatBytes(most.holder.retainedBytes ?? 0)}.`;
}
