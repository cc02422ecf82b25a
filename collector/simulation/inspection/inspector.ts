/** Answers questions about a heap that is standing still. It reads the heap and changes nothing. */
import type { Heap } from '../../gc/heap/heap';
import { blockBytesOf, type Ref, serialOf, siteOf, sizeOf, slotCountOf } from '../../gc/heap/layout';
import type { Inspection, Inspections, ObjectInfo, RootPath } from '../../run/inspection';
import { forEachObjectIn, mapCells, snapshotOf, surveyArenas } from '../survey/arena-survey';
import { Reachability } from '../survey/reachability';
import { retainedBytesIn } from './retained';
import { wordViewOf } from './word-view';

/** How many steps to keep at each end of a long path. */
const PATH_END_STEPS = 16;

export class Inspector {
  private reachability: Reachability | undefined;
  private retainedBytesOf: ReturnType<typeof retainedBytesIn> | undefined;

  constructor(
    private readonly heap: Heap,
    private readonly pause: number,
    private readonly labelOf: (ref: Ref) => string | undefined,
  ) {}

  answer(inspection: Inspection): Inspections[keyof Inspections]['answer'] {
    if (inspection.kind === 'arenas') return this.arenas(inspection.cellsOf);
    if (inspection.kind === 'object') return this.objectAt(inspection.address);
    return wordViewOf(this.heap, (ref, blockBytes) => this.describe(ref, blockBytes));
  }

  private arenas(only: number | undefined): Inspections['arenas']['answer'] {
    const { heap } = this;
    const arenas = surveyArenas(heap);
    // A re-run's own time says nothing about the run that it repeats.
    const snapshot = snapshotOf(arenas, {
      timeMs: NaN,
      clockBytes: heap.requestedBytes,
      label: 'at pause',
      pause: this.pause,
    });
    const cells = only === undefined ? undefined : mapCells(heap, arenas, { maxExtents: Infinity, only });
    return {
      spaceNames: heap.collector.spaces.map(({ name }) => name),
      snapshot: { ...snapshot, ...(cells && { cells }) },
    };
  }

  private objectAt(address: number): Inspections['object']['answer'] {
    const arena = surveyArenas(this.heap).findLast(({ usage }) => usage.address <= address);
    let object: ObjectInfo | undefined;
    if (arena) {
      forEachObjectIn(this.heap, arena, (ref, blockBytes) => {
        if (ref <= address && address < ref + blockBytes) object = this.describe(ref, blockBytes);
      });
    }
    if (!object) return null;
    this.retainedBytesOf ??= retainedBytesIn(this.heap);
    return { object, path: this.pathTo(object.address), retainedBytes: this.retainedBytesOf(object.address) };
  }

  private pathTo(target: Ref): RootPath | null {
    this.reachability ??= new Reachability(this.heap);
    if (!this.reachability.has(target)) return null;
    const { root, objects } = this.reachability.pathTo(target);
    const steps = objects.flatMap((ref, index) => {
      if (index >= PATH_END_STEPS && index < objects.length - PATH_END_STEPS) return [];
      let slot = ref === target ? -1 : 0;
      while (slot >= 0 && this.heap.load(ref, slot) !== objects[index + 1]) slot++;
      return [{ ...this.describe(ref, blockBytesOf(this.heap.words, ref)), slot }];
    });
    return { root, steps, omitted: objects.length - steps.length };
  }

  private describe(ref: Ref, blockBytes: number): ObjectInfo {
    const { words, collector } = this.heap;
    const serial = serialOf(words, ref);
    const label = this.labelOf(ref);
    return {
      address: ref,
      serial,
      site: siteOf(words, ref),
      sizeBytes: sizeOf(words, ref),
      blockBytes,
      slotCount: slotCountOf(words, ref),
      color: serial < 0 ? 'prebuilt' : collector.colorOf(ref),
      ...(label !== undefined && { label }),
    };
  }
}
