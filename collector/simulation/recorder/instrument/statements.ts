/** Instruments declarations, loops and bodies: where module-level variables change, and how long locals stay in use. */
import type * as Syntax from 'acorn';
import type { AnyNode } from 'acorn';
import { probeCall } from './editor';
import type { Operations } from './operations';
import { capturedBy, targetsOf } from './scopes';
import type { Walk } from './walk';

export class Statements {
  constructor(
    private readonly walk: Walk,
    private readonly operations: Operations,
  ) {}

  /** A declared function or class is recorded where its declaration stands. */
  list(statements: readonly AnyNode[]): void {
    for (const statement of statements) {
      this.walk.visit(statement);
      const node = 'declaration' in statement ? statement.declaration : statement;
      if ((node?.type !== 'FunctionDeclaration' && node?.type !== 'ClassDeclaration') || !node.id) continue;
      const closure = probeCall('closure', node.id.name, this.walk.siteOf(node), ...capturedBy(node, this.walk.scopes));
      this.walk.editor.insert(statement.end, `;${this.rooting(closure, node.id)};`);
    }
  }

  /** Extends an expression to tell of the module-level variables in a pattern. */
  private rooting(expression: string, pattern: AnyNode): string {
    return targetsOf(pattern).reduce((inner, target) => {
      const variable = this.walk.variableOf(target);
      if (variable === undefined || target.type !== 'Identifier') return inner;
      return probeCall('root', inner, target.name, variable, this.walk.siteOf(target));
    }, expression);
  }

  /** Probes follow as a further declarator, `{} = probe(…)`, which declares nothing. */
  declaration({ declarations, kind }: Syntax.VariableDeclaration): void {
    for (const { id, init, end } of declarations) {
      this.walk.visit(id);
      if (!init) continue;
      this.walk.visit(init, id.type === 'Identifier' ? id.name : undefined);
      const source = id.type === 'Identifier' ? undefined : this.operations.local(init);
      const probes = this.rooting(
        source === undefined ? '0' : probeCall('used', 0, source, this.walk.siteOf(init)),
        id,
      );
      if (probes !== '0' && !kind.includes('using')) this.walk.editor.insert(end, `,{}=${probes}`);
    }
  }

  /** What is iterated over is in use in every round. */
  loop({ left, right, body }: Syntax.ForInStatement | Syntax.ForOfStatement): void {
    const target = left.type === 'VariableDeclaration' ? left.declarations[0].id : left;
    this.operations.reference(target);
    this.walk.visit(right);
    const source = this.operations.local(right);
    const probes = this.rooting(source === undefined ? '0' : probeCall('use', source, this.walk.siteOf(right)), target);
    this.round(body, probes === '0' ? '' : `${probes};`);
  }

  round(body: AnyNode, probes = ''): void {
    this.walk.visit(body);
    const first = probes + this.thisUsed(body);
    if (first) this.walk.editor.wrap(body, `{${first}`, '}');
  }

  return(node: Syntax.ReturnStatement): void {
    if (node.argument) this.operations.passed(node.argument);
    if (!this.walk.holdsThis) return;
    if (!node.argument)
      return this.walk.editor.insert(node.start + 'return'.length, `void ${this.thisUsed(node).slice(0, -1)}`);
    if (node.argument.type === 'SequenceExpression') this.walk.editor.wrap(node.argument, '(', ')');
    this.walk.editor.probe(node.argument, 'used', 'this', this.walk.siteOf(node));
  }

  /** A statement, or nothing. */
  private thisUsed(node: AnyNode): string {
    return this.walk.holdsThis ? `${probeCall('use', 'this', this.walk.siteOf(node))};` : '';
  }

  /** Temporaries are declared last, which leaves any "use strict" first. */
  body(node: Syntax.BlockStatement | Syntax.StaticBlock): void {
    const declaration = this.walk.editor.inFrame(() => this.list(node.body));
    const last = this.thisUsed(node) + declaration;
    if (last) this.walk.editor.insert(node.end - 1, `;${last}`);
  }
}
