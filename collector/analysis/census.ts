/** Counts what the heap holds after the final collection, by site. */
import type { Heap } from '../heap/heap';
import { siteOf, sizeOf } from '../heap/layout';
import { forEachObjectIn, surveyArenas } from './arena-survey';
import { Reachability } from './reachability';

/** Each array is indexed by site. Bytes are those asked for. */
export interface Census {
  readonly objects: Float64Array;
  readonly bytes: Float64Array;
  /** Held but unreachable: the gap between the greatest fixed point, which counting finds, and the least. */
  readonly cyclicBytes: Float64Array;
}

export function takeCensus(heap: Heap): Census {
  const [objects, bytes, cyclicBytes] = Array.from({ length: 3 }, () => new Float64Array(heap.sites.sources.length));
  const reachable = heap.plan.collectsCycles ? undefined : new Reachability(heap);
  for (const arena of surveyArenas(heap)) {
    forEachObjectIn(heap, arena, (ref) => {
      const site = siteOf(heap.words, ref);
      const sizeBytes = sizeOf(heap.words, ref);
      objects[site]++;
      bytes[site] += sizeBytes;
      if (reachable?.has(ref) === false) cyclicBytes[site] += sizeBytes;
    });
  }
  return { objects, bytes, cyclicBytes };
}
