/** A verified heap for scenarios, with the collector's counters, tables and pauses at hand. */
import { NULL } from '../../../../collector/gc/heap/layout';
import { findPlan } from '../../../../collector/gc/plans/registry';
import type { OptionValues } from '../../../../collector/run/options';
import { mirroredHeap } from '../../conformance/harness';

export function rig(name: string, options: OptionValues = {}) {
  const { heap, protocol, verifier } = mirroredHeap(findPlan(name), { options });
  const { collector } = heap;
  const { pauses } = protocol;
  const site = 1;
  return {
    heap,
    pauses,
    verifier,
    site,
    count: (key: string) => collector.counters.find((counter) => counter.key === key)?.read(),
    table: (title: string) => collector.sideTables?.().find((table) => table.name === title)?.entries,
    colorOfRoot: (root: number) => collector.colorOf(heap.getRoot(root)),
    /** Roots a new object with this many slots. */
    rooted: (slotCount = 2, sizeBytes = 32) => heap.addRoot(heap.allocate(sizeBytes, slotCount, site)),
    /** Stores a new object into a rooted one. */
    attach(root: number, slot: number) {
      const child = heap.allocate(32, 2, site);
      heap.store(heap.getRoot(root), slot, child, site);
    },
    /** Roots a list of 32-byte nodes, linked through slot 0. */
    list(length: number) {
      const root = heap.addRoot(NULL);
      for (let count = 0; count < length; count++) {
        const node = heap.allocate(32, 2, site);
        heap.store(node, 0, heap.getRoot(root), site);
        heap.setRoot(root, node);
      }
      return root;
    },
    /** Allocates garbage until the collector pauses, and gives that pause. */
    nextPause() {
      const index = pauses.length;
      while (pauses.length === index) heap.allocate(32, 0, site);
      return pauses[index];
    },
  };
}

export function workOf(pause: { phases: { phase: string; work: number }[] }, name: string) {
  return pause.phases.reduce((sum, { phase, work }) => sum + (phase === name ? work : 0), 0);
}
