/** Reads the arenas of a heap as it stands: their figures, and what fills their cells. */
import type { ArenaUsage } from '../../gc/heap/collector';
import type { Heap } from '../../gc/heap/heap';
import { IntStack } from '../../gc/heap/int-stack';
import { type Ref, serialOf, siteOf } from '../../gc/heap/layout';
import type { ArenaSnapshot, CellMap } from '../../run/memory';

export interface SurveyedArena {
  readonly space: number;
  readonly usage: ArenaUsage;
  readonly lineBytes?: number;
}

/** Every reserved arena, by address. */
export function surveyArenas(heap: Heap): SurveyedArena[] {
  const arenas: SurveyedArena[] = [];
  heap.collector.spaces.forEach((space, index) =>
    space.forEachArena(({ address, sizeBytes, allocatedBytes, freeBytes, largestFreeBytes }) =>
      arenas.push({
        space: index,
        usage: { address, sizeBytes, allocatedBytes, freeBytes, largestFreeBytes },
        lineBytes: space.lineBytes,
      }),
    ),
  );
  return arenas.sort((a, b) => a.usage.address - b.usage.address);
}

export function forEachObjectIn(heap: Heap, arena: SurveyedArena, visit: (ref: Ref, blockBytes: number) => void): void {
  heap.collector.spaces[arena.space].forEachObject(arena.usage.address, visit);
}

export function snapshotOf(
  arenas: readonly SurveyedArena[],
  moment: Pick<ArenaSnapshot, 'timeMs' | 'clockBytes' | 'label' | 'pause'>,
): ArenaSnapshot {
  const column = (field: keyof ArenaUsage): Float64Array => new Float64Array(arenas.map(({ usage }) => usage[field]));
  return {
    ...moment,
    space: new Int32Array(arenas.map(({ space }) => space)),
    address: column('address'),
    sizeBytes: column('sizeBytes'),
    allocatedBytes: column('allocatedBytes'),
    freeBytes: column('freeBytes'),
    largestFreeBytes: column('largestFreeBytes'),
    ...(arenas.some(({ lineBytes }) => lineBytes) && {
      lineBytes: new Int32Array(arenas.map(({ lineBytes = 0 }) => lineBytes)),
    }),
  };
}

interface CellMapOptions {
  /** Gives up, with `undefined`, on a map of more extents than this. */
  readonly maxExtents: number;
  /** Maps this arena alone, one extent an object, so that every age is exact. */
  readonly only?: number;
}

export function mapCells(
  heap: Heap,
  arenas: readonly SurveyedArena[],
  { maxExtents, only }: CellMapOptions,
): CellMap | undefined {
  const { words, collector } = heap;
  const [firstExtent, address, blockBytes, objectCount, site, color, age] = Array.from(
    { length: 7 },
    () => new IntStack(),
  );
  const colorNames: string[] = [];
  const last = { end: -1, blockBytes: 0, site: 0, color: '' };
  const add = (ref: Ref, bytes: number): void => {
    const itsSite = siteOf(words, ref);
    const itsColor = collector.colorOf(ref);
    if (ref === last.end && bytes === last.blockBytes && itsSite === last.site && itsColor === last.color) {
      objectCount.items[objectCount.length - 1]++;
      last.end += bytes;
      return;
    }
    last.end = only === undefined ? ref + bytes : -1;
    last.blockBytes = bytes;
    last.site = itsSite;
    last.color = itsColor;
    if (!colorNames.includes(itsColor)) colorNames.push(itsColor);
    address.push(ref);
    blockBytes.push(bytes);
    objectCount.push(1);
    site.push(itsSite);
    color.push(colorNames.indexOf(itsColor));
    age.push(heap.lastSerial - serialOf(words, ref));
  };
  for (const arena of arenas) {
    firstExtent.push(address.length);
    last.end = -1;
    if (only === undefined || only === arena.usage.address) forEachObjectIn(heap, arena, add);
    if (address.length > maxExtents) return undefined;
  }
  firstExtent.push(address.length);
  return {
    firstExtent: firstExtent.view().slice(),
    address: address.view().slice(),
    blockBytes: blockBytes.view().slice(),
    objectCount: objectCount.view().slice(),
    site: site.view().slice(),
    color: new Uint8Array(color.view()),
    colorNames,
    age: age.view().slice(),
  };
}
