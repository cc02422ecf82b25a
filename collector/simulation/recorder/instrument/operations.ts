/**
 * Instruments reads, calls and stores. The operation stays as it was written, with its object and key saved on the way
 * past, and a probe then looks at the outcome: `a.b.c = v` becomes `assigned((t = a.b).c = v, t, "c", site, t = 0)`.
 */
import type { AnyNode, AssignmentExpression, CallExpression, MemberExpression, UnaryExpression } from 'acorn';
import type { Probes } from '../runtime/probes';
import * as builtIns from './built-ins';
import { probeCall } from './editor';
import { targetsOf } from './scopes';
import {
  canShortCircuit,
  isAnonymous,
  isArrayConstructor,
  memberName,
  previousLink,
  quoted,
  withoutParentheses,
} from './syntax';
import type { Walk } from './walk';

/** An operand that a probe needs again. */
interface Saved {
  readonly text: string;
  /** Absent if the operand can simply be evaluated twice. */
  readonly node?: AnyNode;
}

const NOTHING: Saved = { text: 'void 0' };
const STORING_OPERATORS = new Set(['=', '||=', '&&=', '??=']);

export class Operations {
  constructor(private readonly walk: Walk) {}

  /** How to read this again, if it is `this` or a local variable. Module-level variables are roots and need no uses. */
  local(node: AnyNode): string | undefined {
    if (node.type === 'ThisExpression') return this.walk.holdsThis ? undefined : 'this';
    const binding = node.type === 'Identifier' ? this.walk.scopes.bindingOf(node) : undefined;
    return binding && binding.scope.type !== 'Program' ? binding.name : undefined;
  }

  /** Visits a value that is handed on, perhaps to code that is not instrumented. */
  passed(node: AnyNode): void {
    const value = node.type === 'SpreadElement' ? node.argument : node;
    if (this.local(value) === undefined) this.walk.visit(value);
    else this.walk.editor.probe(value, 'use', this.walk.siteOf(value));
  }

  /** A whole chain of members and calls, which uses the variable that it starts from. */
  chain(node: AnyNode): void {
    const last = node.type === 'ChainExpression' ? node.expression : node;
    if (last.type === 'CallExpression') this.call(last);
    else this.reference(last);
    this.noteBase(node, last);
  }

  /** Visits the parts of what must stay a reference: a target, a callee, or an inner link of a chain. */
  reference(node: AnyNode): void {
    const inner = withoutParentheses(node);
    if (inner.type === 'ChainExpression') return this.reference(inner.expression);
    if (inner.type !== 'MemberExpression') return this.walk.visit(inner);
    this.link(inner.object);
    if (inner.computed) this.walk.visit(inner.property);
  }

  /** An operation on a member that can store nothing but a primitive. */
  arithmetic(node: AnyNode, target: AnyNode): void {
    this.reference(target);
    this.noteBase(node, withoutParentheses(target));
  }

  assignment(node: AssignmentExpression): void {
    const { walk } = this;
    const { left, right, operator } = node;
    if (!STORING_OPERATORS.has(operator)) {
      walk.visit(right);
      return this.arithmetic(node, left);
    }
    const isPlain = operator === '=' && left.type === 'MemberExpression';
    this.change(node, left, isPlain ? 'assigned' : 'changed', () => {
      if (left.type === 'ObjectPattern' || left.type === 'ArrayPattern') walk.visit(left);
      else this.reference(left);
      // A function stored in a member has no name, but its sites are best known by the member's.
      const { functionName } = walk;
      if (left.type === 'MemberExpression' && isAnonymous(right)) walk.functionName = memberName(left) ?? functionName;
      walk.visit(right, left.type === 'Identifier' ? left.name : undefined);
      walk.functionName = functionName;
    });
  }

  deletion(node: UnaryExpression): void {
    const target = withoutParentheses(node.argument);
    const member = target.type === 'ChainExpression' ? target.expression : target;
    if (member.type === 'MemberExpression' && !canShortCircuit(member)) {
      this.change(node, member, 'changed', () => this.reference(member));
    } else this.reference(target);
  }

  private change(node: AnyNode, pattern: AnyNode, probe: 'assigned' | 'changed', visitParts: () => void): void {
    const { editor } = this.walk;
    editor.withTemporaries(node, (take) => {
      const targets = targetsOf(pattern);
      const members = targets.flatMap((member) =>
        member.type === 'MemberExpression' ? { member, ...this.saveMember(member, take) } : [],
      );
      visitParts();
      for (const { member, object, key } of members) {
        const name = memberName(member) ?? '';
        if (member.property.type !== 'PrivateIdentifier') this.probe(node, member, probe, object, key);
        else if (this.walk.privateAccessors.has(name)) this.probe(node, member, 'used', object);
        else if (probe === 'assigned') this.probe(node, member, 'field', object, key);
        else {
          const site = this.walk.siteOf(member);
          editor.probe(node, 'used', probeCall('field', `${object.text}.${name}`, object.text, key.text, site), site);
          this.probe(node, member, 'used', object);
        }
      }
      for (const target of targets) {
        const variable = this.walk.variableOf(target);
        if (variable === undefined || target.type !== 'Identifier') continue;
        editor.probe(node, 'root', target.name, variable, this.walk.siteOf(target));
      }
    });
  }

  private link(node: AnyNode): void {
    if (node.type === 'CallExpression') this.call(node, canShortCircuit(node));
    else if (node.type === 'MemberExpression') this.reference(node);
    else this.walk.visit(node);
  }

  /** A call in the middle of an optional chain is `bare`: a probe around it would end the chain. */
  private call(node: CallExpression, bare = false): void {
    const { editor } = this.walk;
    const { callee } = node;
    const visitParts = (): void => {
      if (callee.type === 'CallExpression') this.link(callee);
      else this.reference(callee);
      for (const argument of node.arguments) this.passed(argument);
    };
    if (bare) return visitParts();
    const place = callee.type === 'MemberExpression' ? callee.property : node;
    editor.withTemporaries(node, (take) => {
      const write = callee.type === 'MemberExpression' ? this.writeBy(node, callee, take) : undefined;
      visitParts();
      if (write) this.probe(node, place, ...write);
    });
    const isGlobal = callee.type === 'Identifier' && !this.walk.scopes.bindingOf(callee);
    const name = callee.type === 'MemberExpression' ? memberName(callee) : isGlobal ? callee.name : undefined;
    if (isGlobal ? isArrayConstructor(callee) : builtIns.ARRAY_MAKERS.has(name ?? '')) this.probe(node, place, 'array');
    else if (builtIns.OBJECT_MAKERS.has(name ?? '')) this.probe(node, place, 'made');
  }

  /** The probe for a call that may change an object, and the operands that it needs. */
  private writeBy(
    node: CallExpression,
    callee: MemberExpression,
    take: () => string,
  ): [keyof Probes, ...Saved[]] | undefined {
    const { object } = callee;
    const name = memberName(callee) ?? '';
    const spreadAt = node.arguments.findIndex(({ type }) => type === 'SpreadElement');
    const [first, second] = spreadAt < 0 ? node.arguments : node.arguments.slice(0, spreadAt);
    if (object.type === 'Identifier' && (object.name === 'Object' || object.name === 'Reflect')) {
      if (first && builtIns.OBJECT_WRITERS.has(name)) {
        const hasOneSource = second && node.arguments.length === 2;
        return ['rewritten', this.save(first, take), hasOneSource ? this.save(second, take) : NOTHING];
      }
      if (!second || !builtIns.PROPERTY_WRITERS.has(name)) return undefined;
      return ['changed', this.save(first, take), this.save(second, take)];
    }
    const isKeyed = builtIns.KEYED_MUTATORS.has(name);
    if (!isKeyed && !builtIns.MUTATORS.has(name)) return undefined;
    if (canShortCircuit(object) && !callee.optional) return undefined;
    return [
      'called',
      this.save(object, take),
      { text: quoted(name) },
      isKeyed && first ? this.save(first, take, true) : NOTHING,
    ];
  }

  private saveMember(member: MemberExpression, take: () => string): { object: Saved; key: Saved } {
    const name = memberName(member);
    const isIndex = member.property.type === 'Literal' && typeof member.property.value === 'number';
    return {
      object: this.save(member.object, take),
      key: name === undefined ? this.save(member.property, take) : { text: isIndex ? name : quoted(name) },
    };
  }

  /** An operand that `maySkip` might not be evaluated at all, so it cannot be evaluated again. */
  private save(node: AnyNode, take: () => string, maySkip = false): Saved {
    if (node.type === 'ThisExpression' || node.type === 'Super') return { text: 'this' };
    const binding = node.type === 'Identifier' && !maySkip ? this.walk.scopes.bindingOf(node) : undefined;
    return binding && !binding.isReassigned ? { text: binding.name } : { text: take(), node };
  }

  /** Clears the temporaries too, so that they keep nothing alive. */
  private probe(node: AnyNode, place: AnyNode, probe: keyof Probes, ...operands: Saved[]): void {
    const { editor } = this.walk;
    const temporaries = operands.flatMap(({ text, node: operand }) => {
      if (!operand) return [];
      editor.wrap(operand, `(${text}=(`, '))');
      return `${text}=0`;
    });
    const site = this.walk.siteOf(place.type === 'MemberExpression' ? place.property : place);
    editor.probe(node, probe, ...operands.map(({ text }) => text), site, ...temporaries);
  }

  private noteBase(node: AnyNode, last: AnyNode): void {
    let base = last;
    for (let link = previousLink(base); link; link = previousLink(base)) base = link;
    const text = base === last ? undefined : this.local(base);
    if (text !== undefined) this.walk.editor.probe(node, 'used', text, this.walk.siteOf(base));
  }
}
