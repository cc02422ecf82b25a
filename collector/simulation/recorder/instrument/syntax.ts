/** Small questions about syntax trees. The trees keep their parentheses, since edits must respect them. */
import type { AnyNode, MemberExpression } from 'acorn';

const isNode = (value: unknown): value is AnyNode => typeof (value as AnyNode | null)?.type === 'string';

export function childrenOf(node: AnyNode): AnyNode[] {
  const children: AnyNode[] = [];
  for (const value of Object.values(node)) {
    if (isNode(value)) children.push(value);
    else if (Array.isArray(value)) for (const item of value) if (isNode(item)) children.push(item);
  }
  return children;
}

export function withoutParentheses(node: AnyNode): AnyNode {
  return node.type === 'ParenthesizedExpression' ? withoutParentheses(node.expression) : node;
}

/** The name of a member or a property, where the source spells it out. A private name keeps its `#`. */
export function staticName(key: AnyNode, isComputed: boolean): string | undefined {
  if (key.type === 'Literal') return key.regex ? undefined : String(key.value);
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  return key.type === 'Identifier' && !isComputed ? key.name : undefined;
}

export const memberName = ({ property, computed }: MemberExpression): string | undefined =>
  staticName(property, computed);

/** What a member access or a call is applied to. */
export function previousLink(node: AnyNode): AnyNode | undefined {
  if (node.type === 'MemberExpression') return node.object;
  return node.type === 'CallExpression' ? node.callee : undefined;
}

/** Whether a `?.` at or before this link can skip the links after it, which parentheses around it would prevent. */
export function canShortCircuit(node: AnyNode): boolean {
  const previous = previousLink(node);
  return previous !== undefined && (('optional' in node && node.optional === true) || canShortCircuit(previous));
}

export const isArrayConstructor = (callee: AnyNode): boolean => callee.type === 'Identifier' && callee.name === 'Array';

/** Such a function or class takes its name from where it is put. */
export function isAnonymous(node: AnyNode): boolean {
  if (node.type === 'FunctionExpression' || node.type === 'ClassExpression') return !node.id;
  return node.type === 'ArrowFunctionExpression';
}

/** As a string literal on one line. */
export const quoted = (text: string): string =>
  JSON.stringify(text).replace(/[\u2028\u2029]/g, (separator) => `\\u${separator.charCodeAt(0).toString(16)}`);
