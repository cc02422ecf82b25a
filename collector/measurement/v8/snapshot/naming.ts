/**
 * What the program calls the objects and references of a snapshot.
 * Invariant: a name comes from code. A plain object's key that no code spells out is the user's data, and is not given.
 */
import { type HeapGraph, type NodeType, WEAK_PAIR } from './heap-graph';

/** In place of an index or a key. */
export const ENTRY = '[…]';

export interface Link {
  /** `inner` is one of V8's own references: from a sliced string to its parent, or a promise to its reaction. */
  readonly kind: 'variable' | 'property' | 'entry' | 'inner';
  readonly name: string;
  /** Of the object that it leads to. */
  readonly type: string;
}

const MAX_NAME_LENGTH = 60;
const MAX_INSTANCE_EDGES = 64;
const MAX_FIELDS = 4;
const AN_ENTRY = { kind: 'entry', name: ENTRY } as const;
/** The keys of these may be data. Those of a class's instance are fields, even once its bytecode has been dropped. */
const PLAIN_TYPES = ['Object', 'Array', 'global'];
const PLUMBING: readonly NodeType[] = ['hidden', 'array', 'code', 'object shape', 'synthetic'];
const TYPE_NAMES: Partial<Record<NodeType, string>> = {
  code: 'compiled code',
  hidden: 'V8 internals',
  'object shape': 'V8 internals',
  array: 'backing store',
  regexp: 'RegExp',
};

export class Naming {
  /** The constants of the bytecode, and the keys of its literals. */
  private readonly inCode = new Set<number>();

  constructor(private readonly graph: HeapGraph) {
    const collect = (node: number, depth: number): void => {
      for (const edge of graph.edgesOf(node)) {
        const type = graph.typeOf(graph.target[edge]);
        if (type === 'string') this.inCode.add(graph.nodeName[graph.target[edge]]);
        else if (depth > 0 && (type === 'code' || type === 'array')) collect(graph.target[edge], depth - 1);
      }
    };
    for (let node = 0; node < graph.nodeCount; node++) {
      if (graph.typeOf(node) === 'code' && graph.nameOf(node) === '(constant pool)') collect(node, 1);
    }
  }

  /** A table, a scope or another of V8's own structures, which the program never sees. */
  isPlumbing(node: number): boolean {
    return PLUMBING.includes(this.graph.typeOf(node)) || this.graph.nameOf(node).startsWith('system / ');
  }

  typeOf(node: number): string {
    const type = this.graph.typeOf(node);
    const name = this.graph.nameOf(node);
    if (type === 'closure') return name.slice(0, MAX_NAME_LENGTH) || 'function';
    if (type !== 'object' && type !== 'native') return TYPE_NAMES[type] ?? type;
    // A browser adds an element's attributes or a window's address to the name.
    return /^(?:system \/ |Node \/ |Detached )?<?([^\s>]*)/.exec(name)?.[1].slice(0, MAX_NAME_LENGTH) || 'Object';
  }

  /** The type, or for a plain object its first fields: `{address, widths}`. */
  describe(node: number): string {
    const type = this.typeOf(node);
    const fields = type === 'Object' ? this.fieldsOf(node) : [];
    if (fields.length === 0) return type;
    return `{${[...fields.slice(0, MAX_FIELDS), ...(fields.length > MAX_FIELDS ? ['…'] : [])].join(', ')}}`;
  }

  /** Its properties, or a scope's variables. A snapshot leaves out those that hold small integers. */
  fieldsOf(node: number): string[] {
    const links = Array.from(this.graph.edgesOf(node), (edge) => this.labelOf(node, edge));
    return links.flatMap(({ kind, name }) =>
      kind === 'entry' || kind === 'inner' || name === '__proto__' ? [] : name,
    );
  }

  /** Nothing for an edge into plumbing. */
  linkOf(from: number, edge: number): Link | undefined {
    const to = this.graph.target[edge];
    return this.isPlumbing(to) ? undefined : { ...this.labelOf(from, edge), type: this.typeOf(to) };
  }

  /** V8 numbers a block's variables instead of naming them, and skips small integers. With none skipped, the order tells. */
  private blockVariable(scope: number, edge: number): string | undefined {
    const { graph } = this;
    const names = graph.stringsOf(graph.follow(scope, /^scope_info$/));
    const isLast = (other: number): boolean =>
      graph.edgeTypeOf(other) === 'hidden' && graph.edgeName[other] === names.length - 1;
    return [...graph.edgesOf(scope)].some(isLast) ? graph.names.get(names[graph.edgeName[edge]]) : undefined;
  }

  private labelOf(from: number, edge: number): Omit<Link, 'type'> {
    const { graph } = this;
    const type = graph.edgeTypeOf(edge);
    const wholeName = graph.edgeNameOf(edge);
    const name = wholeName.slice(0, MAX_NAME_LENGTH);
    if (type === 'context') return { kind: 'variable', name };
    if (type === 'property') {
      const isCode = this.inCode.has(graph.edgeName[edge]) || /^(?:#[\w$]+|__proto__|prototype)$/.test(name);
      const isField =
        graph.firstEdge[from + 1] - graph.firstEdge[from] <= MAX_INSTANCE_EDGES &&
        !PLAIN_TYPES.includes(this.typeOf(from)) &&
        /^_*[a-z]+(?:[A-Z][a-z]+)*$/.test(name);
      // Node names its own symbols so.
      const known =
        isCode || isField ? name : /^<symbol (k[A-Z][A-Za-z]+|#[\w$]+|[a-z]+(?:_[a-z]+)+)>$/.exec(name)?.[1];
      return known ? { kind: 'property', name: known } : AN_ENTRY;
    }
    const exported = graph.nameOf(from) === 'system / Cell' && graph.names.get(graph.exportNames.get(from) ?? -1);
    const variable = exported || (type === 'hidden' && graph.isScope(from) && this.blockVariable(from, edge));
    if (variable) return { kind: 'variable', name: variable };
    if (wholeName.includes(WEAK_PAIR)) return { kind: 'inner', name: 'WeakMap value' };
    if (name === 'reactions_or_result') return { kind: 'inner', name: 'result' };
    if (graph.typeOf(from) === 'concatenated string') return AN_ENTRY;
    return type === 'internal' && /^[a-z_]+$/.test(name) ? { kind: 'inner', name } : AN_ENTRY;
  }
}
