/** Reads V8's own account of its heap. None of this causes a collection. */
import os from 'node:os';
import v8 from 'node:v8';
import { resourceLimits } from 'node:worker_threads';
import { MB } from '../../../../run/units';
import type { Collection, Level } from '../protocol';

/** These are steps of a collection, which GCProfiler lists as if they were collections. */
const STEPS = new Set(['IncrementalMarking', 'ProcessWeakCallbacks']);
/** A snapshot of a heap as large as this takes about a minute, and any takes up to so many times the heap's memory. */
const MAX_SNAPSHOT_BYTES = 1024 * MB;
const SNAPSHOT_MEMORY_RATIO = 6;

export function levelNow(): Level {
  const spaces: Level['spaces'] = v8
    .getHeapSpaceStatistics()
    .flatMap((space) => (space.space_size > 0 ? [[space.space_name, space.space_used_size, space.space_size]] : []));
  const { used_heap_size, total_heap_size, external_memory } = v8.getHeapStatistics();
  return { usedBytes: used_heap_size, committedBytes: total_heap_size, externalBytes: external_memory, spaces };
}

function levelOf({ heapStatistics, heapSpaceStatistics }: v8.GCProfilerResult['statistics'][0]['afterGC']): Level {
  return {
    usedBytes: heapStatistics.usedHeapSize,
    committedBytes: heapStatistics.totalHeapSize,
    externalBytes: heapStatistics.externalMemory,
    spaces: heapSpaceStatistics.flatMap(({ spaceName, spaceUsedSize, spaceSize }) =>
      spaceSize > 0 ? [[spaceName, spaceUsedSize, spaceSize]] : [],
    ),
  };
}

/** What long-lived objects may fill. V8's own figure adds the young generation, which can be most of a small limit. */
export function limitBytes(): number {
  const options = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const asked = Array.from(options.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g), ([, size]) => Number(size)).at(-1);
  return Math.min(
    v8.getHeapStatistics().heap_size_limit,
    (asked || resourceLimits.maxOldGenerationSizeMb || Infinity) * MB,
  );
}

export const maxSnapshotBytes = (): number =>
  Math.min(
    MAX_SNAPSHOT_BYTES,
    Math.min(os.totalmem(), process.constrainedMemory() || Infinity) / SNAPSHOT_MEMORY_RATIO,
  );

export class Collections {
  private profiler = new v8.GCProfiler();

  constructor() {
    this.profiler.start();
  }

  /** Those since the last call. A profiler tells only when it stops, so the next one starts first. */
  drain(): Collection[] {
    const ended = this.profiler;
    this.profiler = new v8.GCProfiler();
    this.profiler.start();
    return ended
      .stop()
      .statistics.filter(({ gcType }) => !STEPS.has(gcType))
      .map(({ gcType, cost, beforeGC, afterGC }) => ({
        type: gcType,
        durationMs: cost / 1000,
        before: levelOf(beforeGC),
        after: levelOf(afterGC),
      }));
  }

  stop(): void {
    this.profiler.stop();
  }
}
