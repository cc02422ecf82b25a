/** The core language that every form expands to, with each name resolved. */
import type { Primitive } from '../primitives/call';
import type { Atom, Position } from './datum';

/** Where an expression is, and in which named function: what its site is made of. */
export interface Origin extends Position {
  readonly function: string | null;
}

export interface Local {
  readonly kind: 'local';
  readonly name: string;
  readonly owner: Frame;
  /** Bound by `letrec` or an inner `define`: in scope before it has a value. */
  readonly late: boolean;
  assigned: boolean;
  captured: boolean;
}

export interface Global {
  readonly kind: 'global';
  readonly name: string;
  readonly file: string;
  readonly index: number;
}

export type Variable = Local | Global;

/** One `lambda` or top-level form. */
export interface Frame {
  readonly parent: Frame | undefined;
  readonly functionName: string | null;
  /** The variables of enclosing frames that it, or a `lambda` inside it, uses. */
  readonly free: Set<Local>;
}

export interface Lambda {
  readonly kind: 'lambda';
  readonly name: string | undefined;
  readonly frame: Frame;
  /** With `variadic`, the last takes the remaining arguments as a list. */
  readonly parameters: readonly Local[];
  readonly variadic: boolean;
  readonly body: Expression;
}

/** `value` gives one result for each variable. */
export interface Clause<Target extends Variable = Local> {
  readonly variables: readonly Target[];
  readonly value: Expression;
}

export type Literal = Exclude<Atom, { kind: 'keyword' }> | { readonly kind: 'empty' | 'void' | 'eof' };

export interface Test {
  readonly compares: 'value' | 'location';
  /** The tested expression, as the report shows it. */
  readonly source: string;
}

export type Core =
  | { readonly kind: 'literal'; readonly literal: Literal }
  | { readonly kind: 'variable'; readonly variable: Variable }
  | { readonly kind: 'primitive'; readonly primitive: Primitive }
  | Lambda
  | { readonly kind: 'call'; readonly operator: Expression; readonly operands: readonly Expression[] }
  | { readonly kind: 'if'; readonly branches: readonly Branch[]; readonly otherwise: Expression }
  | { readonly kind: 'begin'; readonly body: readonly Expression[] }
  | { readonly kind: 'let'; readonly clauses: readonly Clause[]; readonly body: Expression }
  | { readonly kind: 'declare'; readonly variables: readonly Local[]; readonly body: Expression }
  | ({ readonly kind: 'define' | 'set!' } & Clause<Variable>)
  | { readonly kind: 'let/ec'; readonly variable: Local; readonly body: Expression }
  | { readonly kind: 'test'; readonly test: Test; readonly actual: Expression; readonly expected: Expression };

/** Without a consequent, the test's value is the result. */
export interface Branch {
  readonly test: Expression;
  readonly consequent?: Expression;
}

export type Expression = Core & { readonly origin: Origin };

/** Closures copy what they capture, so only a variable that may change afterwards needs a cell on the heap. */
export const needsCell = (local: Local): boolean => local.captured && (local.assigned || local.late);
