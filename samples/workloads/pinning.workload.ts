/**
 * Loads a large batch of records, keeps a running total every so often, and drops the batch. The totals were allocated
 * among the records, so a few are left in every arena, and a collector that cannot move them gives no memory back.
 */
import { NULL, workload } from 'gclens/workload';

const NEXT = 0;

export default workload({
  description: 'One line leaves a few survivors in every arena, which keeps them all reserved',
  // With `every` at 0, nothing is kept.
  args: { records: 600_000, every: 1000, later: 0 },
  run(heap, { records, every, later }) {
    const totals = heap.push(NULL);

    heap.phase('load');
    const batch = heap.push(NULL);
    let total = 0;
    for (let i = 1; i <= records; i++) {
      const record = heap.allocate(1, 40);
      heap.writeFloat(record, 0, i);
      heap.store(record, NEXT, heap.getStack(batch));
      heap.setStack(batch, record);
      total += heap.readFloat(record, 0);
      if (i % every === 0) {
        const kept = heap.allocate(1, 8);
        heap.writeFloat(kept, 0, total);
        heap.store(kept, NEXT, heap.getStack(totals));
        heap.setStack(totals, kept);
      }
    }
    heap.pop();
    heap.collect();

    heap.phase('report');
    const cursor = heap.push(heap.getStack(totals));
    let characters = 0;
    while (heap.getStack(cursor) !== NULL) {
      characters += heap.dataBytes(heap.boxString(`total: ${heap.readFloat(heap.getStack(cursor), 0)}\n`));
      heap.setStack(cursor, heap.load(heap.getStack(cursor), NEXT));
    }

    // A program that goes on, with short-lived records that need none of the room.
    if (later > 0) heap.phase('later');
    for (let i = 0; i < later; i++) heap.allocate(1, 40);
    return { total, characters };
  },
  opensOn: 'quad',
});
