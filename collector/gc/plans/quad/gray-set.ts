/** The dark gray objects of the arenas: on one stack, as in the thesis, or on a stack for each arena, as Pall has it. */
import { IntStack } from '../../heap/int-stack';
import { CELL_SHIFT, NULL, type Ref } from '../../heap/layout';

export interface GraySet {
  push(ref: Ref): void;
  /** `NULL` when there is none. */
  pop(): Ref;
  isEmpty(): boolean;
  entries(): Ref[];
}

export class GrayStack implements GraySet {
  /** Short, so that it first grows before the marker is compiled: V8 would take its array for a constant until then. */
  private readonly stack = new IntStack(16);

  push(ref: Ref): void {
    this.stack.push(ref);
  }

  pop(): Ref {
    return this.stack.length === 0 ? NULL : this.stack.pop();
  }

  isEmpty(): boolean {
    return this.stack.length === 0;
  }

  entries(): Ref[] {
    return [...this.stack.view()];
  }
}

const UNQUEUED = -1;
const INITIAL_CELLS = 64;

class ArenaStack {
  readonly cells = new IntStack(INITIAL_CELLS);
  /** Its place in the binary heap. */
  position = UNQUEUED;

  constructor(readonly arena: number) {}
}

/**
 * The marker stays on one arena until its stack is empty, then takes the largest stack.
 * Invariant: every other non-empty stack is in the queue, a binary heap by length.
 */
export class GrayQueue implements GraySet {
  private readonly stacks: (ArenaStack | undefined)[] = [];
  private readonly queue: ArenaStack[] = [];
  private current = new ArenaStack(NULL);
  private readonly offsetMask: number;

  constructor(private readonly arenaShift: number) {
    this.offsetMask = (1 << arenaShift) - 1;
  }

  push(ref: Ref): void {
    const offset = ref & this.offsetMask;
    if (ref - offset === this.current.arena) this.current.cells.push(offset >> CELL_SHIFT);
    else this.pushElsewhere(ref - offset, offset >> CELL_SHIFT);
  }

  pop(): Ref {
    if (this.current.cells.length === 0) {
      if (this.queue.length === 0) return NULL;
      this.current = this.takeLargest();
    }
    return this.current.arena + (this.current.cells.pop() << CELL_SHIFT);
  }

  isEmpty(): boolean {
    return this.current.cells.length === 0 && this.queue.length === 0;
  }

  entries(): Ref[] {
    return [...this.queue, this.current].flatMap(({ arena, cells }) =>
      Array.from(cells.view(), (cell) => arena + (cell << CELL_SHIFT)),
    );
  }

  private pushElsewhere(arena: number, cell: number): void {
    const { queue, stacks } = this;
    const index = arena >> this.arenaShift;
    while (stacks.length <= index) stacks.push(undefined);
    const stack = (stacks[index] ??= new ArenaStack(arena));
    stack.cells.push(cell);
    let position = stack.position === UNQUEUED ? queue.push(stack) - 1 : stack.position;
    // Passing its equals too makes the order roughly last in, first out.
    while (position > 0 && queue[(position - 1) >> 1].cells.length <= stack.cells.length) {
      this.place(queue[(position - 1) >> 1], position);
      position = (position - 1) >> 1;
    }
    this.place(stack, position);
  }

  private takeLargest(): ArenaStack {
    const { queue } = this;
    const largest = queue[0];
    const last = queue.pop() as ArenaStack;
    largest.position = UNQUEUED;
    if (last === largest) return largest;
    let position = 0;
    for (let child = 1; child < queue.length; child = 2 * position + 1) {
      if (child + 1 < queue.length && queue[child + 1].cells.length > queue[child].cells.length) child++;
      if (queue[child].cells.length <= last.cells.length) break;
      this.place(queue[child], position);
      position = child;
    }
    this.place(last, position);
    return largest;
  }

  private place(stack: ArenaStack, position: number): void {
    this.queue[position] = stack;
    stack.position = position;
  }
}
