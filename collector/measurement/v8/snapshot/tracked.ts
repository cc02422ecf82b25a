/** The stacks of a snapshot that was taken with `--track-heap-objects`, which knows what allocated each object. */
import { NO_STACK } from '../../../run/stacks';
import type { CallStacks } from '../call-tree';
import type { HeldHeap, Holder } from './holders';

/** For each node, its stack. Nothing if allocations were not tracked. */
export function trackedStacks({ graph }: HeldHeap, stacks: CallStacks): Int32Array | undefined {
  if (graph.traces.length === 0 || graph.traceId.length === 0) return undefined;
  const made: number[] = [];
  for (const { parent, frame } of graph.traces) made.push(parent >= 0 ? stacks.call(made[parent], frame) : NO_STACK);
  const byId = new Map(graph.traces.map(({ id }, index) => [id, made[index]]));
  return graph.traceId.map((id) => byId.get(id) ?? NO_STACK);
}

/** For each holder, the site that allocated most of its objects. */
export function trackedSites(heap: HeldHeap, siteOf: (node: number) => number): Map<Holder, number> {
  const counts = new Map(heap.holders.map((holder) => [holder, new Map<number, number>()]));
  for (const node of heap.paths.order) {
    const bySite = counts.get(heap.holderOf(node));
    const site = siteOf(node);
    if (site > 0) bySite?.set(site, (bySite.get(site) ?? 0) + 1);
  }
  return new Map(Array.from(counts, ([holder, bySite]) => [holder, [...bySite].sort((a, b) => b[1] - a[1])[0]?.[0]]));
}
