/** The spectral norm of an n by n matrix, by the power method. Vectors, terms and partial sums are all boxed. */
import { type Heap, type Ref, workload } from 'gclens/workload';

const ITERATIONS = 10;

type Matrix = (row: number, column: number) => number;

const matrix: Matrix = (row, column) => 1 / (((row + column) * (row + column + 1)) / 2 + row + 1);
const transposed: Matrix = (row, column) => matrix(column, row);

function multiply(heap: Heap, entry: Matrix, vector: Ref): Ref {
  const n = heap.slotCount(vector);
  const input = heap.push(vector);
  const output = heap.push(heap.allocate(n));
  for (let row = 0; row < n; row++) {
    const sum = heap.push(heap.boxNumber(0));
    for (let column = 0; column < n; column++) {
      const term = heap.boxNumber(entry(row, column) * heap.unboxNumber(heap.load(heap.getStack(input), column)));
      heap.setStack(sum, heap.boxNumber(heap.unboxNumber(heap.getStack(sum)) + heap.unboxNumber(term)));
    }
    heap.store(heap.getStack(output), row, heap.pop());
  }
  const product = heap.pop();
  heap.pop();
  return product;
}

function dot(heap: Heap, a: Ref, b: Ref): number {
  let sum = 0;
  for (let i = 0; i < heap.slotCount(a); i++)
    sum += heap.unboxNumber(heap.load(a, i)) * heap.unboxNumber(heap.load(b, i));
  return sum;
}

export default workload({
  description: 'The spectral norm of a matrix, with a boxed number for every term',
  args: { n: 130 },
  run(heap, { n }) {
    const u = heap.push(heap.allocate(n));
    const one = heap.boxNumber(1);
    for (let i = 0; i < n; i++) heap.store(heap.getStack(u), i, one);
    const v = heap.push(heap.getStack(u));

    for (let i = 0; i < ITERATIONS; i++) {
      heap.setStack(v, multiply(heap, transposed, multiply(heap, matrix, heap.getStack(u))));
      heap.setStack(u, multiply(heap, transposed, multiply(heap, matrix, heap.getStack(v))));
    }
    const squared = dot(heap, heap.getStack(u), heap.getStack(v)) / dot(heap, heap.getStack(v), heap.getStack(v));
    return Number(Math.sqrt(squared).toFixed(9));
  },
});
