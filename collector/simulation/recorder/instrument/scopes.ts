/**
 * Resolves each identifier of a module to its declaration, and finds what each closure captures.
 * Invariant: a capture is listed only if reading it where the closure is made cannot throw, and it never changes after.
 */
import type { AnyNode, Function as FunctionNode, Identifier, Pattern, Program } from 'acorn';
import { ancestor } from 'acorn-walk';

export interface Binding {
  readonly name: string;
  readonly scope: AnyNode;
  /** The offset in the source from which it has its value. */
  readonly readyAt: number;
  isReassigned: boolean;
}

export interface Scopes {
  /** Nothing for a global. */
  bindingOf(identifier: Identifier): Binding | undefined;
  /** Names, perhaps with `this`. */
  capturesOf(closure: FunctionNode): string[];
  /** Whether its own body reads `this` more than once, and can do so at any point. */
  dwellsOnThis(closure: FunctionNode): boolean;
}

const FUNCTIONS = new Set(['FunctionDeclaration', 'FunctionExpression', 'ArrowFunctionExpression']);
const VAR_SCOPES = new Set([...FUNCTIONS, 'Program', 'StaticBlock']);
const SCOPES = new Set([
  ...VAR_SCOPES,
  ...['BlockStatement', 'SwitchStatement', 'CatchClause', 'ClassExpression'],
  ...['ForStatement', 'ForInStatement', 'ForOfStatement'],
]);

/** The identifiers and members that a pattern assigns to. */
export function targetsOf(pattern: AnyNode | null): AnyNode[] {
  switch (pattern?.type) {
    case undefined:
      return [];
    case 'ObjectPattern':
      return pattern.properties.flatMap((part) => targetsOf(part.type === 'Property' ? part.value : part));
    case 'ArrayPattern':
      return pattern.elements.flatMap(targetsOf);
    case 'RestElement':
      return targetsOf(pattern.argument);
    case 'AssignmentPattern':
      return targetsOf(pattern.left);
    case 'ParenthesizedExpression':
      return targetsOf(pattern.expression);
    default:
      return [pattern as AnyNode];
  }
}

/** The last argument of a `closure` probe, if it needs one. */
export function capturedBy(node: AnyNode, scopes: Scopes): string[] {
  const names = 'params' in node ? scopes.capturesOf(node) : [];
  return names.length > 0 ? [`[${names.join()}]`] : [];
}

export function analyzeScopes(program: Program): Scopes {
  const declared = new Map<AnyNode, Map<string, Binding>>();
  const bindings = new Map<Identifier, Binding>();
  const captures = new Map<AnyNode, Set<string>>();
  const thisReads = new Map<AnyNode | undefined, number>();
  const references: { identifier: Identifier; scopes: AnyNode[]; isWrite: boolean }[] = [];

  function declare(pattern: Pattern | null | undefined, scope: AnyNode | undefined, readyAt: number): void {
    if (!pattern || !scope) return;
    const names = declared.get(scope) ?? new Map<string, Binding>();
    declared.set(scope, names);
    for (const identifier of targetsOf(pattern) as Identifier[]) {
      const { name } = identifier;
      const binding = names.get(name) ?? { name, scope, readyAt, isReassigned: false };
      binding.isReassigned = names.has(name);
      names.set(name, binding);
      bindings.set(identifier, binding);
    }
  }

  const enclosing = (path: AnyNode[], kinds = SCOPES): AnyNode | undefined =>
    path.findLast((node, at) => at < path.length - 1 && kinds.has(node.type));
  const refer = (identifier: Identifier, path: AnyNode[], isWrite: boolean): void =>
    void references.push({ identifier, scopes: path.filter(({ type }) => SCOPES.has(type)), isWrite });
  const write = (target: AnyNode, path: AnyNode[]): void => {
    for (const node of targetsOf(target)) if (node.type === 'Identifier') refer(node, path, true);
  };
  const capture = (closure: AnyNode, name: string): void =>
    void captures.set(closure, (captures.get(closure) ?? new Set<string>()).add(name));

  ancestor(program, {
    VariableDeclaration(node, _, path) {
      const parent = path[path.length - 2];
      const isLoopHead = (parent.type === 'ForInStatement' || parent.type === 'ForOfStatement') && parent.left === node;
      const scope = enclosing(path, node.kind === 'var' ? VAR_SCOPES : SCOPES);
      for (const { id, end } of node.declarations) declare(id, scope, isLoopHead ? parent.body.start : end);
    },
    Function(node, _, path) {
      const closure = node as AnyNode;
      if (closure.type === 'FunctionExpression') declare(node.id, closure, node.start);
      else declare(node.id, enclosing(path), node.end);
      for (const parameter of node.params) declare(parameter, closure, node.body.start);
    },
    Class: (node, _, path) =>
      declare(node.id, node.type === 'ClassExpression' ? (node as AnyNode) : enclosing(path), node.end),
    CatchClause: (node) => declare(node.param, node, node.body.start),
    Identifier: (node, _, path) => refer(node, path, false),
    AssignmentExpression: (node, _, path) => write(node.left, path),
    UpdateExpression: (node, _, path) => write(node.argument, path),
    ForInStatement: (node, _, path) => write(node.left, path),
    ForOfStatement: (node, _, path) => write(node.left, path),
    ThisExpression(_node, _, path) {
      // Until `super()` returns, `this` cannot be read.
      if (path.some((node) => node.type === 'MethodDefinition' && node.kind === 'constructor')) return;
      const [store, member] = path.slice(-3);
      const owner = path.findLast(({ type }) => VAR_SCOPES.has(type) || type === 'PropertyDefinition');
      if (owner?.type !== 'ArrowFunctionExpression' && (store.type !== 'AssignmentExpression' || store.left !== member))
        thisReads.set(owner, (thisReads.get(owner) ?? 0) + 1);
      for (let at = path.length - 1; at >= 0; at--) {
        const { type } = path[at];
        if (type === 'ArrowFunctionExpression') capture(path[at], 'this');
        else if (VAR_SCOPES.has(type) || type === 'PropertyDefinition') break;
      }
    },
  });

  for (const { identifier, scopes, isWrite } of references) {
    const scope = scopes.findLast((candidate) => declared.get(candidate)?.has(identifier.name));
    const binding = scope && declared.get(scope)?.get(identifier.name);
    if (!binding) continue;
    bindings.set(identifier, binding);
    if (isWrite) binding.isReassigned = true;
  }

  for (const { identifier, scopes } of references) {
    const binding = bindings.get(identifier);
    // A `case` can jump over a declaration, and module-level variables are roots already.
    if (!binding || binding.isReassigned || ['SwitchStatement', 'Program'].includes(binding.scope.type)) continue;
    for (const scope of scopes.slice(scopes.indexOf(binding.scope) + 1)) {
      if (FUNCTIONS.has(scope.type) && scope.start >= binding.readyAt) capture(scope, binding.name);
      // A declared function can be called from above, before a constant that its own closures capture is ready.
      if (scope.type === 'FunctionDeclaration' && !FUNCTIONS.has(binding.scope.type)) break;
    }
  }

  return {
    bindingOf: (identifier) => bindings.get(identifier),
    dwellsOnThis: (closure) => (thisReads.get(closure as AnyNode) ?? 0) > 1,
    capturesOf: (closure) => [...(captures.get(closure as AnyNode) ?? [])],
  };
}
