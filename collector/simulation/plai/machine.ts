/**
 * Runs a compiled program, an instruction at a time.
 * Invariant: across an allocation, every reference that the program holds is on the shadow stack or in a global's root.
 */
import type { Heap } from '../../gc/heap/heap';
import { NULL, type Ref, type SiteId } from '../../gc/heap/layout';
import { InputError } from '../../run/errors';
import type { MutatorHost } from '../mutator';
import { CallStack, resultMismatch } from './call-stack';
import type { Program } from './compiler';
import { ProgramError } from './data/errors';
import { show } from './data/printer';
import { Tag, type Values } from './data/values';
import { type Instruction, Op } from './instruction';
import { Call, type Primitive } from './primitives/call';
import type { Literal, Origin } from './syntax/core';
import { TestHarness } from './test-harness';

export class Machine {
  private readonly heap: Heap;
  private readonly call: Call;
  private readonly tests: TestHarness;
  private readonly stack: CallStack;
  /** By origin. */
  private readonly sites: SiteId[];
  /** Each global's index in the root table. */
  private readonly globals: number[];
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
    this.tests = new TestHarness(values, host);
    this.call = new Call(values, { print: (text) => host.print(text), tests: this.tests, folder });
    this.stack = new CallStack(program, values, this.call);
    this.sites = program.origins.map((origin) => heap.sites.declare(origin));
    this.globals = Array.from({ length: program.globalCount }, () => heap.addRoot(NULL));
  }

  /** Prints each top-level value but void, as Racket does, and gives the last. */
  run(): string | null {
    let last: string | null = null;
    try {
      for (const { entry, origin } of this.program.forms) {
        this.stack.frame = this.heap.stackDepth;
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
        const entered = error instanceof ProgramError ? this.stack.abandonTest() : undefined;
        if (!entered?.test) throw error;
        start = entered.alternative;
        this.tests.raised(entered.test, this.enter(entered), (error as ProgramError).message);
        this.heap.push(this.values.make(Tag.Void));
      }
    }
    return NULL;
  }

  private execute(start: Instruction): Ref {
    const { heap, values, stack } = this;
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
          heap.push(heap.getStack(stack.frame + operand));
          break;
        case Op.Move:
          heap.push(heap.getStack(stack.frame + operand));
          heap.setStack(stack.frame + operand, NULL);
          break;
        case Op.Clear:
          heap.setStack(stack.frame + operand, NULL);
          break;
        case Op.SetLocal:
          heap.setStack(stack.frame + operand, heap.pop());
          break;
        case Op.Reserve:
          heap.push(NULL);
          break;
        case Op.CheckDefined:
          this.defined(heap.getStack(heap.stackDepth - 1), instruction);
          break;
        case Op.MakeCell:
          this.enter(instruction);
          heap.setStack(stack.frame + operand, values.makeFrom(Tag.Cell, 0, stack.frame + operand, 1));
          break;
        case Op.ReadCell:
          heap.push(heap.load(heap.pop(), 0));
          break;
        case Op.WriteCell:
          this.enter(instruction);
          values.store(heap.getStack(heap.stackDepth - 1), 0, heap.getStack(heap.stackDepth - 2));
          stack.popTo(heap.stackDepth - 2);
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
          stack.replaceFrom(heap.stackDepth - 1 - count, heap.getStack(heap.stackDepth - 1));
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
          stack.replaceFrom(base, values.makeFrom(Tag.Closure, operand, base, count));
          break;
        }
        case Op.Primitive: {
          this.enter(instruction);
          const base = heap.stackDepth - count;
          stack.replaceFrom(base, this.call.invoke(instruction.primitive as Primitive, base, count));
          break;
        }
        case Op.Call:
          this.enter(instruction);
          next = stack.call(count, next);
          break;
        case Op.Return:
          next = stack.return();
          break;
        case Op.EnterEscape:
          this.enter(instruction);
          stack.beginEscape(instruction);
          break;
        case Op.EnterTest:
          stack.beginExtent(instruction, 0);
          break;
        case Op.Leave:
          stack.endExtent();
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

  private unpacked(result: Ref): Ref[] {
    return this.values.tag(result) === Tag.Values ? this.values.slots(result) : [result];
  }
}
