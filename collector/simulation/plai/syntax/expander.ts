/** From source forms to the core language. A name is a form or a primitive only where the program has not bound it. */
import { builtIn, PRIMITIVES } from '../primitives';
import type { Branch, Clause, Core, Expression, Literal, Local, Test, Variable } from './core';
import { type Datum, headOf, itemsIn, nameIn, refuse, sourceText, symbolOf } from './datum';
import type { Scope } from './scope';
import { defineStruct } from './structs';

/** `name` is what a `lambda` in this position would be called. */
type Expander = (operands: readonly Datum[], scope: Scope, form: Datum, name: string | undefined) => Core;
type Form = readonly [shape: string, minOperands: number, maxOperands: number, expand: Expander];

const CONSTANTS = new Map<string, Literal>([
  ['empty', { kind: 'empty' }],
  ['null', { kind: 'empty' }],
  ['eof', { kind: 'eof' }],
  ['true', { kind: 'boolean', value: true }],
  ['false', { kind: 'boolean', value: false }],
]);

const DEFINITIONS = ['define', 'define-values', 'define-struct', 'struct'];
const MODULE_FORMS = ['allocator-setup', 'require', 'provide', 'import-primitives'];
const UNSUPPORTED =
  /^(define-(syntax.*|type)|(let|letrec)-syntax|syntax-.*|type-case|match.*|for\*?(\/.*)?|do|quasiquote|unquote.*|case-lambda|let\/cc|call\/cc|call-with-current-continuation|dynamic-wind|with-handlers|parameterize|module[+*]?|class|begin0|letrec-values|test(\/exn|\/pred)?)$/;

/** The form's name, unless the program has given that name a meaning of its own. */
function keywordOf(datum: Datum, scope: Scope): string | undefined {
  const head = headOf(datum);
  return head !== undefined && scope.find(head) ? undefined : head;
}

export const isBuiltIn = (name: string): boolean => PRIMITIVES.has(name) || CONSTANTS.has(name);

const literal = (scope: Scope, where: Datum, value: Literal): Expression =>
  scope.place(where, { kind: 'literal', literal: value });

function callBuiltIn(scope: Scope, where: Datum, name: string, operands: readonly Expression[]): Expression {
  const operator = scope.place(where, { kind: 'primitive', primitive: builtIn(name) });
  return scope.place(where, { kind: 'call', operator, operands });
}

/** As in plai/gc2, quoted data is built afresh each time. */
function quoted(datum: Datum, scope: Scope): Expression {
  if (datum.kind === 'keyword') return refuse(datum, `${sourceText(datum)}: keywords are not supported here`);
  if (!('items' in datum)) return literal(scope, datum, datum);
  const items = datum.items.map((item) => quoted(item, scope));
  if (datum.kind === 'vector') return callBuiltIn(scope, datum, 'vector', items);
  if (datum.tail) return callBuiltIn(scope, datum, 'list*', [...items, quoted(datum.tail, scope)]);
  return items.length > 0 ? callBuiltIn(scope, datum, 'list', items) : literal(scope, datum, { kind: 'empty' });
}

function reference(name: string, where: Datum, scope: Scope): Core {
  const binding = scope.use(name);
  if (binding?.kind === 'struct') return { kind: 'primitive', primitive: binding.construct };
  if (binding) return binding.kind === 'primitive' ? binding : { kind: 'variable', variable: binding };
  const constant = CONSTANTS.get(name);
  if (constant) return { kind: 'literal', literal: constant };
  if (PRIMITIVES.has(name)) return { kind: 'primitive', primitive: builtIn(name) };
  if (DEFINITIONS.includes(name)) refuse(where, `${name}: not allowed in an expression`);
  if (MODULE_FORMS.includes(name)) refuse(where, `${name}: allowed only at the top level`);
  if (FORMS.has(name) || name === 'else') refuse(where, `${name}: bad syntax`);
  return refuse(where, `${name}: ${UNSUPPORTED.test(name) ? 'this form is not supported' : 'unbound identifier'}`);
}

function expand(datum: Datum, scope: Scope, name?: string): Expression {
  if (datum.kind === 'symbol') return scope.place(datum, reference(datum.value, datum, scope));
  if (datum.kind !== 'list') return quoted(datum, scope);
  const keyword = keywordOf(datum, scope) ?? '';
  const form = FORMS.get(keyword);
  if (form) {
    const [shape, min, max, expander] = form;
    const operands = itemsIn(keyword, datum, `(${keyword} ${shape})`, min + 1, max + 1).slice(1);
    return scope.place(datum, expander(operands, scope, datum, name));
  }
  const [operator, ...operands] = itemsIn('application', datum, '(procedure argument ...)', 1);
  return scope.place(datum, { kind: 'call', operator: expand(operator, scope), operands: expandAll(operands, scope) });
}

const expandAll = (data: readonly Datum[], scope: Scope): Expression[] => data.map((datum) => expand(datum, scope));

function sequence(body: readonly Expression[], scope: Scope, where: Datum): Expression {
  if (body.length === 0) return literal(scope, where, { kind: 'void' });
  return body.length === 1 ? body[0] : scope.place(where, { kind: 'begin', body });
}

/** Binds all that these forms define, so that they may refer to each other, and then expands them in order. */
export function expandDefinitions(
  forms: readonly Datum[],
  scope: Scope,
  declare: (form: string, identifier: Datum) => Variable,
): Expression[] {
  const scan = (datum: Datum): (() => Expression)[] => {
    const keyword = keywordOf(datum, scope) ?? '';
    const define = (variables: Variable[], value: () => Expression): (() => Expression)[] => [
      () => scope.place(datum, { kind: 'define', variables, value: value() }),
    ];
    if (keyword === 'begin') {
      const inner = itemsIn(keyword, datum, '(begin form ...)').slice(1);
      if (inner.some((form) => DEFINITIONS.includes(keywordOf(form, scope) ?? ''))) return inner.flatMap(scan);
    }
    if (keyword === 'define-values') {
      const [, names, value] = itemsIn(keyword, datum, '(define-values (name ...) expression)', 3, 3);
      const variables = itemsIn(keyword, names, '(name ...)').map((name) => declare(keyword, name));
      return define(variables, () => expand(value, scope));
    }
    if (keyword === 'define') {
      const shape = '(define name expression) or (define (name parameter ...) body ...)';
      const [, target, ...body] = itemsIn(keyword, datum, shape, 3);
      if (target.kind !== 'list' || target.items.length === 0) {
        itemsIn(keyword, datum, shape, 3, 3);
        return define([declare(keyword, target)], () => expand(body[0], scope, symbolOf(target)));
      }
      const variable = declare(keyword, target.items[0]);
      const parameters = { ...target, items: target.items.slice(1) };
      return define([variable], () => scope.place(datum, lambda([parameters, ...body], scope, datum, variable.name)));
    }
    if (!DEFINITIONS.includes(keyword)) return [() => expand(datum, scope)];
    defineStruct(keyword, datum, scope);
    return [];
  };
  return forms.flatMap(scan).map((finish) => finish());
}

/** `inner` is the body of a `local`, which may define again what `forms` do. */
function body(forms: readonly Datum[], outer: Scope, where: Datum, inner?: readonly Datum[]): Expression {
  const scope = outer.block();
  const variables: Local[] = [];
  const expressions = expandDefinitions(forms, scope, (form, identifier) => {
    variables.push(scope.bindLocal(form, identifier, true));
    return variables[variables.length - 1];
  });
  if (inner) expressions.push(body(inner, scope, where));
  if (expressions.at(-1)?.kind === 'define') refuse(where, 'no expression after the definitions in this body');
  const whole = sequence(expressions, scope, where);
  return variables.length > 0 ? scope.place(where, { kind: 'declare', variables, body: whole }) : whole;
}

const lambda: Expander = ([formals, ...forms], outer, form, name) => {
  const scope = outer.procedure(name);
  const [fixed, rest] = formals.kind === 'list' ? [formals.items, formals.tail] : [[], formals];
  const parameters = [...fixed, ...(rest ? [rest] : [])].map((parameter) => scope.bindLocal('lambda', parameter));
  const variadic = rest !== undefined;
  return { kind: 'lambda', name, frame: scope.frame, parameters, variadic, body: body(forms, scope, form) };
};

const bindingsIn = (keyword: string, bindings: Datum): (readonly Datum[])[] =>
  itemsIn(keyword, bindings, '([name expression] ...)').map((each) =>
    itemsIn(keyword, each, '[name expression]', 2, 2),
  );

function letForm(keyword: string): Expander {
  return ([bindings, ...forms], outer, form) => {
    const sequential = keyword.includes('*');
    let scope = outer.block();
    const clauses = bindingsIn(keyword, bindings).map(([target, init]): Clause => {
      const value = expand(init, sequential ? scope : outer, symbolOf(target));
      if (sequential) scope = scope.block();
      const names = keyword.endsWith('values') ? itemsIn(keyword, target, '(name ...)') : [target];
      return { variables: names.map((name) => scope.bindLocal(keyword, name)), value };
    });
    return { kind: 'let', clauses, body: body(forms, scope, form) };
  };
}

const namedLet: Expander = ([name, bindings, ...forms], outer, form) => {
  if (forms.length === 0) refuse(form, 'let: bad syntax; expected (let name ([name expression] ...) body ...)');
  const pairs = bindingsIn('let', bindings);
  const scope = outer.block();
  const variable = scope.bindLocal('let', name, true);
  const formals: Datum = { kind: 'list', items: pairs.map(([parameter]) => parameter), at: bindings.at };
  const value = scope.place(form, lambda([formals, ...forms], scope, form, variable.name));
  const operands = pairs.map(([, init]) => expand(init, outer));
  const steps = [
    scope.place(form, { kind: 'define', variables: [variable], value }),
    scope.place(form, { kind: 'call', operator: expand(name, scope), operands }),
  ];
  return { kind: 'declare', variables: [variable], body: sequence(steps, scope, form) };
};

const letrec: Expander = ([bindings, ...forms], outer, form) => {
  const scope = outer.block();
  const pairs = bindingsIn('letrec', bindings);
  const variables = pairs.map(([name]) => scope.bindLocal('letrec', name, true));
  const steps = pairs.map(([name, init], index) =>
    scope.place(name, { kind: 'define', variables: [variables[index]], value: expand(init, scope, symbolOf(name)) }),
  );
  return { kind: 'declare', variables, body: sequence([...steps, body(forms, scope, form)], scope, form) };
};

/** The clauses of `cond` or `case`. `testOf` expands the head of each but `else`. */
function choice(keyword: string, clauses: readonly Datum[], scope: Scope, form: Datum, testOf: typeof expand): Core {
  const branches: Branch[] = [];
  for (const clause of clauses) {
    const [head, ...forms] = itemsIn(keyword, clause, '[test body ...]', keyword === 'case' ? 2 : 1);
    if (keywordOf(clause, scope) === 'else') {
      if (clause !== clauses.at(-1)) refuse(clause, `${keyword}: the else clause must be last`);
      return { kind: 'if', branches, otherwise: body(forms, scope, clause) };
    }
    if (symbolOf(forms[0]) === '=>') refuse(clause, `${keyword}: => is not supported`);
    branches.push({ test: testOf(head, scope), consequent: forms.length > 0 ? body(forms, scope, clause) : undefined });
  }
  return { kind: 'if', branches, otherwise: sequence([], scope, form) };
}

const caseForm: Expander = ([key, ...clauses], scope, form) => {
  const variable = scope.local('case');
  const value = expand(key, scope);
  const matches = (data: Datum): Expression => {
    itemsIn('case', data, '(datum ...)');
    return callBuiltIn(scope, data, 'member', [scope.place(data, { kind: 'variable', variable }), quoted(data, scope)]);
  };
  const dispatch = scope.place(form, choice('case', clauses, scope, form, matches));
  return { kind: 'let', clauses: [{ variables: [variable], value }], body: dispatch };
};

const either = (test: Expression, consequent: Expression, otherwise: Expression): Core => ({
  kind: 'if',
  branches: [{ test, consequent }],
  otherwise,
});

const and: Expander = (operands, scope, form) => {
  const tests = expandAll(operands, scope);
  const last = tests.pop() ?? literal(scope, form, { kind: 'boolean', value: true });
  const no = literal(scope, form, { kind: 'boolean', value: false });
  return tests.reduceRight((rest, test) => scope.place(form, either(test, rest, no)), last);
};

const or: Expander = (operands, scope, form) => {
  const tests = expandAll(operands, scope);
  const otherwise = tests.pop() ?? literal(scope, form, { kind: 'boolean', value: false });
  return { kind: 'if', branches: tests.map((test) => ({ test })), otherwise };
};

function oneArmed(runsIf: boolean): Expander {
  return ([test, ...forms], scope, form) => {
    const [condition, act, skip] = [expand(test, scope), body(forms, scope, form), sequence([], scope, form)];
    return runsIf ? either(condition, act, skip) : either(condition, skip, act);
  };
}

const set: Expander = ([target, value], scope) => {
  const name = nameIn('set!', target);
  const found = reference(name, target, scope);
  if (found.kind !== 'variable' || (found.variable.kind === 'global' && found.variable.file !== target.at.file)) {
    return refuse(target, `set!: cannot assign ${name}, which is built in, imported or part of a struct definition`);
  }
  if (found.variable.kind === 'local') found.variable.assigned = true;
  return { kind: 'set!', variables: [found.variable], value: expand(value, scope, name) };
};

const letEscape: Expander = ([name, ...forms], outer, form) => {
  const scope = outer.block();
  return { kind: 'let/ec', variable: scope.bindLocal('let/ec', name), body: body(forms, scope, form) };
};

function testForm(compares: Test['compares']): Expander {
  return ([actual, expected], scope) => ({
    kind: 'test',
    test: { compares, source: compares === 'value' ? sourceText(actual) : `(heap-loc ${sourceText(actual)})` },
    actual: expand(actual, scope),
    expected: expand(expected, scope),
  });
}

const LET_SHAPE = '([name expression] ...) body ...';
const LET_VALUES_SHAPE = '([(name ...) expression] ...) body ...';
const LAMBDA: Form = ['(parameter ...) body ...', 2, Infinity, lambda];

const FORMS: ReadonlyMap<string, Form> = new Map(
  Object.entries<Form>({
    quote: ['datum', 1, 1, ([datum], scope) => quoted(datum, scope)],
    lambda: LAMBDA,
    λ: LAMBDA,
    let: [LET_SHAPE, 2, Infinity, (...args) => (args[0][0].kind === 'symbol' ? namedLet : letForm('let'))(...args)],
    'let*': [LET_SHAPE, 2, Infinity, letForm('let*')],
    'let-values': [LET_VALUES_SHAPE, 2, Infinity, letForm('let-values')],
    'let*-values': [LET_VALUES_SHAPE, 2, Infinity, letForm('let*-values')],
    letrec: [LET_SHAPE, 2, Infinity, letrec],
    'let/ec': ['name body ...', 2, Infinity, letEscape],
    local: [
      '[definition ...] body ...',
      2,
      Infinity,
      ([locals, ...forms], scope, form) => body(itemsIn('local', locals, '[definition ...]'), scope, form, forms),
    ],
    if: ['test then else', 3, 3, ([a, b, c], scope) => either(expand(a, scope), expand(b, scope), expand(c, scope))],
    cond: ['[test body ...] ...', 0, Infinity, (clauses, scope, form) => choice('cond', clauses, scope, form, expand)],
    case: ['key [(datum ...) body ...] ...', 1, Infinity, caseForm],
    when: ['test body ...', 2, Infinity, oneArmed(true)],
    unless: ['test body ...', 2, Infinity, oneArmed(false)],
    and: ['expression ...', 0, Infinity, and],
    or: ['expression ...', 0, Infinity, or],
    begin: ['expression ...', 0, Infinity, (forms, scope, form) => sequence(expandAll(forms, scope), scope, form)],
    'set!': ['name expression', 2, 2, set],
    'test/value=?': ['expression expected', 2, 2, testForm('value')],
    'test/location=?': ['expression expression', 2, 2, testForm('location')],
  }),
);
