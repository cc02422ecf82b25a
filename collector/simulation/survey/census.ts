/** Counts what the heap holds after the final collection, by site. */
import type { Heap } from '../../gc/heap/heap';
import { serialOf, siteOf, sizeOf } from '../../gc/heap/layout';
import type { SiteHistory } from '../../run/sites';
import { forEachObjectIn, surveyArenas } from './arena-survey';
import { Births } from './births';
import { Reachability } from './reachability';

/** The arrays are indexed by site, but for the last. Bytes are those asked for. */
export interface Census {
  readonly objects: Float64Array;
  readonly bytes: Float64Array;
  /** Held but unreachable: the gap between the greatest fixed point, which counting finds, and the least. */
  readonly cyclicBytes: Float64Array;
  /** By the entry of the site history in which the objects were born. */
  readonly bytesByBirth: Float64Array;
}

export function takeCensus(heap: Heap, history: SiteHistory): Census {
  const [objects, bytes, cyclicBytes] = Array.from({ length: 3 }, () => new Float64Array(heap.sites.sources.length));
  const bytesByBirth = new Float64Array(history.site.length);
  const births = new Births(history);
  const reachable = heap.plan.collectsCycles ? undefined : new Reachability(heap);
  for (const arena of surveyArenas(heap)) {
    forEachObjectIn(heap, arena, (ref) => {
      const site = siteOf(heap.words, ref);
      const sizeBytes = sizeOf(heap.words, ref);
      objects[site]++;
      bytes[site] += sizeBytes;
      bytesByBirth[births.entryOf(site, serialOf(heap.words, ref))] += sizeBytes;
      if (reachable?.has(ref) === false) cyclicBytes[site] += sizeBytes;
    });
  }
  return { objects, bytes, cyclicBytes, bytesByBirth };
}
