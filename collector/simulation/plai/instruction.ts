/**
 * The machine's code: a graph of instructions, each pointing to the next.
 * A frame on the shadow stack holds the callee's place, the arguments, the captured variables, then locals and operands.
 */
import type { Signature } from './data/values';
import type { Primitive } from './primitives/call';
import type { Literal, Test } from './syntax/core';

export const enum Op {
  /** Pushes a new object with tag `operand` and payload `count`. */
  Flat,
  Literal,
  /** Pushes frame slot `operand`. */
  Local,
  /** The same, at the variable's last use: the slot is cleared. */
  Move,
  /** Drops a dead variable from the roots. */
  Clear,
  SetLocal,
  /** Pushes the place of a variable that has no value yet. */
  Reserve,
  /** Fails if the top of the stack is such a place. */
  CheckDefined,
  /** Replaces frame slot `operand` by a cell that holds it. */
  MakeCell,
  ReadCell,
  /** Pops a cell, then the value to put in it. */
  WriteCell,
  Global,
  SetGlobal,
  Pop,
  Duplicate,
  /** Removes the `count` entries under the top one. */
  Slide,
  /** Replaces a result by its `count` values. */
  Unpack,
  /** Pops a value, and goes to `alternative` if it is false. */
  Branch,
  /** Pops `count` captured variables into a closure of procedure `operand`. */
  Closure,
  Primitive,
  /** A tail call if `next` is `Return`. */
  Call,
  Return,
  /** Pushes an escape continuation, which resumes at `alternative`. */
  EnterEscape,
  /** Starts a test. An error inside it resumes at `alternative`. */
  EnterTest,
  /** Ends the innermost escape's or test's extent. */
  Leave,
  /** Pops the expected and the actual value, and reports. */
  Judge,
  Halt,
}

/** One class for every operation, so that the machine's loop sees one shape. Unused fields hold harmless defaults. */
export class Instruction {
  next: Instruction = this;
  alternative: Instruction = this;
  operand = 0;
  count = 0;
  /** An index into the program's origins. */
  origin = 0;
  name = '';
  literal: Literal = { kind: 'void' };
  primitive: Primitive | undefined = undefined;
  test: Test | undefined = undefined;

  constructor(readonly op: Op) {}
}

export interface Procedure extends Signature {
  readonly entry: Instruction;
}
