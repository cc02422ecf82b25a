/** A `.heapsnapshot` as a Run: what is alive, by the stack that allocated it or else by the path that keeps it. */
import { openInput } from '../../../files/input/open';
import type { Span } from '../../../run/columns/search';
import { ROOT } from '../../../run/dominators';
import { NO_SITE } from '../../../run/sites';
import { StackBuilder } from '../../../run/stack-builder';
import { NO_STACK } from '../../../run/stacks';
import { AllocationLog, SiteIndex } from '../../allocation-log';
import type { ProfileFormat } from '../../runtime';
import { CallStacks } from '../call-tree';
import { fileOf, Frames, NAMES_FUNCTIONS } from '../frames';
import { stillRun } from '../still-run';
import { HeldHeap, type Holder } from './holders';
import { readHeapGraph } from './read';
import { type Holding, holdingOf, mainHolders } from './retention';
import { trackedSites, trackedStacks } from './tracked';

const ONE_MOMENT =
  'A snapshot shows what is alive at one moment, so "allocated" is that too. To see what grows, compare two.';
const BY_PATH =
  'It does not say what allocated an object, unless Node ran with --track-heap-objects. Each stack is instead the ' +
  'path that keeps the objects, and then their type; a site is the variable at which the path starts.';

/** About the shares of the time that a large snapshot's stages take. Adding up its objects takes the rest. */
const READING: Span = { from: 0, to: 0.45 };
const DIVIDING: Span = { from: READING.to, to: 0.85 };

/** Only the steps that lead to the holder, so that it has the same stack in two snapshots whatever it holds. */
function pathStack(builder: StackBuilder, frames: Frames, { head, script }: Holding): number {
  const file = fileOf(script ?? '');
  const names = head.length > 0 ? head.map(({ name }) => name) : ['(roots)'];
  const [first, ...rest] = names.map((name, index) => frames.frame(index === 0 ? file : null, null, name));
  const start = first.origin === 'library' ? ({ ...first, origin: 'program' } as const) : first;
  return [start, ...rest].reduce((parent, frame) => builder.node(parent, builder.frame(frame)), NO_STACK);
}

interface Amount {
  count: number;
  bytes: number;
}

/** The objects of each stack and type. */
function tally(
  { graph, naming, paths }: HeldHeap,
  stackOf: (node: number) => number,
): Map<number, Map<string, Amount>> {
  const stacks = new Map<number, Map<string, Amount>>();
  for (const node of paths.order) {
    if (graph.sizeBytes[node] === 0) continue;
    const [stack, type] = [stackOf(node), naming.typeOf(node)];
    let types = stacks.get(stack);
    if (!types) stacks.set(stack, (types = new Map()));
    let amount = types.get(type);
    if (!amount) types.set(type, (amount = { count: 0, bytes: 0 }));
    amount.count++;
    amount.bytes += graph.sizeBytes[node];
  }
  return stacks;
}

export const HEAP_SNAPSHOT: ProfileFormat = {
  name: 'heapsnapshot',
  title: 'V8 .heapsnapshot',
  kind: 'profile',
  detect: ({ headText }) => /^\s*\{\s*"snapshot"\s*:\s*\{/.test(headText) && headText.includes('"node_fields"'),

  async read(input, request, { listener }) {
    const during =
      ({ from, to }: Span) =>
      (share: number): void =>
        listener.progress(from + share * (to - from));
    const graph = await readHeapGraph(await openInput(input.path, { ...listener, progress: during(READING) }));
    const heap = new HeldHeap(graph, during(DIVIDING));
    listener.progress(DIVIDING.to);
    const builder = new StackBuilder();
    const frames = new Frames(request.workspaceRoots);
    const tracked = trackedStacks(heap, new CallStacks(builder, frames));
    const pathStacks = new Map<Holder, number>(
      tracked ? [] : heap.holders.map((holder) => [holder, pathStack(builder, frames, holdingOf(heap, holder))]),
    );

    const log = new AllocationLog();
    let objects = 0;
    for (const [stack, types] of tally(
      heap,
      (node) => tracked?.[node] ?? pathStacks.get(heap.holderOf(node)) ?? NO_STACK,
    )) {
      for (const [type, { count, bytes }] of types) {
        const leaf = tracked ? stack : builder.node(stack, builder.frame(frames.frame(null, null, `(${type})`)));
        log.add({ timeMs: 0, stack: leaf, type, count, bytes, liveBytes: bytes });
        objects += count;
      }
    }
    const index = new SiteIndex(builder.table());
    const sites = tracked
      ? trackedSites(heap, (node) => index.siteOf(tracked[node]))
      : new Map(Array.from(pathStacks, ([holder, stack]) => [holder, index.siteOf(stack)]));
    const retention = mainHolders(heap).map((holder) => ({
      site: sites.get(holder) ?? NO_SITE,
      ...holdingOf(heap, holder).retention,
    }));

    const bytes = heap.paths.weightBytes[ROOT];
    const run = stillRun(input, request, this.name, [ONE_MOMENT, tracked ? NAMES_FUNCTIONS : BY_PATH]);
    return {
      ...run,
      ...log.parts(index),
      retention,
      basis: { allocations: 'exact', live: 'exact' },
      totals: { ...run.totals, allocations: { count: objects, bytes }, live: { objects, bytes } },
    };
  },
};
