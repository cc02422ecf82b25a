/**
 * Rewrites the compiled code of a user's collector so that V8 can optimise it as it does the bundle.
 * Invariant: every line keeps its number.
 */
import { type AnyNode, parse } from 'acorn';
import { simple } from 'acorn-walk';
import MagicString from 'magic-string';

/** What the TypeScript compiler writes for an import, and for a call of an imported function. */
const IMPORT = /^var _\w+ = require\(/;
const IMPORTED_CALL = /^\.call\(void 0, ?/;

export function tighten(code: string): string {
  const edited = new MagicString(code);
  const imports = new Set<string>();
  const textOf = ({ start, end }: AnyNode): string => code.slice(start, end);
  const program = parse(code, { ecmaVersion: 'latest' });

  // The members of a constant are constants to the optimiser.
  for (const statement of program.body) {
    if (statement.type !== 'VariableDeclaration' || !IMPORT.test(textOf(statement))) continue;
    edited.update(statement.start, statement.start + 'var'.length, 'const');
    imports.add(textOf(statement.declarations[0].id));
  }
  simple(program, {
    // A plain call leaves more of the budget for inlining.
    CallExpression({ callee, end }) {
      if (callee.type !== 'MemberExpression' || callee.object.type !== 'MemberExpression') return;
      const call = imports.has(textOf(callee.object.object)) && IMPORTED_CALL.exec(code.slice(callee.object.end, end));
      if (call) edited.update(callee.object.end, callee.object.end + call[0].length, '(');
    },
    // A field that is declared only for its type would start as undefined, and so be neither constant nor unboxed.
    PropertyDefinition(field) {
      if (!field.value && !field.static && field.key.type === 'Identifier' && !field.computed)
        edited.update(field.key.start, field.key.end, ';');
    },
  });
  return edited.toString();
}
