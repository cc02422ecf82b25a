/** How growth is told, whether it is a line's or the whole heap's. */
import { formatCount, formatMs, formatPlace } from '../../run/format';
import { isMeasured, type Run } from '../../run/run';
import type { Retention } from '../../run/sites';
import { formatBytes, MB } from '../../run/units';
import { lineAt } from './episode';
import { isOutOfRoom } from './exhaustion-rule';
import type { Growth } from './growth';
import { costOf, heapLimitOf, ifKnown, type Symptom } from './rule';

/** Of the peak memory. */
export const WARNING_SHARE = 0.05;
const PATH_STEPS = 5;

/** `SESSIONS → table → value`. */
export function pathWords({ path }: Retention): string {
  const names = path.map(({ name, repeats = 1 }) => (repeats > 1 ? `${name} ×${formatCount(repeats)}` : name));
  return (names.length > PATH_STEPS ? [...names.slice(0, PATH_STEPS - 1), '…', ...names.slice(-1)] : names).join(' → ');
}

function holderWords(holder: Retention | undefined, grownBytes: number): string {
  if (!holder || holder.path.length === 0) return 'Something still refers to them.';
  const { file, line } = holder.path.find(({ source }) => source)?.source ?? {};
  const held = `held by ${pathWords(holder)}${file && line ? ` (${formatPlace(file, line)})` : ''}.`;
  if (!holder.retainedBytes) return `They are ${held}`;
  const size = formatBytes(holder.retainedBytes);
  return holder.retainedBytes < grownBytes / 2 ? `${size} of them are ${held}` : `They retain ${size}, and are ${held}`;
}

/** What outgrew the whole heap is mostly beside it, as Buffers are. */
export const outgrowsHeap = ({ memory, totals }: Run, bytes: number | null): boolean =>
  memory?.offHeap !== undefined && (bytes ?? 0) > (totals.memory.peakAllocatedBytes ?? Infinity);

interface Told {
  /** Opens the message. */
  readonly subject: string;
  /** The memory that the growth is a share of. */
  readonly wholeBytes: number;
  /** Indexes the Run's `retention`; -1 for none. */
  readonly retention?: number;
  /** The program keeps most of what it allocates, so the growth may well be meant. */
  readonly isBuilding?: boolean;
  /** A later collection found it all dead. */
  readonly isGone?: boolean;
  /** The heap's limit does not bound it. */
  readonly isOffHeap?: boolean;
}

export function leak(run: Run, growth: Growth, told: Told): Symptom {
  const { subject, wholeBytes, retention = -1, isBuilding, isGone, isOffHeap } = told;
  const { from, to, bytes, released } = growth;
  const cost = costOf(bytes, 'bytes', wholeBytes);
  const ms = isMeasured(run) && run.missing.time === undefined ? to.timeMs - from.timeMs : NaN;
  const roomBytes = isOffHeap ? NaN : (heapLimitOf(run) ?? NaN) - to.bytes;
  // A block from malloc lasts until it is freed, whether or not anything refers to it.
  const why = run.program
    ? `The program ${released ? 'frees them only at its end' : 'does not free them'}.`
    : holderWords(run.retention?.[retention], bytes);
  const reading = isGone
    ? 'and were let go before the end. That is a leak only if the program is meant to run on.'
    : `${isBuilding ? 'which is a leak unless they are meant to be kept' : 'as a leak does'}. ${why}`;
  return {
    severity: isGone || cost.share < WARNING_SHARE ? 'info' : isOutOfRoom(run) ? 'critical' : 'warning',
    ...lineAt(run, to.timeMs),
    ...((isBuilding || isGone) && { title: 'The live set keeps growing' }),
    ...(run.program && { topic: 'never-freed' }),
    ...(isOffHeap && { topic: 'off-heap-leak' }),
    cost,
    span: { from: from.timeMs, to: to.timeMs },
    ...(retention >= 0 && { retention }),
    message:
      `${subject} grew from ${formatBytes(from.bytes)} to ${formatBytes(to.bytes)}${ms > 0 ? ` in ${formatMs(ms)}` : ''} ` +
      `without levelling off, ${reading}`,
    evidence: {
      Growth: formatBytes(bytes),
      Rate: ifKnown((1000 * bytes) / ms, (rate) =>
        rate < MB ? `${formatBytes(3600 * rate)}/h` : `${formatBytes(rate)}/s`,
      ),
      'At that rate the heap is full in':
        roomBytes > 0 && !isOutOfRoom(run) ? ifKnown((roomBytes * ms) / bytes, formatMs) : undefined,
      Released: released ? 'only at the end' : undefined,
    },
  };
}
