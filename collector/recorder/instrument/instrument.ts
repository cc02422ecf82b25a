/**
 * Adds probes to a module: this walk does allocations, functions and declarations, and `Operations` the rest.
 * Invariant: the program's own code is all there, and does what it did.
 */
import type * as Syntax from 'acorn';
import type { AnyNode } from 'acorn';
import { InputError } from '../../heap/errors';
import { Editor, probeCall } from './editor';
import { Operations, type Walk } from './operations';
import { analyzeScopes, type Binding, type Scopes, targetsOf } from './scopes';
import { childrenOf, isAnonymous, memberName, quoted, staticName, withoutParentheses } from './syntax';

export interface Numbering {
  /** The site for this position, which lies in a function of this name. */
  site(position: Syntax.Position, functionName: string | null): number;
  /** A number that no other variable has. */
  variable(): number;
}

type Closure = Syntax.FunctionExpression | Syntax.ArrowFunctionExpression | Syntax.ClassExpression;

/** A probe at the end of one of these could join it to the next line, where a semicolon was left out. */
const NEED_SEMICOLONS = new Set(['ExpressionStatement', 'ReturnStatement', 'ThrowStatement', 'PropertyDefinition']);

const isPlainProperty = (part: Syntax.Property | Syntax.SpreadElement): boolean =>
  part.type === 'Property' && part.kind === 'init' && !part.computed;

class ModuleWalk implements Walk {
  readonly editor: Editor;
  readonly scopes: Scopes;
  readonly privateAccessors = new Set<string>();
  holdsThis = false;
  private readonly operations = new Operations(this);
  private readonly variables = new Map<Binding, number>();
  private functionName: string | null = null;

  constructor(
    private readonly source: string,
    private readonly program: Syntax.Program,
    private readonly numbering: Numbering,
  ) {
    this.editor = new Editor(source);
    this.scopes = analyzeScopes(program);
  }

  run(): string {
    const { body } = this.program;
    const declaration = this.editor.inFrame(() => this.statements(body));
    if (declaration) this.editor.insert(body[body.length - 1].end, `;${declaration}`);
    return this.editor.toString();
  }

  siteOf(node: AnyNode): number {
    return this.numbering.site((node.loc as Syntax.SourceLocation).start, this.functionName);
  }

  variableOf(node: AnyNode): number | undefined {
    const binding = node.type === 'Identifier' ? this.scopes.bindingOf(node) : undefined;
    if (binding?.scope !== this.program) return undefined;
    if (!this.variables.has(binding)) this.variables.set(binding, this.numbering.variable());
    return this.variables.get(binding);
  }

  visit(node: AnyNode, name?: string): void {
    this.dispatch(node, name);
    if (NEED_SEMICOLONS.has(node.type)) this.terminate(node);
  }

  private dispatch(node: AnyNode, name: string | undefined): void {
    const { editor, operations } = this;
    switch (node.type) {
      case 'MemberExpression':
      case 'CallExpression':
      case 'ChainExpression':
        return operations.chain(node);
      case 'AssignmentExpression':
        return operations.assignment(node);
      case 'UpdateExpression':
        return operations.arithmetic(node, node.argument);
      case 'UnaryExpression':
        return node.operator === 'delete' ? operations.deletion(node) : this.visit(node.argument);
      case 'TaggedTemplateExpression':
        operations.reference(node.tag);
        return this.visit(node.quasi);
      case 'ReturnStatement':
        return this.return(node);
      case 'YieldExpression':
      case 'AwaitExpression':
      case 'SpreadElement':
        return node.argument ? operations.passed(node.argument) : undefined;
      case 'ParenthesizedExpression':
        return this.visit(node.expression, name);

      case 'ObjectExpression':
        for (const part of node.properties) this.visit(part);
        return editor.probe(node, node.properties.every(isPlainProperty) ? 'literal' : 'made', this.siteOf(node));
      case 'Property':
      case 'MethodDefinition':
        return this.property(node);
      case 'ArrayExpression':
        for (const element of childrenOf(node)) this.visit(element);
        return editor.probe(node, 'array', this.siteOf(node));
      case 'NewExpression':
        operations.reference(node.callee);
        // Without parentheses, `new` would take a probe in the callee for the constructor.
        if (!isPath(node.callee)) editor.wrap(node.callee, '(', ')');
        for (const argument of node.arguments) operations.passed(argument);
        return editor.probe(node, 'constructed', this.siteOf(node));
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
      case 'ClassExpression':
        return this.closure(node, name);
      case 'FunctionDeclaration':
        return this.function(node, node.id?.name);
      case 'ClassDeclaration':
        return this.class(node);
      case 'PropertyDefinition':
        return this.field(node);

      case 'ObjectPattern':
      case 'ArrayPattern':
      case 'RestElement':
        for (const part of childrenOf(node)) {
          if (part.type !== 'Property') operations.reference(part);
          else {
            if (part.computed) this.visit(part.key);
            operations.reference(part.value);
          }
        }
        return;
      case 'AssignmentPattern':
        operations.reference(node.left);
        return this.visit(node.right, node.left.type === 'Identifier' ? node.left.name : undefined);
      case 'VariableDeclaration':
        this.declaration(node);
        return this.terminate(node);
      case 'ExportDefaultDeclaration':
        if (node.declaration.type.endsWith('Declaration')) return this.visit(node.declaration);
        this.visit(node.declaration, 'default');
        editor.probe(node.declaration, 'exported', this.numbering.variable(), this.siteOf(node));
        return this.terminate(node);

      case 'BlockStatement':
        return this.statements(node.body);
      case 'StaticBlock':
        return this.body(node);
      case 'ForStatement':
        if (node.init?.type === 'VariableDeclaration') this.declaration(node.init);
        else if (node.init) this.visit(node.init);
        for (const part of [node.test, node.update]) if (part) this.visit(part);
        return this.round(node.body);
      case 'WhileStatement':
      case 'DoWhileStatement':
        this.visit(node.test);
        return this.round(node.body);
      case 'ForInStatement':
      case 'ForOfStatement':
        return this.loop(node);
      case 'WithStatement':
        throw new InputError('it has a `with` statement', { file: '', line: node.loc?.start.line });
      default:
        for (const child of childrenOf(node)) this.visit(child);
    }
  }

  private terminate({ end }: AnyNode): void {
    if (this.source[end - 1] !== ';') this.editor.insert(end, ';');
  }

  /** A declared function or class is recorded where its declaration stands. */
  private statements(statements: readonly AnyNode[]): void {
    for (const statement of statements) {
      this.visit(statement);
      const node = 'declaration' in statement ? statement.declaration : statement;
      if ((node?.type !== 'FunctionDeclaration' && node?.type !== 'ClassDeclaration') || !node.id) continue;
      const closure = probeCall('closure', node.id.name, this.siteOf(node), ...this.captured(node));
      this.editor.insert(statement.end, `;${this.rooting(closure, node.id)};`);
    }
  }

  /** Extends an expression to tell of the module-level variables in a pattern. */
  private rooting(expression: string, pattern: AnyNode): string {
    return targetsOf(pattern).reduce((inner, target) => {
      const variable = this.variableOf(target);
      if (variable === undefined || target.type !== 'Identifier') return inner;
      return probeCall('root', inner, target.name, variable, this.siteOf(target));
    }, expression);
  }

  /** Probes follow as a further declarator, `{} = probe(…)`, which declares nothing. */
  private declaration({ declarations, kind }: Syntax.VariableDeclaration): void {
    for (const { id, init, end } of declarations) {
      this.visit(id);
      if (!init) continue;
      this.visit(init, id.type === 'Identifier' ? id.name : undefined);
      const source = id.type === 'Identifier' ? undefined : this.operations.local(init);
      const probes = this.rooting(source === undefined ? '0' : probeCall('used', 0, source, this.siteOf(init)), id);
      if (probes !== '0' && !kind.includes('using')) this.editor.insert(end, `,{}=${probes}`);
    }
  }

  /** What is iterated over is in use in every round. */
  private loop({ left, right, body }: Syntax.ForInStatement | Syntax.ForOfStatement): void {
    const target = left.type === 'VariableDeclaration' ? left.declarations[0].id : left;
    this.operations.reference(target);
    this.visit(right);
    const source = this.operations.local(right);
    const probes = this.rooting(source === undefined ? '0' : probeCall('use', source, this.siteOf(right)), target);
    this.round(body, probes === '0' ? '' : `${probes};`);
  }

  private round(body: AnyNode, probes = ''): void {
    this.visit(body);
    const first = probes + this.thisUsed(body);
    if (first) this.editor.wrap(body, `{${first}`, '}');
  }

  private return(node: Syntax.ReturnStatement): void {
    if (node.argument) this.operations.passed(node.argument);
    if (!this.holdsThis) return;
    if (!node.argument)
      return this.editor.insert(node.start + 'return'.length, `void ${this.thisUsed(node).slice(0, -1)}`);
    if (node.argument.type === 'SequenceExpression') this.editor.wrap(node.argument, '(', ')');
    this.editor.probe(node.argument, 'used', 'this', this.siteOf(node));
  }

  /** A statement, or nothing. */
  private thisUsed(node: AnyNode): string {
    return this.holdsThis ? `${probeCall('use', 'this', this.siteOf(node))};` : '';
  }

  private property(node: Syntax.Property | Syntax.AssignmentProperty | Syntax.MethodDefinition): void {
    const { key, value, computed } = node;
    const name = staticName(key, computed);
    if (computed) this.visit(key);
    const isMethod = node.type === 'MethodDefinition' || node.method || node.kind !== 'init';
    if (isMethod) this.function(value as Syntax.FunctionExpression, name);
    else this.named(value, name === '__proto__' ? undefined : name);
  }

  /** A value under a key. If the key is only known at run time, a function there is left to be adopted by its holder. */
  private named(value: AnyNode, name: string | undefined): void {
    const inner = withoutParentheses(value);
    if (name !== undefined || !isAnonymous(inner)) this.visit(value, name);
    else if (inner.type === 'ClassExpression') this.class(inner);
    else this.function(inner as Syntax.Function, undefined);
  }

  private field({ key, value, computed }: Syntax.PropertyDefinition): void {
    const name = staticName(key, computed);
    if (computed) this.visit(key);
    if (!value) return;
    this.editor.outsideFrame(() => this.named(value, name));
    if (name !== undefined) this.editor.probe(value, 'field', 'this', quoted(name), this.siteOf(key));
  }

  private closure(node: Closure, name: string | undefined): void {
    if (node.type === 'ClassExpression') this.class(node);
    else this.function(node, node.id?.name ?? name);
    // As an argument of a probe it would get no name, so it gets the same one as the value of a property.
    if (name !== undefined && isAnonymous(node)) {
      const key = name === '__proto__' ? `[${quoted(name)}]` : quoted(name);
      this.editor.wrap(node, `{${key}:`, `}[${quoted(name)}]`);
    }
    this.editor.probe(node, 'closure', this.siteOf(node), ...this.captured(node));
  }

  private captured(node: AnyNode): string[] {
    const names = 'params' in node ? this.scopes.capturesOf(node) : [];
    return names.length > 0 ? [`[${names.join()}]`] : [];
  }

  private class({ superClass, body }: Syntax.Class): void {
    for (const member of body.body) {
      if (member.type !== 'MethodDefinition' || member.key.type !== 'PrivateIdentifier') continue;
      if (member.kind !== 'method') this.privateAccessors.add(`#${member.key.name}`);
    }
    if (superClass) this.visit(superClass);
    this.visit(body);
  }

  private function(node: Syntax.Function, name: string | undefined): void {
    const { editor, functionName, holdsThis } = this;
    const { params, body } = node;
    // One that can be suspended may never return.
    this.holdsThis = !node.expression && !node.async && !node.generator && this.scopes.dwellsOnThis(node);
    this.functionName = name ?? functionName;
    editor.outsideFrame(() => params.forEach((parameter) => this.visit(parameter)));
    if (body.type === 'BlockStatement') this.body(body);
    else {
      const declaration = editor.inFrame(() => this.visit(body));
      if (declaration) editor.wrap(body, `{${declaration}return(`, ')}');
    }
    this.functionName = functionName;
    this.holdsThis = holdsThis;
  }

  /** Temporaries are declared last, which leaves any "use strict" first. */
  private body(node: Syntax.BlockStatement | Syntax.StaticBlock): void {
    const declaration = this.editor.inFrame(() => this.statements(node.body));
    const last = this.thisUsed(node) + declaration;
    if (last) this.editor.insert(node.end - 1, `;${last}`);
  }
}

/** `a` or `a.b.c`, in which no probe goes. */
function isPath(node: AnyNode): boolean {
  if (node.type === 'MemberExpression') return memberName(node) !== undefined && isPath(node.object);
  return node.type === 'Identifier' || node.type === 'ThisExpression';
}

/** The tree must have been parsed with `locations` and `preserveParens`. */
export function instrument(source: string, program: Syntax.Program, numbering: Numbering): string {
  return new ModuleWalk(source, program, numbering).run();
}
