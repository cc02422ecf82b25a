/** What holds the objects of a site: a shortest path from a root to one of them, told by the sites along it. */
import type { Heap } from '../../gc/heap/heap';
import { type Ref, type SiteId, siteOf } from '../../gc/heap/layout';
import type { Retention, RetentionStep } from '../../run/sites';
import { forEachObjectIn, surveyArenas } from './arena-survey';
import { Reachability } from './reachability';

/** A longer path is cut in the middle. */
const MAX_STEPS = 16;

function stepsThrough({ words, sites }: Heap, holders: readonly Ref[]): RetentionStep[] {
  const runs: { site: SiteId; repeats: number }[] = [];
  for (const holder of holders) {
    const last = runs.at(-1);
    if (last?.site === siteOf(words, holder)) last.repeats++;
    else runs.push({ site: siteOf(words, holder), repeats: 1 });
  }
  const steps = runs.map(({ site, repeats }): RetentionStep => {
    const { file, line, function: name } = sites.sources[site];
    const source = { file, line, function: name };
    return {
      name: line === null ? 'an object' : `an object from line ${line}`,
      source,
      ...(repeats > 1 && { repeats }),
    };
  });
  return steps.length > MAX_STEPS
    ? [...steps.slice(0, MAX_STEPS / 2), { name: '…' }, ...steps.slice(-MAX_STEPS / 2)]
    : steps;
}

/** Call it after the final collection. A site whose objects the roots hold themselves is left out. */
export function findHolders(heap: Heap, sites: readonly SiteId[]): Retention[] {
  if (sites.length === 0) return [];
  const reachable = new Reachability(heap);
  const objectsOf = new Map(sites.map((site) => [site, [] as Ref[]]));
  for (const arena of surveyArenas(heap)) {
    forEachObjectIn(heap, arena, (ref) => reachable.has(ref) && objectsOf.get(siteOf(heap.words, ref))?.push(ref));
  }
  return [...objectsOf].flatMap(([site, objects]) => {
    if (objects.length === 0) return [];
    // The first and the last are the likeliest to be held in some other way than the rest.
    const { root, objects: path } = reachable.pathTo(objects[objects.length >> 1]);
    const steps = stepsThrough(heap, path.slice(0, -1));
    return steps.length > 0
      ? [{ site, type: null, objects: objects.length, retainedBytes: null, root, path: steps }]
      : [];
  });
}
