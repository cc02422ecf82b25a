import { NULL, workload } from 'gclens/workload';

// Builds a list of numbers again and again, and adds up the last one. Run it, then make it your own.
export default workload({
  description: 'Lists of boxed numbers',
  args: { rounds: 100, length: 5000 },
  run(heap, { rounds, length }) {
    // Any allocation may free or move objects, so whatever must outlast one sits in a root.
    const list = heap.push(NULL);

    for (let round = 0; round < rounds; round++) {
      heap.setStack(list, NULL); // The previous list is garbage from here on.
      for (let i = 1; i <= length; i++) {
        heap.push(heap.boxNumber(i));
        const pair = heap.allocate(2);
        heap.store(pair, 0, heap.pop());
        heap.store(pair, 1, heap.getStack(list));
        heap.setStack(list, pair);
      }
    }

    let sum = 0;
    for (let pair = heap.getStack(list); pair !== NULL; pair = heap.load(pair, 1)) {
      sum += heap.unboxNumber(heap.load(pair, 0));
    }
    return sum;
  },
});
