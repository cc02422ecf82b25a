/** Whether a JVM ran out of memory. It does not record an OutOfMemoryError that the program is left to handle. */
import { TRAIT } from '../../../run/pauses';
import type { Run } from '../../../run/run';
import { NO_STACK } from '../../../run/stacks';
import type { SiteIndex } from '../../allocation-log';
import { DIRECT_BUFFERS, isForDirectMemory } from './direct-buffers';
import { endOf, type Pause } from './pauses';
import type { Recording } from './recording';

/** A last resort that frees less than this share of the heap has not made room. */
const NOTHING_FREED = 0.001;

/** The JVM throws one after such a pause. */
function madeNoRoom({ traits, collection: { before, after, request } }: Pause, limitBytes = Infinity): boolean {
  if ((request?.bytes ?? 0) > limitBytes) return true;
  if (!(traits & TRAIT.lastResort) || traits & TRAIT.metaspace || !before || !after) return false;
  if (after.usedBytes + (request?.bytes ?? 0) > limitBytes) return true;
  return (
    before.usedBytes - after.usedBytes < NOTHING_FREED * before.usedBytes &&
    after.committedBytes <= before.committedBytes
  );
}

const siteOf = (pause: Pause | undefined, index: SiteIndex): { site?: number } =>
  pause && pause.triggerStack !== NO_STACK ? { site: index.siteOf(pause.triggerStack) } : {};

/** On the recording's own clock. */
export function deathOf(
  { facts, directBuffers }: Recording,
  pauses: readonly Pause[],
  index: SiteIndex,
): Run['outOfMemory'] {
  const fatal = pauses.find((pause) => madeNoRoom(pause, facts.runtime.heapLimitBytes));
  const known = facts.exhaustion ?? (fatal && { timeMs: endOf(fatal), message: 'OutOfMemoryError: Java heap space' });
  if (known) return { ...known, ...siteOf(fatal, index) };

  const asked = pauses.find(
    ({ traits, triggerStack }) => traits & TRAIT.explicit && isForDirectMemory(index.stacks, triggerStack),
  );
  if (!asked || !directBuffers.stayFullAfter(endOf(asked))) return undefined;
  const message = 'OutOfMemoryError: Direct buffer memory';
  return { timeMs: endOf(asked), message, space: DIRECT_BUFFERS, ...siteOf(asked, index) };
}
