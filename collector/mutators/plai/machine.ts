/**
 * Runs a compiled program. Calls use no JavaScript stack.
 * Invariant: across an allocation, every reference that the program holds is on the shadow stack or in a global's root.
 */
import { InputError } from '../../heap/errors';
import type { Heap } from '../../heap/heap';
import { NULL, type Ref, type SiteId, serialOf } from '../../heap/layout';
import type { MutatorHost } from '../mutator';
import type { Program } from './compiler';
import { ProgramError } from './data/errors';
import { excerpt, show } from './data/printer';
import { type Signature, Tag, type Values } from './data/values';
import { type Instruction, Op } from './instruction';
import { Call, type Primitive } from './primitives/call';
import { SPILL_THRESHOLD, StackSegments } from './stack-segments';
import type { Literal, Origin } from './syntax/core';
import { TestHarness } from './test-harness';

const MAX_CALL_DEPTH = 2_000_000;

/** The extent of a `let/ec` or a test: what to restore when control jumps out of it. Places count spilled entries. */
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

const resultMismatch = (expected: number, received: number): ProgramError =>
  new ProgramError(`result arity mismatch; expected: ${expected}; received: ${received}`);

export class Machine {
  private readonly heap: Heap;
  private readonly call: Call;
  private readonly tests: TestHarness;
  private readonly segments: StackSegments;
  /** By origin. */
  private readonly sites: SiteId[];
  /** Each global's index in the root table. */
  private readonly globals: number[];
  /** For each call under way, where it returns to and its caller's frame, spilled entries counted. */
  private readonly returns: Instruction[] = [];
  private readonly frames: number[] = [];
  private readonly extents: Extent[] = [];
  /** The shadow-stack index of the current frame's slot 0. */
  private frame = 0;
  /** The origin of the last instruction that could fail. */
  private origin = 0;

  constructor(
    private readonly program: Program,
    private readonly values: Values,
    private readonly host: MutatorHost,
    folder: string,
  ) {
    const { heap } = values;
    this.heap = heap;
    this.segments = new StackSegments(values);
    this.tests = new TestHarness(values, host);
    this.call = new Call(values, { print: (text) => host.print(text), tests: this.tests, folder });
    this.sites = program.origins.map((origin) => heap.sites.declare(origin));
    this.globals = Array.from({ length: program.globalCount }, () => heap.addRoot(NULL));
  }

  /** Prints each top-level value but void, as Racket does, and gives the last. */
  run(): string | null {
    let last: string | null = null;
    try {
      for (const { entry, origin } of this.program.forms) {
        this.frame = this.heap.stackDepth;
        const result = this.evaluate(entry);
        this.origin = origin;
        for (const value of result === NULL ? [] : this.unpacked(result)) {
          if (this.values.tag(value) === Tag.Void) continue;
          last = show(this.values, value, 'print');
          this.host.print(`${last}\n`);
        }
        if (this.tests.halted) break;
      }
    } catch (error) {
      if (!(error instanceof ProgramError)) throw error;
      const { file, line } = this.program.origins[this.origin];
      throw new InputError(error.message, { file, line });
    }
    return last;
  }

  /** An error inside a test fails that test, and the program goes on. */
  private evaluate(entry: Instruction): Ref {
    for (let start = entry; !this.tests.halted;) {
      try {
        return this.execute(start);
      } catch (error) {
        const index = this.extents.findLastIndex((extent) => extent.entered.test);
        const entered = this.extents[index]?.entered;
        if (!(error instanceof ProgramError) || !entered?.test) throw error;
        start = this.unwind(index);
        this.tests.raised(entered.test, this.enter(entered), error.message);
        this.heap.push(this.values.make(Tag.Void));
      }
    }
    return NULL;
  }

  private execute(start: Instruction): Ref {
    const { heap, values } = this;
    for (let next = start; ;) {
      const instruction = next;
      const { operand, count } = instruction;
      next = instruction.next;
      switch (instruction.op) {
        case Op.Flat:
          this.enter(instruction);
          heap.push(values.make(operand, count));
          break;
        case Op.Literal:
          this.enter(instruction);
          heap.push(this.makeLiteral(instruction.literal));
          break;
        case Op.Local:
          heap.push(heap.getStack(this.frame + operand));
          break;
        case Op.Move:
          heap.push(heap.getStack(this.frame + operand));
          heap.setStack(this.frame + operand, NULL);
          break;
        case Op.Clear:
          heap.setStack(this.frame + operand, NULL);
          break;
        case Op.SetLocal:
          heap.setStack(this.frame + operand, heap.pop());
          break;
        case Op.Reserve:
          heap.push(NULL);
          break;
        case Op.CheckDefined:
          this.defined(heap.getStack(heap.stackDepth - 1), instruction);
          break;
        case Op.MakeCell:
          this.enter(instruction);
          heap.setStack(this.frame + operand, values.makeFrom(Tag.Cell, 0, this.frame + operand, 1));
          break;
        case Op.ReadCell:
          heap.push(heap.load(heap.pop(), 0));
          break;
        case Op.WriteCell:
          this.enter(instruction);
          values.store(heap.getStack(heap.stackDepth - 1), 0, heap.getStack(heap.stackDepth - 2));
          this.popTo(heap.stackDepth - 2);
          break;
        case Op.Global:
          heap.push(this.defined(heap.getRoot(this.globals[operand]), instruction));
          break;
        case Op.SetGlobal:
          heap.setRoot(this.globals[operand], heap.getStack(heap.stackDepth - 1));
          heap.pop();
          break;
        case Op.Pop:
          heap.pop();
          break;
        case Op.Duplicate:
          heap.push(heap.getStack(heap.stackDepth - 1));
          break;
        case Op.Slide:
          this.replaceFrom(heap.stackDepth - 1 - count, heap.getStack(heap.stackDepth - 1));
          break;
        case Op.Unpack: {
          if (count === 1 && values.tag(heap.getStack(heap.stackDepth - 1)) !== Tag.Values) break;
          this.enter(instruction);
          const results = this.unpacked(heap.pop());
          if (results.length !== count) throw resultMismatch(count, results.length);
          for (const result of results) heap.push(result);
          break;
        }
        case Op.Branch:
          if (values.isFalse(heap.pop())) next = instruction.alternative;
          break;
        case Op.Closure: {
          this.enter(instruction);
          const base = heap.stackDepth - count;
          this.replaceFrom(base, values.makeFrom(Tag.Closure, operand, base, count));
          break;
        }
        case Op.Primitive: {
          this.enter(instruction);
          const base = heap.stackDepth - count;
          this.replaceFrom(base, this.call.invoke(instruction.primitive as Primitive, base, count));
          break;
        }
        case Op.Call:
          this.enter(instruction);
          if (this.frame >= SPILL_THRESHOLD) this.frame -= this.segments.spill();
          next = this.apply(heap.stackDepth - count - 1, next);
          break;
        case Op.Return:
          this.replaceFrom(this.frame, heap.getStack(heap.stackDepth - 1));
          this.resume(this.frames.pop() as number, this.frame + this.segments.spilled + 1);
          next = this.returns.pop() as Instruction;
          break;
        case Op.EnterEscape: {
          this.enter(instruction);
          const escape = values.make(Tag.Escape, this.extents.length);
          this.beginExtent(instruction, serialOf(heap.words, escape));
          heap.push(escape);
          break;
        }
        case Op.EnterTest:
          this.beginExtent(instruction, 0);
          break;
        case Op.Leave:
          this.extents.pop();
          break;
        case Op.Judge: {
          const expected = heap.pop();
          if (instruction.test) this.tests.judge(instruction.test, this.enter(instruction), heap.pop(), expected);
          if (this.tests.halted) return NULL;
          heap.push(values.make(Tag.Void));
          break;
        }
        case Op.Halt:
          return heap.pop();
      }
    }
  }

  /** Makes this instruction's expression the one that allocations, stores and errors are put down to. */
  private enter({ origin }: Instruction): Origin {
    this.origin = origin;
    this.values.site = this.sites[origin];
    return this.program.origins[origin];
  }

  private defined(ref: Ref, instruction: Instruction): Ref {
    if (ref !== NULL) return ref;
    this.enter(instruction);
    throw new ProgramError(`${instruction.name}: undefined; cannot use it before its definition`);
  }

  private makeLiteral(literal: Literal): Ref {
    if (literal.kind === 'symbol') return this.values.makeSymbol(literal.value);
    if (literal.kind === 'string') return this.values.makeString(literal.value);
    return literal.kind === 'number' ? this.values.makeNumber(literal.value) : this.values.make(Tag.Void);
  }

  private popTo(depth: number): void {
    while (this.heap.stackDepth > depth) this.heap.pop();
  }

  /** Leaves the result as the top of the stack, at `index`. */
  private replaceFrom(index: number, result: Ref): void {
    if (index === this.heap.stackDepth) this.heap.push(result);
    else this.heap.setStack(index, result);
    this.popTo(index + 1);
  }

  /** Moves the top of the stack, from index `from`, down to `to`. */
  private shiftDown(from: number, to: number): void {
    const { heap } = this;
    const count = heap.stackDepth - from;
    for (let index = 0; index < count; index++) heap.setStack(to + index, heap.getStack(from + index));
    this.popTo(to + count);
  }

  /** Calls the procedure at stack index `callee` on the entries above it. Gives the instruction to go on with. */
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
      const result = this.call.invoke(primitive, callee + 1, count);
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

  private beginExtent(entered: Instruction, serial: number): void {
    const { spilled } = this.segments;
    const [frame, stackDepth] = [this.frame + spilled, this.heap.stackDepth + spilled];
    this.extents.push({ entered, serial, frame, stackDepth, callDepth: this.returns.length });
  }

  /** Goes back to an earlier frame. Both places count spilled entries. */
  private resume(frame: number, stackDepth: number): void {
    this.segments.restore(frame, stackDepth);
    this.frame = frame - this.segments.spilled;
  }

  private unwind(index: number): Instruction {
    const { entered, frame, stackDepth, callDepth } = this.extents[index];
    this.extents.length = index;
    this.returns.length = this.frames.length = callDepth;
    this.resume(frame, stackDepth);
    return entered.alternative;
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
    const next = this.unwind(index);
    heap.push(result);
    return next;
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

  private unpacked(result: Ref): Ref[] {
    if (this.values.tag(result) !== Tag.Values) return [result];
    return Array.from({ length: this.values.slotCount(result) }, (_, slot) => this.heap.load(result, slot));
  }
}
