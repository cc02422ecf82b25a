/**
 * Turns a workload's source into a CommonJS function body that tells the heap where each call comes from.
 * Invariants: every line keeps its number, and no call gains or loses an argument, so methods of the user's own that
 * share a name with the heap's behave as written.
 */
import { type AnyNode, parse } from 'acorn';
import { ancestor } from 'acorn-walk';
import MagicString from 'magic-string';
import { transform } from 'sucrase';
import type { SiteId } from '../../gc/heap/layout';
import { AT, type Compiled, THROWING } from './compiled';

const SITE_METHODS = new Set(['allocate', 'allocatePrebuilt', 'boxNumber', 'boxString', 'store', 'collect']);

function nameOf(node: AnyNode | null | undefined): string | undefined {
  return node?.type === 'Identifier' ? node.name : undefined;
}

/** The name of the nearest function that has one, or is assigned to one. */
function enclosingFunction(ancestors: readonly AnyNode[]): string | null {
  for (let depth = ancestors.length - 1; depth > 0; depth--) {
    const node = ancestors[depth];
    if (!('params' in node)) continue;
    const parent = ancestors[depth - 1];
    const holder = 'key' in parent ? parent.key : parent.type === 'VariableDeclarator' ? parent.id : undefined;
    const name = nameOf(node.id) ?? nameOf(holder);
    if (name) return name;
  }
  return null;
}

/** Sites are numbered from `firstSite`. Without one, calls stay as they are and only throws are noted. */
export function instrument(source: string, firstSite?: SiteId): Compiled {
  const { code } = transform(source, { transforms: ['typescript', 'imports'], disableESTransforms: true });
  const program = parse(code, { ecmaVersion: 'latest', locations: true, preserveParens: true });
  const sites: Compiled['sites'][number][] = [];
  const edited = new MagicString(code);
  const wrap = (node: AnyNode, helper: string, first: number): void => {
    edited.prependRight(node.start, ` ${helper}(${first}, (`).appendLeft(node.end, '))');
  };
  // One site a line: views and editor marks go by line.
  const sitesByLine = new Map<number, SiteId>();
  ancestor(program, {
    CallExpression({ callee, arguments: args, end }, _state, ancestors) {
      if (firstSite === undefined || callee.type !== 'MemberExpression' || callee.computed) return;
      if (!SITE_METHODS.has(nameOf(callee.property) ?? '')) return;
      const line = callee.property.loc?.start.line ?? 1;
      const site =
        sitesByLine.get(line) ?? firstSite + sites.push({ line, function: enclosingFunction(ancestors) }) - 1;
      sitesByLine.set(line, site);
      const last = args.at(-1);
      if (last) wrap(last.type === 'SpreadElement' ? last.argument : last, AT, site);
      else edited.appendLeft(end - 1, `...${AT}(${site}, [])`);
    },
    ThrowStatement({ argument, loc }) {
      wrap(argument, THROWING, loc?.start.line ?? 1);
    },
  });
  return { code: edited.toString(), sites };
}
