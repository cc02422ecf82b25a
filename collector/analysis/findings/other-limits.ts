/** The finding that a program ran out of something other than its heap, which a larger heap would not cure. */
import type { AdviceTopic } from '../../run/finding';
import { isBeyondHeap, type OutOfMemory, type Run } from '../../run/run';
import type { Symptom } from './rule';

interface Wording {
  readonly title: string;
  /** Follows "The program". */
  readonly what: string;
  readonly topic: AdviceTopic;
}

const LIMITS: Record<NonNullable<OutOfMemory['limit']>, Wording> = {
  threads: { title: 'Out of threads', what: 'could not start another thread', topic: 'thread-limit' },
  native: { title: 'Out of memory', what: 'was refused memory by the operating system', topic: 'native-limit' },
  length: {
    title: 'Too large an array',
    what: 'asked for a longer array or string than can exist',
    topic: 'length-limit',
  },
};

export const onThisLine = ({ site, source }: Pick<Symptom, 'site' | 'source'>): string =>
  site === undefined && source === undefined ? '' : ' on this line';

export function reachedOtherLimit({ outOfMemory, memory }: Run): Symptom[] {
  if (!outOfMemory || !isBeyondHeap(outOfMemory)) return [];
  const { space, limit, site, source, logLine, timeMs, message } = outOfMemory;
  const heldBytes = memory?.offHeap?.find(({ name }) => name === space)?.allocatedBytes.at(-1) || 0;
  const { title, what, topic }: Wording = limit
    ? LIMITS[limit]
    : { title: 'Out of memory', what: `ran out of memory outside the heap (${space})`, topic: 'off-heap-leak' };
  return [
    {
      ...{ title, topic, site, source, logLine },
      severity: 'critical',
      cost: { amount: heldBytes, unit: 'bytes', share: 1 },
      span: { from: 0, to: timeMs },
      message: `The program ${what}${onThisLine(outOfMemory)}${heldBytes > 0 ? ': a collection did not make room' : ''}.`,
      evidence: { Error: message },
    },
  ];
}
