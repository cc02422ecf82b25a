/**
 * From the core language to instructions. Code is built backwards, from each expression's continuation, so the
 * variables still needed are known at every point.
 * Invariant: whenever the program allocates, no frame slot holds a variable that will not be used again.
 */
import { type ProgramTables, type StructType, Tag } from './data/values';
import { Instruction, Op, type Procedure } from './instruction';
import type { Primitive } from './primitives/call';
import { type Clause, type Expression, type Lambda, type Local, needsCell, type Origin } from './syntax/core';
import type { Branch, Literal, Variable } from './syntax/core';
import type { ExpandedProgram } from './syntax/modules';

export interface Program extends ProgramTables {
  readonly forms: readonly { readonly entry: Instruction; readonly origin: number }[];
  readonly procedures: readonly Procedure[];
  /** Those that the program uses as values. */
  readonly primitives: readonly Primitive[];
  readonly origins: readonly Origin[];
  readonly globalCount: number;
}

/** What runs from some point on, and the frame slots that it reads, one bit each. */
interface Code {
  readonly entry: Instruction;
  readonly live: bigint;
}

type Fields = Partial<Omit<Instruction, 'op' | 'next'>>;
type Of<Kind> = Extract<Expression, { kind: Kind }>;

const FLAT_TAGS = { empty: Tag.Empty, void: Tag.Void, eof: Tag.Eof };
const CALLEE_SLOTS = 1;

const bit = (slot: number): bigint => 1n << BigInt(slot);
const isLive = (code: Code, slot: number): boolean => (code.live & bit(slot)) !== 0n;
const ending = (op: Op): Code => ({ entry: new Instruction(op), live: 0n });

function emit(op: Op, fields: Fields, next: Code, live = next.live): Code {
  return { entry: Object.assign(new Instruction(op), fields, { next: next.entry }), live };
}

/** Clears those of these slots that `next` does not read. */
function dropDead(slots: bigint, next: Code): Code {
  if (next.entry.op === Op.Return) return next;
  let code = next;
  for (let dead = slots & ~next.live, slot = 0; dead !== 0n; dead >>= 1n, slot++) {
    if (dead & 1n) code = emit(Op.Clear, { operand: slot }, code);
  }
  return code;
}

const slide = (count: number, next: Code): Code =>
  count === 0 || next.entry.op === Op.Return ? next : emit(Op.Slide, { count }, next);

function givesOneValue(expression: Expression): boolean {
  if (expression.kind !== 'call') return ['literal', 'variable', 'primitive', 'lambda'].includes(expression.kind);
  return expression.operator.kind === 'primitive' && !expression.operator.primitive.control;
}

class Tables implements ProgramTables {
  readonly procedures: Procedure[] = [];
  readonly primitives: Primitive[] = [];
  readonly origins: Origin[] = [];
  private readonly originIndices = new Map<string, number>();

  constructor(readonly structs: readonly StructType[]) {}

  /** Expressions of one function that start on one line share a site. */
  originIndex(origin: Origin): number {
    const key = JSON.stringify([origin.file, origin.line, origin.function]);
    const index = this.originIndices.get(key) ?? this.origins.push(origin) - 1;
    this.originIndices.set(key, index);
    return index;
  }

  primitiveIndex(primitive: Primitive): number {
    if (!this.primitives.includes(primitive)) this.primitives.push(primitive);
    return this.primitives.indexOf(primitive);
  }
}

/** Compiles one frame. `depth` is always the number of its slots in use when the expression starts. */
class FrameCompiler {
  private readonly slots = new Map<Local, number>();

  constructor(private readonly tables: Tables) {}

  compile(expression: Expression, depth: number, next: Code): Code {
    const origin = this.tables.originIndex(expression.origin);
    switch (expression.kind) {
      case 'literal':
        return this.literal(expression.literal, origin, next);
      case 'variable':
        return this.read(expression.variable, origin, next);
      case 'primitive': {
        const count = this.tables.primitiveIndex(expression.primitive);
        return emit(Op.Flat, { operand: Tag.Primitive, count, origin }, next);
      }
      case 'lambda':
        return this.closure(expression, origin, next);
      case 'call':
        return this.call(expression, origin, depth, next);
      case 'if':
        return expression.branches.reduceRight(
          (otherwise, branch) => this.branch(branch, depth, otherwise, next),
          this.compile(expression.otherwise, depth, next),
        );
      case 'begin':
        return expression.body.reduceRight(
          (rest, step, index, { length }) =>
            this.compile(step, depth, index < length - 1 ? emit(Op.Pop, {}, rest) : rest),
          next,
        );
      case 'let':
        return this.let(expression, depth, next);
      case 'declare': {
        const { variables, body } = expression;
        this.place(variables, depth);
        const inside = this.compile(body, depth + variables.length, slide(variables.length, next));
        return variables.reduce((code) => emit(Op.Reserve, {}, code), this.bind(variables, origin, inside));
      }
      case 'define':
      case 'set!':
        return this.assignment(expression, origin, depth, next);
      case 'let/ec': {
        const { variable, body } = expression;
        this.place([variable], depth);
        const inside = this.compile(body, depth + 1, emit(Op.Leave, {}, slide(1, next)));
        return this.guarded(Op.EnterEscape, { origin }, this.bind([variable], origin, inside), next);
      }
      case 'test': {
        const { test, actual, expected } = expression;
        const judge = emit(Op.Leave, {}, emit(Op.Judge, { test, origin }, next));
        return this.guarded(Op.EnterTest, { test, origin }, this.operands([actual, expected], depth, judge), next);
      }
    }
  }

  private procedure({ name, frame, parameters, variadic, body }: Lambda, origin: number): Procedure {
    const locals = [...parameters, ...frame.free];
    this.place(locals, CALLEE_SLOTS);
    const inside = this.compile(body, CALLEE_SLOTS + locals.length, ending(Op.Return));
    const unused = locals.reduce((slots, local) => slots | bit(this.slotOf(local)), 0n) & ~inside.live;
    const { entry } = dropDead(unused, this.makeCells(parameters, origin, inside));
    const minArgs = parameters.length - Number(variadic);
    return { name, minArgs, maxArgs: variadic ? Infinity : minArgs, entry };
  }

  private place(locals: readonly Local[], depth: number): void {
    locals.forEach((local, index) => this.slots.set(local, depth + index));
  }

  private slotOf(local: Local): number {
    const slot = this.slots.get(local);
    if (slot === undefined) throw new Error(`${local.name} has no slot in this frame.`);
    return slot;
  }

  private makeCells(locals: readonly Local[], origin: number, next: Code): Code {
    return locals
      .filter((local) => needsCell(local) && isLive(next, this.slotOf(local)))
      .reduce((code, local) => emit(Op.MakeCell, { operand: this.slotOf(local), origin }, code), next);
  }

  /** Starts the scope of variables whose values have just been pushed. */
  private bind(locals: readonly Local[], origin: number, next: Code): Code {
    const slots = locals.reduce((all, local) => all | bit(this.slotOf(local)), 0n);
    return { entry: dropDead(slots, this.makeCells(locals, origin, next)).entry, live: next.live & ~slots };
  }

  /** Pushes what the slot holds, be it a value or a cell. */
  private push(local: Local, next: Code): Code {
    const operand = this.slotOf(local);
    return emit(isLive(next, operand) ? Op.Local : Op.Move, { operand }, next, next.live | bit(operand));
  }

  private literal(literal: Literal, origin: number, next: Code): Code {
    const flat = (tag: Tag, count = 0): Code => emit(Op.Flat, { operand: tag, count, origin }, next);
    if (!('value' in literal)) return flat(FLAT_TAGS[literal.kind]);
    const { kind, value } = literal;
    if (kind === 'boolean' || kind === 'char') return flat(kind === 'char' ? Tag.Char : Tag.Boolean, Number(value));
    if (typeof value === 'bigint' && BigInt(Number(value) | 0) === value) return flat(Tag.Fixnum, Number(value));
    return emit(Op.Literal, { literal, origin }, next);
  }

  private read(variable: Variable, origin: number, next: Code): Code {
    const { name } = variable;
    if (variable.kind === 'global') return emit(Op.Global, { operand: variable.index, name, origin }, next);
    const checked = variable.late ? emit(Op.CheckDefined, { name, origin }, next) : next;
    return this.push(variable, needsCell(variable) ? emit(Op.ReadCell, {}, checked) : checked);
  }

  private write(variable: Variable, origin: number, next: Code): Code {
    if (variable.kind === 'global') return emit(Op.SetGlobal, { operand: variable.index }, next);
    if (needsCell(variable)) return this.push(variable, emit(Op.WriteCell, { origin }, next));
    // The old value stays live up to here: an escape may skip this assignment and read it.
    const operand = this.slotOf(variable);
    return isLive(next, operand) ? emit(Op.SetLocal, { operand }, next) : emit(Op.Pop, {}, next);
  }

  /** Pushes one value for each variable. */
  private receive({ variables, value }: Clause<Variable>, depth: number, next: Code): Code {
    const fields = { count: variables.length, origin: this.tables.originIndex(value.origin) };
    const single = variables.length === 1 && givesOneValue(value);
    return this.compile(value, depth, single ? next : emit(Op.Unpack, fields, next));
  }

  private assignment(expression: Of<'define' | 'set!'>, origin: number, depth: number, next: Code): Code {
    const { entry, live } = next;
    let after: Code;
    if (entry.op === Op.Pop) after = { entry: entry.next, live };
    else if (entry.op === Op.Halt) after = emit(Op.Reserve, {}, next);
    else after = this.literal({ kind: 'void' }, origin, next);
    const writes = expression.variables.reduce((code, variable) => this.write(variable, origin, code), after);
    return this.receive(expression, depth, writes);
  }

  private let({ clauses, body }: Of<'let'>, depth: number, next: Code): Code {
    const locals = clauses.flatMap((clause) => clause.variables);
    this.place(locals, depth);
    let top = depth + locals.length;
    let code = this.compile(body, top, slide(locals.length, next));
    for (const clause of clauses.toReversed()) {
      top -= clause.variables.length;
      code = this.receive(clause, top, this.bind(clause.variables, this.tables.originIndex(clause.value.origin), code));
    }
    return code;
  }

  private closure(lambda: Lambda, origin: number, next: Code): Code {
    const operand = this.tables.procedures.push(new FrameCompiler(this.tables).procedure(lambda, origin)) - 1;
    const free = [...lambda.frame.free];
    const make = emit(Op.Closure, { operand, count: free.length, origin }, next);
    return free.reduceRight((code, local) => this.push(local, code), make);
  }

  private operands(operands: readonly Expression[], depth: number, next: Code): Code {
    return operands.reduceRight((code, operand, index) => this.compile(operand, depth + index, code), next);
  }

  private call({ operator, operands }: Of<'call'>, origin: number, depth: number, next: Code): Code {
    const count = operands.length;
    if (operator.kind === 'primitive') {
      const { primitive } = operator;
      if (!primitive.control && count >= primitive.minArgs && count <= primitive.maxArgs) {
        return this.operands(operands, depth, emit(Op.Primitive, { primitive, count, origin }, next));
      }
    }
    return this.operands([operator, ...operands], depth, emit(Op.Call, { count, origin }, next));
  }

  private branch({ test, consequent }: Branch, depth: number, otherwise: Code, next: Code): Code {
    const yes = consequent ? this.compile(consequent, depth, next) : next;
    const no = consequent ? otherwise : emit(Op.Pop, {}, otherwise);
    const live = yes.live | no.live;
    const fork = emit(Op.Branch, { alternative: dropDead(live, no).entry }, dropDead(live, yes), live);
    return this.compile(test, depth, consequent ? fork : emit(Op.Duplicate, {}, fork));
  }

  /** A jump out of `inside` skips the last uses of variables, so they are dropped where it lands. */
  private guarded(op: Op, fields: Fields, inside: Code, next: Code): Code {
    return emit(op, { ...fields, alternative: dropDead(inside.live, next).entry }, inside);
  }
}

export function compileProgram({ forms, structs, globalCount }: ExpandedProgram): Program {
  const tables = new Tables(structs);
  const compiled = forms.map((form) => ({
    entry: new FrameCompiler(tables).compile(form, 0, ending(Op.Halt)).entry,
    origin: tables.originIndex(form.origin),
  }));
  const { procedures, primitives, origins } = tables;
  return { forms: compiled, procedures, primitives, origins, structs, globalCount };
}
