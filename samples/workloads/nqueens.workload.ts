/** The n queens problem by backtracking. The board is a list of boxed columns, and every difference is boxed too. */
import { type Heap, NULL, workload } from 'gclens/workload';

const COLUMN = 0;
const REST = 1;

/** Whether the queen at the head of the board, which is a stack entry, is safe from those behind it. */
function isSafe(heap: Heap, board: number): boolean {
  const column = heap.unboxNumber(heap.load(heap.getStack(board), COLUMN));
  const other = heap.push(heap.load(heap.getStack(board), REST));
  let safe = true;
  for (let rows = 1; safe && heap.getStack(other) !== NULL; rows++) {
    const difference = heap.boxNumber(column - heap.unboxNumber(heap.load(heap.getStack(other), COLUMN)));
    const columns = Math.abs(heap.unboxNumber(difference));
    safe = columns !== 0 && columns !== rows;
    heap.setStack(other, heap.load(heap.getStack(other), REST));
  }
  heap.pop();
  return safe;
}

function countSolutions(heap: Heap, n: number, rowsLeft: number, board: number): number {
  if (rowsLeft <= 0) return 1;
  let solutions = 0;
  for (let column = 0; column < n; column++) {
    heap.push(heap.boxNumber(column));
    const pair = heap.allocate(2);
    heap.store(pair, COLUMN, heap.pop());
    heap.store(pair, REST, heap.getStack(board));
    const longer = heap.push(pair);
    if (isSafe(heap, longer)) solutions += countSolutions(heap, n, rowsLeft - 1, longer);
    heap.pop();
  }
  return solutions;
}

export default workload({
  description: 'Counts the solutions of the n queens problem, on lists of boxed numbers',
  args: { n: 10 },
  run: (heap, { n }) => countSolutions(heap, n, n, heap.push(NULL)),
});
