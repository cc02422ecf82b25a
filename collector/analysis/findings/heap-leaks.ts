/** Leaks that show in the level of a runtime's whole heap, or of the memory beside it. */
import { sum } from '../../run/columns/sum';
import { formatCount } from '../../run/format';
import type { Run } from '../../run/run';
import { NO_SITE, type Retention } from '../../run/sites';
import { liveReadings } from '../statistics/live-readings';
import { METASPACE } from './class-rule';
import { isOutOfRoom } from './exhaustion-rule';
import type { Growth } from './growth';
import { growthIn, pointsOf, provedGrowth } from './heap-growth';
import { leak, outgrowsHeap } from './leak';
import { START_UP_MS, type Symptom, topSites } from './rule';
import { survivorGrowth } from './survivor-growth';

/** A line is named when this many of its sampled objects are alive, born over this share of the growth. */
const WITNESS = { objects: 3, share: 0.5 };

/** The survivors that hold most of the growth, or were born all through it. */
function witnessOf({ retention = [] }: Run, { from, to, bytes }: Growth): number {
  const birthsIn = ({ birthsMs = [] }: Retention): number[] =>
    birthsMs.filter((ms) => ms >= from.timeMs && ms <= to.timeMs);
  // The survivors may have been reported before the growth ended.
  const latestMs = retention.reduce((latest, each) => Math.max(latest, birthsIn(each).at(-1) ?? 0), 0);
  const fits = (each: Retention): boolean => {
    const births = birthsIn(each);
    const spreadMs = births[births.length - 1] - births[0];
    return (
      (each.retainedBytes ?? 0) >= WITNESS.share * bytes ||
      (births.length >= WITNESS.objects && spreadMs >= WITNESS.share * (latestMs - from.timeMs))
    );
  };
  const named = retention.findIndex((each) => fits(each) && each.site !== NO_SITE);
  return named < 0 ? retention.findIndex(fits) : named;
}

/** The line without which the program did not allocate half of the growth. */
function soleSource(run: Run, { bytes }: Growth): number {
  const [top] = topSites(run, (site) => (site.file === null ? 0 : site.bytes), bytes / 2);
  const allBytes = sum((run.sites ?? []).map((site) => site.bytes));
  return top && allBytes - top.amount < bytes / 2 ? top.id : NO_SITE;
}

function leakInHeap(run: Run, growth: Growth, reservedBytes: number, retention = witnessOf(run, growth)): Symptom {
  const { site: witnessed = NO_SITE, type } = run.retention?.[retention] ?? {};
  const site = witnessed === NO_SITE ? soleSource(run, growth) : witnessed;
  const chiefly = site === NO_SITE ? type : 'from this line';
  const subject = `Live objects${chiefly ? `, above all ${chiefly},` : ''}`;
  const { from, to, bytes } = growth;
  // Survivors leave no doubt that it matters, however roomy the heap.
  const wholeBytes = retention < 0 ? reservedBytes : to.bytes;
  const isBuilding = run.memory?.clockBytes !== undefined && bytes >= (to.at - from.at) / 2;
  const { traced } = liveReadings(run);
  const isUnproved = !isOutOfRoom(run) && retention < 0 && to.timeMs < START_UP_MS;
  // That is what any batch does which builds its result and then ends.
  const isGone = isUnproved && (traced.at(-1)?.bytes ?? Infinity) <= from.bytes;
  const { message, evidence, ...symptom } = leak(run, growth, { subject, wholeBytes, retention, isBuilding, isGone });
  const mayBeStarting = isUnproved && !isGone && from.timeMs < to.timeMs / 4;
  return {
    ...symptom,
    ...(site !== NO_SITE && { site }),
    message:
      message + (mayBeStarting ? ' A program that is still starting up grows too: a longer run would tell.' : ''),
    evidence: { ...evidence, 'Collections of the whole heap': formatCount(traced.length) },
  };
}

export function leaksOfHeap(run: Run): Symptom[] {
  const { memory, totals } = run;
  if (!memory) return [];
  const wholeBytes = totals.memory.peakReservedBytes ?? totals.memory.peakAllocatedBytes ?? 0;
  const proved = provedGrowth(run, memory);
  const { growth: inHeap = proved, retention } = (!proved && run.retention && survivorGrowth(run, memory)) || {};
  const beside = (memory.offHeap ?? []).flatMap(({ name, allocatedBytes }): Symptom[] => {
    const readings = liveReadings(run).traced.map(({ row }) => ({ row, bytes: allocatedBytes[row] }));
    const growth = METASPACE.test(name)
      ? undefined
      : growthIn(pointsOf(memory, readings).filter(({ bytes }) => bytes >= 0));
    if (!growth) return [];
    const holder = run.retention?.findIndex(({ retainedBytes }) => outgrowsHeap(run, retainedBytes)) ?? -1;
    const site = run.retention?.[holder]?.site ?? NO_SITE;
    const subject = `Objects outside the heap (${name})`;
    const told = { subject, wholeBytes: wholeBytes + growth.to.bytes, retention: holder, isOffHeap: true };
    return [{ ...leak(run, growth, told), ...(site !== NO_SITE && { site }) }];
  });
  return [...(inHeap ? [leakInHeap(run, inHeap, wholeBytes, retention)] : []), ...beside];
}
