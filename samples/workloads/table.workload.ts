/** The cells of an HTML table, appended to one growing list. Each append dirties the same large object. */
import { type Heap, type Ref, workload } from 'gclens/workload';

/** A list of references whose backing array doubles when it is full. */
class List {
  length = 0;
  private readonly items: number;

  constructor(private readonly heap: Heap) {
    this.items = heap.addRoot(heap.allocate(8));
  }

  at(index: number): Ref {
    return this.heap.load(this.heap.getRoot(this.items), index);
  }

  append(item: Ref): void {
    const { heap } = this;
    heap.push(item);
    if (this.length === heap.slotCount(heap.getRoot(this.items))) {
      const larger = heap.allocate(2 * this.length);
      for (let i = 0; i < this.length; i++) heap.store(larger, i, this.at(i));
      heap.setRoot(this.items, larger);
    }
    heap.store(heap.getRoot(this.items), this.length++, heap.pop());
  }
}

export default workload({
  description: 'A 1000 by 1000 HTML table as one growing list of strings',
  args: { rows: 1000, columns: 1000 },
  run(heap, { rows, columns }) {
    const cells = new List(heap);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const value = heap.boxNumber(row * columns + column);
        const digits = heap.boxString(String(heap.unboxNumber(value)));
        cells.append(heap.boxString(`<td>${heap.unboxString(digits)}</td>`));
      }
    }

    let characters = 0;
    for (let i = 0; i < cells.length; i++) characters += heap.dataBytes(cells.at(i));
    return {
      cells: cells.length,
      characters,
      last: cells.length > 0 ? heap.unboxString(cells.at(cells.length - 1)) : null,
    };
  },
  opensOn: 'quad',
});
