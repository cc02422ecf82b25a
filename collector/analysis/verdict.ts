/** The one sentence that a run opens with: its worst problem, or that it has none as far as the input can tell. */
import type { Finding, Severity } from '../run/finding';
import { formatMs, formatShare, plural } from '../run/format';
import { isMeasured, type Run } from '../run/run';
import type { Retention } from '../run/sites';
import { formatBytes, MB } from '../run/units';
import { MIN_POINTS } from './findings/growth';
import { pathWords } from './findings/leak';
import { isBriefProfile, LONG_STOP_MS } from './findings/rule';
import { joinedHeaps, lowerFirst, ofHeap } from './heaps';
import { liveReadings } from './statistics/live-readings';
import { throughputOf } from './statistics/standstill';

export interface Verdict {
  /** `unknown`: the input holds too little to tell. */
  readonly level: Severity | 'healthy' | 'unknown';
  readonly text: string;
  /** Indexes the Run's findings. */
  readonly finding?: number;
}

/** Minor collections that leave this much more, and this many times as much, may hide a leak, given fewer readings than this. */
const UNTRACED = { bytes: 16 * MB, times: 2, readings: 3 };
/** A run without a finding is not called healthy under this throughput, or with a pause this long. */
const HEALTHY_THROUGHPUT = 0.9;
const UNBEARABLE_PAUSE_MS = 5 * LONG_STOP_MS;
/** Fewer make no throughput worth telling. */
const LEAST_PAUSES = 3;
/** An embedded heap is not called healthy if it takes more than this many times what is alive, and this much on top. */
const ROOMY = { times: 4, bytes: 48 * MB };

const placeOf = (file: string, line: number | null): string =>
  file.replace(/.*[\\/]/, '') + (line === null ? '' : `:${line}`);

/** Its first sentence, with its place named and without the full stop. */
function headline({ message, file, line, site }: Finding, run: Run): string {
  const name = run.sites?.[site ?? -1]?.function;
  const place = file === null ? (name ?? 'an unknown line') : placeOf(file, line);
  const [first] = message.split(/\.(?: |$)/);
  return first.replace(/this (line|function)/i, (_, unit) =>
    unit === 'function' && name && file ? `${name} (${place})` : place,
  );
}

/** Of a heap that has grown unchecked. Sampled survivors tell which line filled it. */
function doubtAbout(run: Run): string | undefined {
  const { traced, unconfirmed } = liveReadings(run);
  const [fromBytes, toBytes] = [unconfirmed.at(unconfirmed.length >> 2)?.bytes ?? 0, unconfirmed.at(-1)?.bytes ?? 0];
  if (run.liveHistory || traced.length >= UNTRACED.readings) return undefined;
  if (toBytes < Math.max(fromBytes + UNTRACED.bytes, UNTRACED.times * fromBytes)) return undefined;
  const main = run.sites?.find(({ file, liveBytes = 0 }) => file !== null && liveBytes > toBytes / 2);
  const source = main?.file ? `, mostly from ${placeOf(main.file, main.line)},` : '';
  return `no collection of the whole heap has shown whether the ${formatBytes(toBytes)} that has built up${source} is garbage`;
}

/** Profiles without a log tell of as many moments as there are of them, and growth takes more to show. */
function tooFewProfiles(run: Run): string | undefined {
  const moments = run.liveHistory?.timeMs.length ?? 1;
  if (run.basis.live !== 'sampled' || run.totals.pauses.count !== null || moments >= MIN_POINTS) return undefined;
  return `${moments === 1 ? 'One profile' : 'Two profiles'} cannot show a leak`;
}

/** The heap at one moment, and nothing over time. */
const isSnapshot = ({ totals, liveHistory }: Run): boolean => totals.pauses.count === null && !liveHistory;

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
  if (count === null)
    return unknown(`${tooFewProfiles(run) ?? 'No problem shows'}; this input does not record pauses.`);
  if (count === 0) return { level: 'healthy', text: 'The run is healthy: it never paused for a collection.' };
  const longest = `${count === 1 ? 'its one pause' : `the longest of ${plural(count, 'pause')}`} took ${formatMs(maxMs ?? 0)}`;
  if (throughput === null)
    return unknown(`No problem shows, but without a clock the share of time in collection is not known; ${longest}.`);
  const figures = `throughput is ${formatShare(throughput)}, and ${longest}`;
  if (isBriefProfile(run))
    return { level: 'healthy', text: `The run is healthy, as far as one so short can show: ${longest}.` };
  if (count < LEAST_PAUSES && throughput < HEALTHY_THROUGHPUT && (maxMs ?? 0) < UNBEARABLE_PAUSE_MS)
    return unknown(`There is too little to judge by: ${longest}.`);
  if (throughput < HEALTHY_THROUGHPUT || (maxMs ?? 0) >= UNBEARABLE_PAUSE_MS)
    return unknown(`No one cause stands out, but ${figures}.`);

  const doubt = doubtAbout(run);
  if (doubt) return unknown(`The run looks healthy, with a throughput of ${formatShare(throughput)}, but ${doubt}.`);
  return { level: 'healthy', text: `The run is healthy: ${figures}.` };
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

export function verdictOf(run: Run): Verdict {
  const worst = run.findings.at(0);
  if (worst && worst.severity !== 'info' && !worst.embeddedOnly) {
    // Nearly every busy program has a line that churns, and it must not hide what may be a leak.
    const doubt = worst.kind === 'allocation-churn' && doubtAbout(run);
    return { level: worst.severity, text: `${headline(worst, run)}${doubt ? `; and ${doubt}` : ''}.`, finding: 0 };
  }
  if (worst) {
    const caveat = tooFewProfiles(run);
    const opening = caveat ? `${caveat}, but` : 'Nothing serious shows, though';
    const text = worst.embeddedOnly
      ? `The program shows no problem of its own, but on the embedded collector ${run.collector?.name ?? ''}`
      : opening;
    return { level: 'info', text: `${text} ${lowerFirst(headline(worst, run))}.`, finding: 0 };
  }
  if (run.status === 'failed')
    return { level: 'unknown', text: 'The run failed, and showed no problem with memory until then.' };
  const [slowest] = joinedHeaps(run).toSorted((a, b) => (throughputOf(a) ?? 1) - (throughputOf(b) ?? 1));
  if (slowest) return { ...verdictOf(slowest), text: ofHeap(slowest, verdictOf(slowest).text) };
  return isMeasured(run) ? measuredHealth(run) : simulatedHealth(run);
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
