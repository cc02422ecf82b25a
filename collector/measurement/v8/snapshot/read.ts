/** Streams a `.heapsnapshot` into a HeapGraph. The header gives the order of the fields, which differs between versions. */
import * as v from 'valibot';
import type { InputFile } from '../../../files/format';
import { NO_NODE } from '../../../run/dominators';
import { formatCount } from '../../../run/format';
import { jsonBytes } from '../json-bytes';
import { EDGE_TYPES, HeapGraph, isNamed, isValue, NODE_TYPES, type TraceNode } from './heap-graph';
import { CLOSE, OPEN, type Section, SnapshotScanner } from './scanner';

const MAX_NODES = 200_000_000;
const MAX_EDGES = 1_000_000_000;
/** The most that a Map holds. */
const MAX_NAMES = 2 ** 24;
const WEAK = EDGE_TYPES.indexOf('weak');

const Count = v.pipe(v.number(), v.integer(), v.minValue(0));
const Names = v.array(v.string());
const fields = (...needed: string[]): v.GenericSchema<string[]> =>
  v.pipe(
    Names,
    v.check((names) => needed.every((name) => names.includes(name))),
  );
const Header = v.object({
  meta: v.object({
    node_fields: fields('type', 'name', 'self_size', 'edge_count'),
    node_types: v.looseTuple([Names]),
    edge_fields: fields('type', 'name_or_index', 'to_node'),
    edge_types: v.looseTuple([Names]),
    trace_function_info_fields: v.optional(Names, []),
  }),
  node_count: v.pipe(Count, v.minValue(1)),
  edge_count: Count,
  trace_function_count: v.optional(Count, 0),
});
type Meta = v.InferOutput<typeof Header>['meta'];

class SnapshotReader {
  readonly scanner: SnapshotScanner;
  private header: { readonly graph: HeapGraph; readonly meta: Meta } | undefined;
  private nodes = 0;
  private edges = 0;
  private strings = 0;
  private stringsNeeded = Infinity;
  private readonly functionInfos: number[] = [];
  private readonly traceTree: number[] = [];

  constructor(file: string) {
    this.scanner = new SnapshotScanner(file, (key) => this.sectionOf(key));
  }

  finish(): HeapGraph {
    this.scanner.end();
    if (!this.header || this.strings < this.stringsNeeded) throw this.scanner.error('some of its strings are missing.');
    const { graph, meta } = this.header;
    graph.weakenTables();
    graph.traces = this.traces(graph, meta);
    return graph;
  }

  private sectionOf(key: string): Section {
    if (!this.header) return { value: (value) => this.readHeader(value) };
    const { graph, meta } = this.header;
    const into = (list: number[]): Section => ({ numbers: (batch) => batch.forEach((value) => list.push(value)) });
    if (key === 'nodes') return this.nodeSection(graph, meta);
    if (key === 'edges') return this.edgeSection(graph, meta);
    if (key === 'trace_function_infos') return into(this.functionInfos);
    if (key === 'trace_tree') return into(this.traceTree);
    return key === 'strings' ? this.stringSection(graph, meta) : {};
  }

  private readHeader(value: unknown): void {
    const { success, output } = v.safeParse(Header, value);
    if (!success) throw this.scanner.error('its header does not describe its nodes and edges.');
    const { meta, node_count, edge_count, trace_function_count } = output;
    if (node_count > MAX_NODES || edge_count > MAX_EDGES) {
      const limits = `${formatCount(MAX_NODES)} objects or ${formatCount(MAX_EDGES)} references`;
      throw this.scanner.error(`it has more than the limit of ${limits}.`);
    }
    this.header = { meta, graph: new HeapGraph(node_count, edge_count, trace_function_count > 0) };
  }

  private rows(width: number, take: (row: Float64Array) => void): Section {
    const row = new Float64Array(width);
    let filled = 0;
    return {
      numbers: (batch) => {
        for (let at = 0; at < batch.length; at++) {
          if (batch[at] < 0) throw this.scanner.error('an array stands where a number should.');
          row[filled++] = batch[at];
          if (filled < width) continue;
          filled = 0;
          take(row);
        }
      },
    };
  }

  private nodeSection(graph: HeapGraph, { node_fields, node_types }: Meta): Section {
    const [type, name, size, edges, trace] = ['type', 'name', 'self_size', 'edge_count', 'trace_node_id'].map((field) =>
      node_fields.indexOf(field),
    );
    const types = codesOf(node_types[0], NODE_TYPES);
    const isTracked = trace >= 0 && graph.traceId.length > 0;
    return this.rows(node_fields.length, (row) => {
      const node = this.nodes++;
      const endEdge = graph.firstEdge[node] + row[edges];
      if (node >= graph.nodeCount || endEdge > graph.target.length) throw this.miscounted();
      graph.nodeType[node] = types[row[type]];
      graph.nodeName[node] = row[name];
      graph.sizeBytes[node] = row[size];
      graph.firstEdge[node + 1] = endEdge;
      if (isTracked) graph.traceId[node] = row[trace];
    });
  }

  private edgeSection(graph: HeapGraph, { node_fields, edge_fields, edge_types }: Meta): Section {
    const [type, name, to] = ['type', 'name_or_index', 'to_node'].map((field) => edge_fields.indexOf(field));
    const types = codesOf(edge_types[0], EDGE_TYPES);
    return this.rows(edge_fields.length, (row) => {
      const edge = this.edges++;
      const node = row[to] / node_fields.length;
      if (edge >= graph.target.length) throw this.miscounted();
      if (node >= graph.nodeCount || !Number.isInteger(node)) throw this.scanner.error('an edge leads to no object.');
      graph.edgeType[edge] = types[row[type]];
      graph.edgeName[edge] = row[name];
      graph.target[edge] = graph.edgeType[edge] === WEAK ? NO_NODE : node;
    });
  }

  private stringSection(graph: HeapGraph, meta: Meta): Section {
    const { nodeCount, target, firstEdge } = graph;
    if (this.nodes !== nodeCount || this.edges !== target.length || firstEdge[nodeCount] !== this.edges) {
      throw this.miscounted();
    }
    // Each string is some node's name or some edge's, but for a few that name tracked functions.
    const isName = new Uint8Array(nodeCount + target.length + this.functionInfos.length + 2);
    this.stringsNeeded = 0;
    const need = (index: number): void => {
      isName[index] = 1;
      if (index >= this.stringsNeeded) this.stringsNeeded = index + 1;
    };
    for (let node = 0; node < nodeCount; node++) if (!isValue(graph.typeOf(node))) need(graph.nodeName[node]);
    for (let edge = 0; edge < target.length; edge++) if (isNamed(graph.edgeTypeOf(edge))) need(graph.edgeName[edge]);
    graph.findExports();
    graph.exportNames.forEach(need);
    for (let node = 0; node < nodeCount; node++) if (graph.typeOf(node) === 'code') graph.stringsOf(node).forEach(need);
    const infoFields = meta.trace_function_info_fields;
    this.functionInfos.forEach((value, at) => infoFields[at % infoFields.length]?.endsWith('name') && need(value));
    return {
      wantsString: () => isName[this.strings++] === 1 && graph.names.size < MAX_NAMES,
      // The slots of a hash table are named by number, and there can be millions.
      string: (text) => void (/^\d+$/.test(text) || graph.names.set(this.strings - 1, text)),
    };
  }

  /** A node of the tree is its id, its function, a count, a size, and the array of its children. */
  private traces({ names }: HeapGraph, { trace_function_info_fields: infoFields }: Meta): TraceNode[] {
    const traces: TraceNode[] = [];
    const parents = [-1];
    let row: number[] = [];
    for (const value of this.traceTree) {
      if (value === CLOSE) parents.pop();
      else if (value !== OPEN) row.push(value);
      else {
        const [id, info] = row;
        const field = (name: string): number => this.functionInfos[info * infoFields.length + infoFields.indexOf(name)];
        const frame = {
          functionName: names.get(field('name')) ?? '',
          url: names.get(field('script_name')) ?? '',
          lineNumber: (field('line') || 0) - 1,
          columnNumber: (field('column') || 0) - 1,
        };
        parents.push(traces.push({ id, parent: parents[parents.length - 1], frame }) - 1);
        row = [];
      }
    }
    return traces;
  }

  private miscounted(): Error {
    return this.scanner.error('it does not hold as many objects and references as its header says.');
  }
}

const codesOf = (names: readonly string[], known: readonly string[]): number[] =>
  names.map((name) => Math.max(0, known.indexOf(name)));

export async function readHeapGraph(input: InputFile): Promise<HeapGraph> {
  const reader = new SnapshotReader(input.path);
  for await (const chunk of jsonBytes(input)) reader.scanner.push(chunk);
  return reader.finish();
}
