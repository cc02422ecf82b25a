/** A V8 heap snapshot in columns. Invariant: every index in it leads somewhere, and a weak edge leads to `NO_NODE`. */
import { type Graph, NO_NODE } from '../../../run/dominators';
import type { CallFrame } from '../frames';

/** V8's names for them. One that is not listed counts as the first. */
export const NODE_TYPES = [
  'hidden',
  'array',
  'code',
  'object shape',
  'synthetic',
  'string',
  'concatenated string',
  'sliced string',
  'regexp',
  'symbol',
  'number',
  'bigint',
  'object',
  'closure',
  'native',
] as const;
export const EDGE_TYPES = ['hidden', 'element', 'weak', 'internal', 'context', 'property', 'shortcut'] as const;
export type NodeType = (typeof NODE_TYPES)[number];
export type EdgeType = (typeof EDGE_TYPES)[number];

/** Nodes whose name is their value, which is the user's data. */
export const isValue = (type: NodeType): boolean => type.endsWith('string') || type === 'regexp' || type === 'symbol';
/** The other edges have a number in place of a name. */
export const isNamed = (type: EdgeType): boolean => type !== 'hidden' && type !== 'element';

/** In the name of an edge to a WeakMap's value. */
export const WEAK_PAIR = ' pair in WeakMap';

const CELL_BYTES = 16;

/** A stack, where allocations were tracked. A parent comes before its children. */
export interface TraceNode {
  readonly id: number;
  /** Indexes the list that holds both; -1 for the root. */
  readonly parent: number;
  readonly frame: CallFrame;
}

export class HeapGraph implements Graph {
  readonly nodeType: Uint8Array;
  readonly nodeName: Int32Array;
  readonly sizeBytes: Float64Array;
  readonly firstEdge: Int32Array;
  /** The `id` of the stack that allocated each node, or 0. Empty where allocations were not tracked. */
  readonly traceId: Int32Array;
  readonly edgeType: Uint8Array;
  readonly edgeName: Int32Array;
  readonly target: Int32Array;
  /** By their place among the snapshot's strings. The contents of the program's strings are not read. */
  readonly names = new Map<number, string>();
  /** For the cell that holds an ES module's export, the place of the export's name. */
  readonly exportNames = new Map<number, number>();
  traces: readonly TraceNode[] = [];

  constructor(
    readonly nodeCount: number,
    edgeCount: number,
    isTracked: boolean,
  ) {
    this.nodeType = new Uint8Array(nodeCount);
    this.nodeName = new Int32Array(nodeCount);
    this.sizeBytes = new Float64Array(nodeCount);
    this.firstEdge = new Int32Array(nodeCount + 1);
    this.traceId = new Int32Array(isTracked ? nodeCount : 0);
    this.edgeType = new Uint8Array(edgeCount);
    this.edgeName = new Int32Array(edgeCount);
    this.target = new Int32Array(edgeCount);
  }

  typeOf(node: number): NodeType {
    return NODE_TYPES[this.nodeType[node]];
  }

  /** Of a constructor, a function, a script or one of V8's own structures. */
  nameOf(node: number): string {
    return isValue(this.typeOf(node)) ? '' : (this.names.get(this.nodeName[node]) ?? '');
  }

  edgeTypeOf(edge: number): EdgeType {
    return EDGE_TYPES[this.edgeType[edge]];
  }

  edgeNameOf(edge: number): string {
    return isNamed(this.edgeTypeOf(edge)) ? (this.names.get(this.edgeName[edge]) ?? '') : '';
  }

  /** Those that keep their target alive. */
  *edgesOf(node: number): Generator<number> {
    for (let edge = this.firstEdge[node]; edge < this.firstEdge[node + 1]; edge++) {
      if (this.target[edge] !== NO_NODE) yield edge;
    }
  }

  /** The places of the strings that a node refers to. */
  stringsOf(node: number): number[] {
    const targets = Array.from(this.edgesOf(node), (edge) => this.target[edge]);
    return targets.filter((target) => this.typeOf(target) === 'string').map((target) => this.nodeName[target]);
  }

  /** Where one of V8's own fields leads. */
  follow(node: number, field: RegExp): number {
    for (const edge of this.edgesOf(node)) {
      if (this.edgeTypeOf(edge) === 'internal' && field.test(this.edgeNameOf(edge))) return this.target[edge];
    }
    return NO_NODE;
  }

  isScope(node: number): boolean {
    return this.nameOf(node).startsWith('system / Context');
  }

  /** The path or URL of the script that defines a closure. */
  scriptOf(closure: number): string | undefined {
    const script = this.follow(this.follow(closure, /^shared$/), /^script/);
    return script === NO_NODE ? undefined : this.nameOf(script).replace(/^system \/ Script(?: \/ )?/, '');
  }

  /** A WeakMap's value has an edge from the table and one from its key. It is the key that keeps it. */
  weakenTables(): void {
    for (let node = 0; node < this.nodeCount; node++) {
      if (this.typeOf(node) !== 'array') continue;
      for (let edge = this.firstEdge[node]; edge < this.firstEdge[node + 1]; edge++) {
        if (this.edgeNameOf(edge).includes(WEAK_PAIR)) this.target[edge] = NO_NODE;
      }
    }
  }

  /** An export is reached through a nameless cell, which follows its name in the module's table of exports. */
  findExports(): void {
    const { firstEdge, target } = this;
    for (let node = 0; node < this.nodeCount; node++) {
      if (this.typeOf(node) !== 'array' && this.typeOf(node) !== 'hidden') continue;
      for (let edge = firstEdge[node] + 1; edge < firstEdge[node + 1]; edge++) {
        const [name, cell] = [target[edge - 1], target[edge]];
        if (this.sizeBytes[cell] > CELL_BYTES || this.typeOf(name) !== 'string') continue;
        const type = this.typeOf(cell);
        if (type === 'hidden' || type === 'object shape') this.exportNames.set(cell, this.nodeName[name]);
      }
    }
  }
}
