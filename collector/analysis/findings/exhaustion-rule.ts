/** The finding that the heap is full: the program died of it, or collections run on and free next to nothing. */
import { percentiles } from '../../run/columns/percentiles';
import { HEAP_AFTER, HEAP_BEFORE } from '../../run/counters';
import { formatCount, formatMs, formatPlace, formatShare, plural } from '../../run/format';
import { pauseCounter } from '../../run/pause-counter';
import { TRAIT } from '../../run/pauses';
import { isBeyondHeap, isMeasured, type OutOfMemory, type Run } from '../../run/run';
import { formatBytes } from '../../run/units';
import { cached } from '../queries/cached';
import { liveReadings } from '../statistics/live-readings';
import { has } from './cause-rules';
import { METASPACE } from './class-rule';
import { episodeOf, lineAt, rowAt, rowsWhere } from './episode';
import { onThisLine, reachedOtherLimit } from './other-limits';
import { heapLimitOf, ifKnown, type Rule, type Symptom } from './rule';

/** It takes this many collections in a row. */
const STREAK = 3;
/** A futile collection frees less than this share of the heap. */
const FUTILE_SHARE = 0.1;
/** Once the old generation is full, every collection is a full one and frees only the young: up to this share. */
const YOUNG_SHARE = 1 / 3;
/** A heap with this share of its limit alive is full. With the lesser share it is if it spends its time collecting. */
const FULL = { share: 0.9, lesserShare: 0.6, timeShare: 0.2 };

interface FullHeap extends Pick<Symptom, 'span' | 'logLine' | 'logFile' | 'evidence'> {
  /** Completes "The heap is full: ...". */
  readonly sign: string;
  readonly leftBytes: number;
}

function longestStreak(rows: readonly number[], continues: (row: number, first: number) => boolean): number[] {
  let longest: number[] = [];
  let streak: number[] = [];
  for (const row of rows) {
    if (!continues(row, streak[0] ?? row)) streak = [];
    if (continues(row, streak[0] ?? row) && streak.push(row) >= longest.length) longest = streak;
  }
  return longest;
}

function futileCollections(run: Run): FullHeap | undefined {
  const { pauses } = run;
  const [before, after] = [pauseCounter(run, HEAP_BEFORE), pauseCounter(run, HEAP_AFTER)];
  const traits = pauses?.traits;
  if (!pauses || !traits || !before || !after) return undefined;
  const limitBytes = heapLimitOf(run);
  const capacityBytes = limitBytes ?? run.totals.memory.peakReservedBytes ?? Infinity;
  const freed = (row: number): number => Math.max(0, 1 - after[row] / before[row]);
  const forLackOfRoom = (row: number): boolean =>
    (traits[row] & (TRAIT.full | TRAIT.explicit | TRAIT.metaspace)) === TRAIT.full;
  const fullRows = rowsWhere(pauses, forLackOfRoom);
  const isAmongFull = (row: number): boolean => [-2, -1, 1, 2].every((step) => traits[row + step] & TRAIT.full);
  // A heap that still grows from one collection to the next is not at its limit.
  const streakOf = (isFutile: (row: number) => boolean): number[] =>
    longestStreak(
      fullRows,
      (row, first) =>
        isFutile(row) &&
        after[row] >= FULL.lesserShare * capacityBytes &&
        before[row] <= (1 + FUTILE_SHARE) * before[first],
    );
  const futile = streakOf((row) => freed(row) < FUTILE_SHARE);
  const rows = futile.length >= STREAK ? futile : streakOf((row) => freed(row) < YOUNG_SHARE && isAmongFull(row));
  if (rows.length < STREAK) return undefined;
  const { totalMs, place } = episodeOf(pauses, rows);
  const leftBytes = after[rows[rows.length - 1]];
  // The median, since the program may lie idle in between.
  const shares = Float64Array.from(
    rows.slice(1),
    (row, at) => pauses.durationMs[rows[at]] / (pauses.startMs[row] - pauses.startMs[rows[at]]),
  );
  const timeShare = Math.min(1, percentiles(shares, [0.5])[0] ?? 0);
  if (timeShare < FULL.timeShare && !(leftBytes >= FULL.share * (limitBytes ?? NaN))) return undefined;
  const mostFreed = rows.reduce((most, row) => Math.max(most, freed(row)), 0);
  return {
    ...place,
    leftBytes,
    sign: `${formatCount(rows.length)} full collections in a row freed under ${Math.floor(100 * mostFreed) + 1}% each`,
    evidence: {
      'Time in those collections': formatMs(totalMs),
      'Their usual share of the time': formatShare(timeShare),
    },
  };
}

/** A concurrent collector has no full pauses to go by. */
function readingsAtLimit(run: Run): FullHeap | undefined {
  const { memory } = run;
  const { traced } = liveReadings(run);
  const fullBytes = FULL.share * (heapLimitOf(run) ?? NaN);
  const streak = longestStreak([...traced.keys()], (index) => traced[index].bytes >= fullBytes);
  if (!memory || streak.length < STREAK) return undefined;
  const [first, last] = [traced[streak[0]], traced[streak[streak.length - 1]]];
  const span = { from: memory.timeMs[first.row], to: memory.timeMs[last.row] };
  return {
    ...lineAt(run, span.from),
    span,
    leftBytes: last.bytes,
    sign: `${formatCount(streak.length)} collections in a row left it over ${formatShare(FULL.share)} full`,
    evidence: {},
  };
}

const fullHeapOf = cached((run: Run) => futileCollections(run) ?? readingsAtLimit(run));
const deathOf = ({ outOfMemory }: Run): Run['outOfMemory'] =>
  !outOfMemory || isBeyondHeap(outOfMemory) || METASPACE.test(outOfMemory.message) ? undefined : outOfMemory;

export const isOutOfRoom = (run: Run): boolean => (deathOf(run) ?? fullHeapOf(run)) !== undefined;

/** An embedded heap thrashes when it is at its limit, and does this much work for each byte that is allocated. */
const THRASHING = { reservedShare: 0.75, liveShare: 0.25, workPerByte: 1 };

function thrashing(run: Run): FullHeap | undefined {
  const { memory, pauses, allocations } = run.totals;
  const limitBytes = heapLimitOf(run) ?? Infinity;
  const leftBytes = memory.peakLiveBytes ?? 0;
  const workPerByte = (pauses.totalWork ?? 0) / (allocations.bytes ?? NaN);
  const isAtLimit = (memory.peakReservedBytes ?? 0) >= THRASHING.reservedShare * limitBytes;
  if (!isAtLimit || leftBytes < THRASHING.liveShare * limitBytes || !(workPerByte >= THRASHING.workPerByte))
    return undefined;
  return {
    leftBytes,
    sign: `the collector thrashes, with ${formatCount(pauses.totalWork ?? 0)} work in ${plural(pauses.count ?? 0, 'pause')}`,
    evidence: { 'Work for each KB allocated': formatCount(1024 * workPerByte) },
  };
}

/** A heap has recovered if it held under half as much, and this share of the run was still to come. */
const REST_SHARE = 0.15;

function hasRecovered(run: Run, { span, leftBytes = NaN }: Partial<FullHeap> = {}): boolean {
  const untilMs = (1 - REST_SHARE) * (run.totals.elapsedMs ?? NaN);
  return liveReadings(run).traced.some(({ row, bytes }) => {
    const timeMs = run.memory?.timeMs[row] ?? NaN;
    return bytes < leftBytes / 2 && timeMs > (span?.to ?? NaN) && timeMs < untilMs;
  });
}

/** A log's clock is coarser than its durations, so a pause can seem to end after the error that followed it. */
const ROUNDING_MS = 2;

/** The very last collection may come after the error has unwound the stack that held it all. */
function lastHeldBytes(run: Run, { timeMs }: OutOfMemory): number | undefined {
  const last = liveReadings(run)
    .traced.filter(({ row }) => (run.memory?.timeMs[row] ?? 0) <= timeMs + ROUNDING_MS)
    .slice(-STREAK);
  return last.length > 0 ? Math.max(...last.map(({ bytes }) => bytes)) : undefined;
}

/** A heap that held under this share of its room, or of the allocation that failed, was not what was lacking. */
const NEARLY_EMPTY_SHARE = 0.25;

function wasNearlyEmpty(run: Run, { timeMs, requestBytes = NaN }: OutOfMemory, leftBytes = NaN): boolean {
  const { pauses } = run;
  const { peakAllocatedBytes, peakReservedBytes } = run.totals.memory;
  if ((peakAllocatedBytes ?? NaN) < NEARLY_EMPTY_SHARE * requestBytes) return true;
  // Only a collection of the whole heap, just before, shows what it held.
  const wasTraced = pauses !== undefined && has(pauses, rowAt(pauses, timeMs), TRAIT.full);
  return wasTraced && leftBytes < NEARLY_EMPTY_SHARE * (heapLimitOf(run) ?? peakReservedBytes ?? NaN);
}

export const heapExhausted: Rule = (run, earlier) => {
  const died = deathOf(run);
  const full = isMeasured(run) ? fullHeapOf(run) : thrashing(run);
  if (!died && !full) return reachedOtherLimit(run);
  const { sign, leftBytes = died && lastHeldBytes(run, died), evidence, ...place } = full ?? {};
  const limitBytes = heapLimitOf(run);
  const leak = earlier.get('growing-live-set')?.find(({ title, severity }) => !title && severity !== 'info');
  const isOver = !died && hasRecovered(run, full);
  const level =
    leftBytes === undefined
      ? []
      : `${formatBytes(leftBytes)}${limitBytes ? ` of ${formatBytes(limitBytes)}` : ''} ${isOver ? 'stayed' : 'stays'} in use`;
  const isOneTooLarge = died && !full && !leak && wasNearlyEmpty(run, died, leftBytes);
  const signs =
    [sign ?? [], level].flat().join(', and ') + (isOneTooLarge ? ', so one allocation was probably too large' : '');
  const site = leak ? leak.site : died?.site;
  // In a heap that was filled, the line that found no room is mostly a bystander.
  const failedAt = died?.source;
  const source = isOneTooLarge ? failedAt : undefined;
  const why = leak ? ` after a leak${site === undefined ? '' : ' from this line'}` : onThisLine({ site, source });
  return [
    {
      ...(died && { title: 'Out of memory', span: { from: 0, to: died.timeMs } }),
      ...place,
      ...(died?.logLine && { logLine: died.logLine, logFile: undefined }),
      site,
      source,
      retention: leak?.retention,
      severity: 'critical',
      cost: { amount: leftBytes ?? limitBytes ?? 0, unit: 'bytes', share: 1 },
      message: `${died ? 'The program ran out of memory' : isOver ? 'The heap was full for a time' : 'The heap is full'}${why}${signs && `: ${signs}`}.`,
      // A larger heap only puts off the end of a leak.
      topic: isOneTooLarge ? 'large-allocation' : leak && (leak.topic ?? 'growing-live-set'),
      evidence: {
        ...evidence,
        'Heap limit': ifKnown(limitBytes, formatBytes),
        'Failed at': failedAt?.file && !source ? formatPlace(failedAt.file, failedAt.line) : undefined,
        Error: died?.message,
      },
    },
  ];
};
