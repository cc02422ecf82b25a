/**
 * Joins the snapshot to the samples: which function allocated what a holder keeps. Tracking every object would tell
 * exactly, at more than twice the CPU time. Instead, a function must have allocated enough objects of the sizes that
 * are kept.
 */
import { sum } from '../../../run/columns/sum';
import { NO_STACK, type StackTable } from '../../../run/stacks';
import type { SiteIndex } from '../../allocation-log';
import type { HeldHeap, Holder } from '../snapshot/holders';
import type { Births, Samples } from './samples';

/** Larger objects vary in size, and are matched in classes that each span this ratio. */
const EXACT_SIZE_BYTES = 256;
const CLASS_RATIO = 1.5;
/** A class weighs as much as the samples that it should have had, up to this many. That of the members weighs double. */
const ENOUGH_SAMPLES = 12;
/** Sampling error alone can make what was allocated seem this many times more, or less, than what is kept. */
export const SAMPLING_SLACK = 1.5;

/** How many objects of each size a holder has. A Buffer's bytes are never sampled, and an array is with its elements. */
export type Sizes = ReadonlyMap<number, number>;

export function sizesHeld(heap: HeldHeap, holders: readonly Holder[]): Sizes[] {
  const { graph } = heap;
  const sizes = new Map(holders.map((holder) => [holder, new Map<number, number>()]));
  for (const node of heap.paths.order) {
    const counts = sizes.get(heap.holderOf(node));
    const sizeBytes = graph.sizeBytes[node];
    if (counts && sizeBytes > 0 && graph.typeOf(node) !== 'native' && graph.nameOf(node) !== 'Array')
      counts.set(sizeBytes, (counts.get(sizeBytes) ?? 0) + 1);
  }
  return [...sizes.values()];
}

export const bytesOf = (sizes: Sizes): number => sum(Array.from(sizes, ([sizeBytes, count]) => sizeBytes * count));
export const bytesBorn = (births: Births): number => sum(births.map(([, bytes]) => bytes));
export const accountsFor = (births: Births, keptBytes: number): boolean =>
  births.length > 0 && bytesBorn(births) * SAMPLING_SLACK >= keptBytes;

/** A function's samples, and those of its callers from when its own have ceased, as they do once it is inlined. */
export function withInlined(own: Births, all: Births, { parent }: StackTable): Births {
  const lastBytes = own.reduce((last, [clockBytes]) => Math.max(last, clockBytes), 0);
  const callers = new Set<number>();
  for (const [, , stack] of own)
    for (let at = parent[stack]; at !== NO_STACK && !callers.has(at); at = parent[at]) callers.add(at);
  return [...own, ...all.filter(([clockBytes, , stack]) => clockBytes > lastBytes && callers.has(stack))];
}

const classOf = (sizeBytes: number): number =>
  sizeBytes <= EXACT_SIZE_BYTES ? sizeBytes : -Math.round(Math.log(sizeBytes) / Math.log(CLASS_RATIO));

/** 1 if a function allocated as much as is kept. One that allocated far more may match by chance. */
const fitOf = (ratio: number): number =>
  Math.min(1, ratio * SAMPLING_SLACK) / (1 + Math.max(0, Math.log(ratio / SAMPLING_SLACK)) / 3);

/** For each site, from 0 to 1: how well what it allocated accounts for these objects. */
export function fitsBySize(sizes: Sizes, memberBytes: number, samples: Samples, index: SiteIndex): Map<number, number> {
  const classes = new Map<number, Map<number, number>>();
  for (const [sizeBytes, count] of sizes) {
    classes.set(classOf(sizeBytes), (classes.get(classOf(sizeBytes)) ?? new Map()).set(sizeBytes, count));
  }
  const fits = new Map<number, number>();
  let totalWeight = 0;
  for (const [key, alike] of classes) {
    const heldBytes = bytesOf(alike);
    const expected = Math.min(sum([...alike.values()]), heldBytes / (samples.bytes / samples.count));
    const weight = Math.min(ENOUGH_SAMPLES, expected) * (key === classOf(memberBytes) ? 2 : 1);
    totalWeight += weight;
    if (!(expected >= 1)) continue;
    for (const [site, births] of samples.ofSizes(alike.keys(), index)) {
      fits.set(site, (fits.get(site) ?? 0) + weight * fitOf(bytesBorn(births) / heldBytes));
    }
  }
  return new Map(Array.from(fits, ([site, fit]) => [site, fit / totalWeight]));
}
