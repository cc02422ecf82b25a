/** Instruments functions, classes and their members. Invariant: each function gets the name that it would have had. */
import type * as Syntax from 'acorn';
import type { AnyNode } from 'acorn';
import { capturedBy } from './scopes';
import type { Statements } from './statements';
import { isAnonymous, quoted, staticName, withoutParentheses } from './syntax';
import type { Walk } from './walk';

type Closure = Syntax.FunctionExpression | Syntax.ArrowFunctionExpression | Syntax.ClassExpression;

export class Definitions {
  constructor(
    private readonly walk: Walk,
    private readonly statements: Statements,
  ) {}

  property(node: Syntax.Property | Syntax.AssignmentProperty | Syntax.MethodDefinition): void {
    const { key, value, computed } = node;
    const name = staticName(key, computed);
    if (computed) this.walk.visit(key);
    const isMethod = node.type === 'MethodDefinition' || node.method || node.kind !== 'init';
    if (isMethod) this.function(value as Syntax.FunctionExpression, name);
    else this.named(value, name === '__proto__' ? undefined : name);
  }

  /** A value under a key. If the key is only known at run time, a function there is left to be adopted by its holder. */
  private named(value: AnyNode, name: string | undefined): void {
    const inner = withoutParentheses(value);
    if (name !== undefined || !isAnonymous(inner)) this.walk.visit(value, name);
    else if (inner.type === 'ClassExpression') this.class(inner);
    else this.function(inner as Syntax.Function, undefined);
  }

  field({ key, value, computed }: Syntax.PropertyDefinition): void {
    const name = staticName(key, computed);
    if (computed) this.walk.visit(key);
    if (!value) return;
    this.walk.editor.outsideFrame(() => this.named(value, name));
    if (name !== undefined) this.walk.editor.probe(value, 'field', 'this', quoted(name), this.walk.siteOf(key));
  }

  closure(node: Closure, name: string | undefined): void {
    if (node.type === 'ClassExpression') this.class(node);
    else this.function(node, node.id?.name ?? name);
    // As an argument of a probe it would get no name, so it gets the same one as the value of a property.
    if (name !== undefined && isAnonymous(node)) {
      const key = name === '__proto__' ? `[${quoted(name)}]` : quoted(name);
      this.walk.editor.wrap(node, `{${key}:`, `}[${quoted(name)}]`);
    }
    this.walk.editor.probe(node, 'closure', this.walk.siteOf(node), ...capturedBy(node, this.walk.scopes));
  }

  class({ superClass, body }: Syntax.Class): void {
    for (const member of body.body) {
      if (member.type !== 'MethodDefinition' || member.key.type !== 'PrivateIdentifier') continue;
      if (member.kind !== 'method') this.walk.privateAccessors.add(`#${member.key.name}`);
    }
    if (superClass) this.walk.visit(superClass);
    this.walk.visit(body);
  }

  function(node: Syntax.Function, name: string | undefined): void {
    const { editor, functionName, holdsThis } = this.walk;
    const { params, body } = node;
    // One that can be suspended may never return.
    this.walk.holdsThis = !node.expression && !node.async && !node.generator && this.walk.scopes.dwellsOnThis(node);
    this.walk.functionName = name ?? functionName;
    editor.outsideFrame(() => params.forEach((parameter) => this.walk.visit(parameter)));
    if (body.type === 'BlockStatement') this.statements.body(body);
    else {
      const declaration = editor.inFrame(() => this.walk.visit(body));
      if (declaration) editor.wrap(body, `{${declaration}return(`, ')}');
    }
    this.walk.functionName = functionName;
    this.walk.holdsThis = holdsThis;
  }
}
