/**
 * Breadth-first search over one directed graph after another. Each graph contains a ring through all its vertices, so
 * once dropped it is garbage that reference counting cannot free. The search's queue is acyclic, and counting frees it.
 */
import { type Heap, NULL, type Ref, workload } from 'gclens/workload';

const EDGES = 2;
/** A vertex's one integer: its distance from the start plus 1, or 0 until it is reached. */
const DEPTH = 0;
const VERTEX = 0;
const NEXT = 1;

/** Vertex i leads to i + 1 and to i * multiplier + 1, modulo the size. Gives vertex 0. */
function buildGraph(heap: Heap, size: number, multiplier: number): Ref {
  const index = heap.push(heap.allocate(size));
  for (let i = 0; i < size; i++) {
    const vertex = heap.allocate(EDGES, 4);
    heap.store(heap.getStack(index), i, vertex);
  }
  const vertexAt = (i: number): Ref => heap.load(heap.getStack(index), i % size);
  for (let i = 0; i < size; i++) {
    heap.store(vertexAt(i), 0, vertexAt(i + 1));
    heap.store(vertexAt(i), 1, vertexAt(i * multiplier + 1));
  }
  return heap.load(heap.pop(), 0);
}

/** Puts a vertex in front of the list at this stack entry. */
function enqueue(heap: Heap, list: number, vertex: Ref, depth: number): void {
  heap.writeInt(vertex, DEPTH, depth);
  heap.push(vertex);
  const cell = heap.allocate(2);
  heap.store(cell, VERTEX, heap.pop());
  heap.store(cell, NEXT, heap.getStack(list));
  heap.setStack(list, cell);
}

/** The sum of the distances from `start` to every vertex. */
function sumDistances(heap: Heap, start: Ref): number {
  const level = heap.push(NULL);
  const nextLevel = heap.push(NULL);
  enqueue(heap, level, start, 1);
  let sum = 0;
  for (let distance = 0; heap.getStack(level) !== NULL; distance++) {
    for (; heap.getStack(level) !== NULL; heap.setStack(level, heap.load(heap.getStack(level), NEXT))) {
      sum += distance;
      for (let edge = 0; edge < EDGES; edge++) {
        const neighbour = heap.load(heap.load(heap.getStack(level), VERTEX), edge);
        if (heap.readInt(neighbour, DEPTH) === 0) enqueue(heap, nextLevel, neighbour, distance + 2);
      }
    }
    heap.setStack(level, heap.getStack(nextLevel));
    heap.setStack(nextLevel, NULL);
  }
  heap.pop();
  heap.pop();
  return sum;
}

export default workload({
  description: 'Shortest paths in a series of cyclic graphs, which reference counting alone cannot free',
  args: { graphs: 100, vertices: 5003 },
  run(heap, { graphs, vertices }) {
    let totalDistance = 0;
    for (let graph = 0; graph < graphs && vertices > 0; graph++) {
      totalDistance += sumDistances(heap, buildGraph(heap, vertices, graph + 2));
    }
    return { totalDistance };
  },
  opensOn: 'refcount',
});
