/**
 * Adds probes to a module: this walk does allocations, and hands each other kind of node to the part that knows it.
 * Invariant: the program's own code is all there, and does what it did.
 */
import type * as Syntax from 'acorn';
import type { AnyNode } from 'acorn';
import { InputError } from '../../../run/errors';
import { Definitions } from './definitions';
import { Editor } from './editor';
import { Operations } from './operations';
import { analyzeScopes, type Binding, type Scopes } from './scopes';
import { Statements } from './statements';
import { childrenOf, isArrayConstructor, memberName } from './syntax';
import type { Walk } from './walk';

export interface Numbering {
  /** The site for this position, which lies in a function of this name. */
  site(position: Syntax.Position, functionName: string | null): number;
  /** A number that no other variable has. */
  variable(): number;
}

/** A probe at the end of one of these could join it to the next line, where a semicolon was left out. */
const NEED_SEMICOLONS = new Set(['ExpressionStatement', 'ReturnStatement', 'ThrowStatement', 'PropertyDefinition']);

const isPlainProperty = (part: Syntax.Property | Syntax.SpreadElement): boolean =>
  part.type === 'Property' && part.kind === 'init' && !part.computed;

class ModuleWalk implements Walk {
  readonly editor: Editor;
  readonly scopes: Scopes;
  readonly privateAccessors = new Set<string>();
  holdsThis = false;
  functionName: string | null = null;
  private readonly operations = new Operations(this);
  private readonly statements = new Statements(this, this.operations);
  private readonly definitions = new Definitions(this, this.statements);
  private readonly variables = new Map<Binding, number>();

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
    const declaration = this.editor.inFrame(() => this.statements.list(body));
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
    const { editor, operations, statements, definitions } = this;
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
        return statements.return(node);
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
        return definitions.property(node);
      case 'ArrayExpression':
        for (const element of childrenOf(node)) this.visit(element);
        return editor.probe(node, 'array', this.siteOf(node));
      case 'NewExpression':
        operations.reference(node.callee);
        // Without parentheses, `new` would take a probe in the callee for the constructor.
        if (!isPath(node.callee)) editor.wrap(node.callee, '(', ')');
        for (const argument of node.arguments) operations.passed(argument);
        return editor.probe(node, isArrayConstructor(node.callee) ? 'array' : 'constructed', this.siteOf(node));
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
      case 'ClassExpression':
        return definitions.closure(node, name);
      case 'FunctionDeclaration':
        return definitions.function(node, node.id?.name);
      case 'ClassDeclaration':
        return definitions.class(node);
      case 'PropertyDefinition':
        return definitions.field(node);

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
        statements.declaration(node);
        return this.terminate(node);
      case 'ExportDefaultDeclaration':
        if (node.declaration.type.endsWith('Declaration')) return this.visit(node.declaration);
        this.visit(node.declaration, 'default');
        editor.probe(node.declaration, 'exported', this.numbering.variable(), this.siteOf(node));
        return this.terminate(node);

      case 'BlockStatement':
        return statements.list(node.body);
      case 'StaticBlock':
        return statements.body(node);
      case 'ForStatement':
        if (node.init?.type === 'VariableDeclaration') statements.declaration(node.init);
        else if (node.init) this.visit(node.init);
        for (const part of [node.test, node.update]) if (part) this.visit(part);
        return statements.round(node.body);
      case 'WhileStatement':
      case 'DoWhileStatement':
        this.visit(node.test);
        return statements.round(node.body);
      case 'ForInStatement':
      case 'ForOfStatement':
        return statements.loop(node);
      case 'WithStatement':
        throw new InputError('it has a `with` statement', { file: '', line: node.loc?.start.line });
      default:
        for (const child of childrenOf(node)) this.visit(child);
    }
  }

  private terminate({ end }: AnyNode): void {
    if (this.source[end - 1] !== ';') this.editor.insert(end, ';');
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
