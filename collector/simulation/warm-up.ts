/**
 * Runs a collector on small scratch heaps, so that the pauses measured afterwards are not those of the interpreter.
 * V8 throws compiled code away at the first case that it has not seen, so the rehearsal has some of everything.
 */
import { SILENT } from '../gc/heap/events';
import type { Heap } from '../gc/heap/heap';
import { NULL, type Ref, type SiteId, slotCountOf } from '../gc/heap/layout';
import type { Plan } from '../gc/heap/plan';
import type { WeakTable } from '../gc/heap/weak-table';
import type { OptionValues } from '../run/options';
import { KB, MB } from '../run/units';

const HEAP_BYTES = 128 * KB;
/** Reserving more would set off a collection of the host's. */
const LIMIT_BYTES = 8 * MB;
const FIRST_ROUNDS = 16;
const SECOND_ROUNDS = 96;
/** Explicit collections are the cheapest way to make the collector's loops hot. */
const ROUNDS_A_COLLECTION = 12;
const LISTS = 31;
const LIST_LENGTH = 64;
const NODE_BYTES = 32;
const HOLE_EVERY = 4;
/** What each round adds beside its list, in turn: slots, and bytes. */
const SHAPES = [
  [0, 24],
  [400, 0],
  [3, 200],
  [0, 600],
  [5000, 0],
  [1, 48],
  [0, 20 * KB],
] as const;
const KEPT_SHAPES = 5;
const WEAKS_A_ROUND = 12;

class Rehearsal {
  private readonly sites: SiteId[];
  private readonly lists: number;
  private readonly others: number;
  private readonly roots: number[] = [];
  private readonly weaks: number[] = [];
  private readonly tracker: WeakTable;

  constructor(private readonly heap: Heap) {
    this.sites = [0, heap.sites.declare({ file: null, line: null, function: null })];
    this.tracker = heap.createTracker((entry, survived) => void (survived || this.tracker.remove(entry)));
    // With a second kind of listener, V8 builds neither into the weak table's code.
    heap.createTracker(() => undefined).add(heap.allocate(0, 0, 0));
    this.lists = heap.push(heap.allocate(0, LISTS, 0));
    this.others = heap.push(heap.allocate(0, KEPT_SHAPES, 0));
  }

  play(rounds: number): void {
    for (let round = 0; round < rounds; round++) {
      this.replaceList(round % LISTS);
      this.replaceOther(round);
      this.replaceEntries(round % LISTS);
      if ((round + 1) % ROUNDS_A_COLLECTION !== 0) continue;
      this.heap.collect();
      // Sampling is off the clocks, and needs only to have been seen.
      this.heap.sites.countdown.fill(2 * rounds * LIST_LENGTH);
    }
  }

  /** Its nodes wait on the stack, and two point at each other, so that some garbage is cyclic. The dead leave holes among them. */
  private replaceList(list: number): void {
    const { heap, sites } = this;
    for (let node = 0; node < LIST_LENGTH; node++) {
      heap.push(heap.allocate(NODE_BYTES, 2, sites[(node >> 1) & 1]));
      if (node % HOLE_EVERY === 0) heap.allocate(NODE_BYTES, 2, 0);
    }
    let head = NULL;
    for (let node = 0; node < LIST_LENGTH; node++) {
      const next = heap.pop();
      heap.store(next, 0, head, 0);
      if (node === 1) heap.store(head, 1, next, 0);
      head = next;
    }
    heap.store(heap.getStack(this.lists), list, head, 0);
  }

  private replaceOther(round: number): void {
    const { heap } = this;
    const [slots, bytes] = SHAPES[round % SHAPES.length];
    const other = heap.allocate(bytes, slots, this.sites[round & 1]);
    this.tracker.add(other);
    const others = heap.getStack(this.others);
    heap.store(others, round % KEPT_SHAPES, other, 0);
    for (let kept = 0; kept < KEPT_SHAPES; kept++) this.storeInto(heap.load(others, kept), round);
  }

  private storeInto(object: Ref, round: number): void {
    const { heap } = this;
    const slots = object === NULL ? 0 : slotCountOf(heap.words, object);
    if (slots > 0) heap.store(object, round % slots, heap.load(heap.getStack(this.lists), round % LISTS), 0);
  }

  private replaceEntries(list: number): void {
    const { heap, roots, weaks } = this;
    const head = heap.load(heap.getStack(this.lists), list);
    if (roots.push(heap.addRoot(head)) > KEPT_SHAPES) heap.removeRoot(roots.shift() as number);
    for (let i = 0; i < WEAKS_A_ROUND; i++) weaks.push(heap.addWeak(head));
    heap.removeWeak(weaks.shift() as number);
  }
}

/** The scratch heaps stay alive, because V8 throws compiled code away when an object that it has built in dies. */
const scratchHeaps = new Map<Plan, Heap[]>();

function scratchHeap(HeapClass: typeof Heap, plan: Plan, options: OptionValues): Heap {
  const dropCharges = (): void => {
    const { charged, pauseWork } = heap.sites;
    while (charged.length > 0) pauseWork[charged.pop()] = 0;
  };
  const small = { ...options, ...plan.sizedFor(HEAP_BYTES), heapLimit: LIMIT_BYTES };
  const heap: Heap = new HeapClass(plan, small, { ...SILENT, pauseEnded: dropCharges });
  return heap;
}

/**
 * The real heap is made between two rehearsals. The first settles the shapes of the collector's objects, and the second,
 * which compiles the code, meets other closures than the first, as the real heap's will be. The real heap's memory sets
 * off a full collection of the host's, and a scratch heap made after that would set off another, in the run.
 */
export function warmedUp(HeapClass: typeof Heap, plan: Plan, options: OptionValues, makeReal: () => Heap): Heap {
  if (scratchHeaps.has(plan)) return makeReal();
  const first = scratchHeap(HeapClass, plan, options);
  const second = scratchHeap(HeapClass, plan, options);
  try {
    new Rehearsal(first).play(FIRST_ROUNDS);
    const real = makeReal();
    new Rehearsal(second).play(SECOND_ROUNDS);
    scratchHeaps.set(plan, [first, second]);
    return real;
  } finally {
    first.dispose();
    second.dispose();
  }
}
