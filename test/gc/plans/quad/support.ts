import { SILENT } from '../../../../collector/gc/heap/events';
import { Heap } from '../../../../collector/gc/heap/heap';
import type { QuadCollector } from '../../../../collector/gc/plans/quad/collector';
import { findPlan } from '../../../../collector/gc/plans/registry';
import type { OptionValues } from '../../../../collector/run/options';
import { MB } from '../../../../collector/run/units';
import { ProtocolChecker } from '../../../../collector/gc/conformance/protocol';

const NODE_BYTES = 32;

/** A heap at the preset's own settings, with its pauses kept and its parts in reach. */
export function quadHeap(options: OptionValues = {}, preset = 'quad') {
  const protocol = new ProtocolChecker(SILENT, () => undefined);
  const heap = new Heap(findPlan(preset), { heapLimit: 128 * MB, ...options }, protocol);
  const collector = heap.collector as QuadCollector;
  const { pauses } = protocol;
  const node = () => heap.allocate(NODE_BYTES, 2, 0);
  return {
    heap,
    collector,
    parts: collector.parts,
    pauses,
    node,
    /** The work of each pause, or of one phase of each. */
    work: (only?: string) =>
      pauses.map(({ phases }) =>
        phases.reduce((sum, { phase, work }) => sum + (phase === (only ?? phase) ? work : 0), 0),
      ),
    counter: (key: string) => collector.counters.find((counter) => counter.key === key)?.read(),
    /** Allocates garbage. */
    churn(bytes: number) {
      for (let left = bytes; left > 0; left -= NODE_BYTES) node();
    },
    /** Allocates garbage until the next pause, or the next of this kind, is over. */
    untilPause(kind?: string) {
      const before = pauses.length;
      while (pauses.length === before || (kind && pauses.at(-1)?.kind !== kind)) node();
    },
    /** Roots a new linked list of this size on the shadow stack. */
    keepList(bytes: number) {
      const head = heap.push(0);
      for (let left = bytes; left > 0; left -= NODE_BYTES) {
        const next = node();
        heap.store(next, 0, heap.getStack(head), 0);
        heap.setStack(head, next);
      }
    },
  };
}
