/**
 * Calls, returns and escapes. Frames lie on the shadow stack, and use no JavaScript stack.
 * Invariant: a place that outlasts the current frame counts the entries that have been spilled to the heap.
 */
import type { Heap } from '../../gc/heap/heap';
import { NULL, type Ref, serialOf } from '../../gc/heap/layout';
import type { Program } from './compiler';
import { ProgramError } from './data/errors';
import { excerpt } from './data/printer';
import { type Signature, Tag, type Values } from './data/values';
import { type Instruction, Op } from './instruction';
import type { Call } from './primitives/call';
import { SPILL_THRESHOLD, StackSegments } from './stack-segments';

const MAX_CALL_DEPTH = 2_000_000;

/** The extent of a `let/ec` or a test: what to restore when control jumps out of it. */
interface Extent {
  readonly entered: Instruction;
  /** The serial number of the escape continuation; 0 for a test. */
  readonly serial: number;
  readonly frame: number;
  readonly stackDepth: number;
  readonly callDepth: number;
}

function checkArity({ name = '#<procedure>', minArgs, maxArgs }: Signature, count: number): void {
  if (count >= minArgs && count <= maxArgs) return;
  const range = maxArgs === Infinity ? `at least ${minArgs}` : `${minArgs} to ${maxArgs}`;
  throw new ProgramError(
    `${name}: arity mismatch; expected: ${minArgs === maxArgs ? minArgs : range}; given: ${count}`,
  );
}

export const resultMismatch = (expected: number, received: number): ProgramError =>
  new ProgramError(`result arity mismatch; expected: ${expected}; received: ${received}`);

export class CallStack {
  /** The shadow-stack index of the current frame's slot 0. */
  frame = 0;
  private readonly heap: Heap;
  private readonly segments: StackSegments;
  /** For each call under way, where it returns to and its caller's frame. */
  private readonly returns: Instruction[] = [];
  private readonly frames: number[] = [];
  private readonly extents: Extent[] = [];

  constructor(
    private readonly program: Program,
    private readonly values: Values,
    private readonly primitiveCall: Call,
  ) {
    this.heap = values.heap;
    this.segments = new StackSegments(values);
  }

  /** Calls the procedure that lies under `count` arguments. Like the rest, it gives the instruction to go on with. */
  call(count: number, next: Instruction): Instruction {
    if (this.frame >= SPILL_THRESHOLD) this.frame -= this.segments.spill();
    return this.apply(this.heap.stackDepth - count - 1, next);
  }

  return(): Instruction {
    const { heap } = this;
    this.replaceFrom(this.frame, heap.getStack(heap.stackDepth - 1));
    const caller = this.frames.pop() as number;
    const { spilled } = this.segments;
    if (caller >= spilled) this.frame = caller - spilled;
    else this.resume(caller, this.frame + spilled + 1);
    return this.returns.pop() as Instruction;
  }

  /** Pushes a continuation that leads out of this `let/ec`. */
  beginEscape(entered: Instruction): void {
    const escape = this.values.make(Tag.Escape, this.extents.length);
    this.beginExtent(entered, serialOf(this.heap.words, escape));
    this.heap.push(escape);
  }

  endExtent(): void {
    this.extents.pop();
  }

  /** Leaves the innermost test, if there is one, and gives the instruction that began it. */
  abandonTest(): Instruction | undefined {
    const index = this.extents.findLastIndex(({ entered }) => entered.test);
    return index < 0 ? undefined : this.unwind(index);
  }

  private apply(callee: number, next: Instruction): Instruction {
    const { heap, values } = this;
    for (;;) {
      const procedure = heap.getStack(callee);
      const count = heap.stackDepth - callee - 1;
      const tag = values.tag(procedure);
      if (tag === Tag.Closure) return this.enterClosure(callee, count, next);
      if (tag === Tag.Escape) return this.escape(procedure, callee + 1, count);
      if (tag !== Tag.Primitive) {
        throw new ProgramError(`application: not a procedure; given: ${excerpt(values, procedure)}`);
      }
      const primitive = this.program.primitives[values.payload(procedure)];
      checkArity(primitive, count);
      if (primitive.control === 'values') this.checkReceiver(next, this.returns.length, count);
      const result = this.primitiveCall.invoke(primitive, callee + 1, count);
      if (primitive.control !== 'apply') {
        this.replaceFrom(callee, result);
        return next;
      }
      this.shiftDown(callee + 1, callee);
    }
  }

  /** The captured variables are copied into the frame, so that each can die alone, and the closure is let go. */
  private enterClosure(callee: number, count: number, next: Instruction): Instruction {
    const { heap, values } = this;
    const procedure = this.program.procedures[values.payload(heap.getStack(callee))];
    checkArity(procedure, count);
    if (procedure.maxArgs === Infinity) {
      heap.push(values.make(Tag.Empty));
      heap.push(values.popList(callee + 1 + procedure.minArgs));
    }
    const closure = heap.getStack(callee);
    if (next.op === Op.Return) this.shiftDown(callee + 1, this.frame + 1);
    else {
      if (this.returns.length === MAX_CALL_DEPTH) {
        throw new ProgramError(`recursion is deeper than the limit of ${MAX_CALL_DEPTH.toLocaleString('en')} calls`);
      }
      this.returns.push(next);
      this.frames.push(this.frame + this.segments.spilled);
      this.frame = callee;
      heap.setStack(callee, NULL);
    }
    for (let slot = 0, end = values.slotCount(closure); slot < end; slot++) heap.push(heap.load(closure, slot));
    return procedure.entry;
  }

  beginExtent(entered: Instruction, serial: number): void {
    const { spilled } = this.segments;
    const [frame, stackDepth] = [this.frame + spilled, this.heap.stackDepth + spilled];
    this.extents.push({ entered, serial, frame, stackDepth, callDepth: this.returns.length });
  }

  /** Goes back to an earlier frame. */
  private resume(frame: number, stackDepth: number): void {
    this.segments.restore(frame, stackDepth);
    this.frame = frame - this.segments.spilled;
  }

  private unwind(index: number): Instruction {
    const { entered, frame, stackDepth, callDepth } = this.extents[index];
    this.extents.length = index;
    this.returns.length = this.frames.length = callDepth;
    this.resume(frame, stackDepth);
    return entered;
  }

  private escape(continuation: Ref, base: number, count: number): Instruction {
    const { heap, values } = this;
    const index = values.payload(continuation);
    const extent = this.extents.at(index);
    if (extent?.serial !== serialOf(heap.words, continuation)) {
      throw new ProgramError('continuation application: its let/ec has already ended');
    }
    this.checkReceiver(extent.entered.alternative, extent.callDepth, count);
    const result = count === 1 ? heap.getStack(base) : values.makeFrom(Tag.Values, 0, base, count);
    const { alternative } = this.unwind(index);
    heap.push(result);
    return alternative;
  }

  /** Looks ahead to what will receive `count` results, so that no other instruction need expect several. */
  private checkReceiver(continuation: Instruction, callDepth: number, count: number): void {
    if (count === 1) return;
    for (let next = continuation, depth = callDepth; ;) {
      const { op } = next;
      if (op === Op.Unpack || op === Op.Halt || op === Op.Pop) return;
      if (op === Op.Return) next = this.returns[--depth];
      else if (op === Op.Slide || op === Op.Leave || op === Op.Clear) next = next.next;
      else throw resultMismatch(1, count);
    }
  }

  popTo(depth: number): void {
    const { heap } = this;
    for (let extra = heap.stackDepth - depth; extra > 0; extra--) heap.pop();
  }

  /** Leaves the result as the top of the stack, at `index`. */
  replaceFrom(index: number, result: Ref): void {
    const { heap } = this;
    let above = heap.stackDepth - index - 1;
    if (above < 0) heap.push(result);
    else heap.setStack(index, result);
    for (; above > 0; above--) heap.pop();
  }

  /** Moves the top of the stack, from index `from`, down to `to`. */
  private shiftDown(from: number, to: number): void {
    const { heap } = this;
    const count = heap.stackDepth - from;
    for (let index = 0; index < count; index++) heap.setStack(to + index, heap.getStack(from + index));
    this.popTo(to + count);
  }
}
