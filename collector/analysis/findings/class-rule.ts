/** Findings about the space that holds a runtime's classes. */
import { plural } from '../../run/format';
import type { MemorySeries } from '../../run/memory';
import { TRAIT } from '../../run/pauses';
import type { Run } from '../../run/run';
import { NO_SITE } from '../../run/sites';
import { formatBytes, MB } from '../../run/units';
import { blame, HABIT, has } from './cause-rules';
import { growthOf, type Point } from './growth';
import { ifKnown, LONG_STOP_MS, type Rule, START_UP_MS, timeCost, timeWords } from './rule';

export const METASPACE = /metaspace|perm ?gen|class space/i;
/** Classes pile up when they grow steadily by this much, and by this share of where they end. */
const CLASS_GROWTH = { bytes: 16 * MB, share: 0.25 };
/** The types of the objects that define classes. */
const LOADER = /ClassLoader$/;

/** Where classes are kept, by the runtime's own name for it. */
export function classSpaceOf(memory: MemorySeries | undefined): { readonly name: string; readonly points: Point[] } {
  const { name = 'Metaspace', allocatedBytes = [] } = memory?.offHeap?.find((each) => METASPACE.test(each.name)) ?? {};
  const points = Array.from(allocatedBytes, (bytes, row) => {
    const timeMs = memory?.timeMs[row] ?? NaN;
    return { at: timeMs, timeMs, bytes };
  });
  return { name, points: points.filter(({ bytes }) => bytes > 0) };
}

/** The line that made several class loaders which are still there. */
const loaderSite = ({ retention }: Run): number | undefined =>
  retention?.find(({ site, type, objects }) => site !== NO_SITE && objects >= HABIT && LOADER.test(type ?? ''))?.site;

export const metaspacePressure: Rule = (run) => {
  const { memory, outOfMemory } = run;
  const { name, points } = classSpaceOf(memory);
  const [firstBytes, lastBytes] = [points.at(0)?.bytes ?? NaN, points.at(-1)?.bytes ?? NaN];
  const growth = growthOf(points, Math.max(CLASS_GROWTH.bytes, CLASS_GROWTH.share * lastBytes));
  const found = blame(run, TRAIT.metaspace);
  const isFull =
    METASPACE.test(outOfMemory?.message ?? '') || found?.rows.some((row) => has(found.pauses, row, TRAIT.lastResort));
  const leaks = growth !== undefined && growth.to.timeMs > START_UP_MS;
  const presses = found && (found.collections >= HABIT || found.longestMs >= LONG_STOP_MS || growth !== undefined);
  if (!isFull && !leaks && !presses) return [];

  const grew = lastBytes > firstBytes ? ` as it grew from ${formatBytes(firstBytes)} to ${formatBytes(lastBytes)}` : '';
  const symptom = found?.symptom ?? {
    severity: 'warning',
    cost: timeCost(run, 0),
    evidence: {},
    span: growth && { from: growth.from.timeMs, to: growth.to.timeMs },
  };
  const site = isFull || growth ? loaderSite(run) : undefined;
  const sentences = [
    isFull && `${name} is full, and collections no longer free it.`,
    leaks && `${name} never levels off: classes took ${formatBytes(growth.bytes)} more, and were not unloaded.`,
    found &&
      `${name}, not the heap, set off ${plural(found.collections, 'collection')}${grew}, which took ` +
        `${timeWords(symptom.cost)}.`,
    site !== undefined && 'Class loaders that were made on this line are still there.',
  ];
  return [
    {
      ...symptom,
      ...((isFull || leaks) && { severity: isFull ? 'critical' : 'warning', topic: 'class-leak' }),
      ...(isFull && { cost: { amount: lastBytes || 0, unit: 'bytes', share: 1 } }),
      site,
      message: sentences.filter(Boolean).join(' '),
      evidence: {
        ...symptom.evidence,
        [`${name} at the end`]: ifKnown(lastBytes, formatBytes),
      },
    },
  ];
};
