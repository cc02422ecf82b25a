/** Writes flight recordings by hand, for the forms that the machine's JDK does not write. */

export type Value = number | bigint | string | null | Buffer | Value[];

/** Each type's fields, as `type name`. `*` marks a key into a pool, `[]` an array, and `@UNIT` a unit of time. */
const TYPES: Record<string, string[]> = {
  long: [],
  int: [],
  boolean: [],
  float: [],
  'java.lang.String': [],
  Symbol: ['java.lang.String string'],
  Name: ['java.lang.String name'],
  Class: ['*Symbol name'],
  Method: ['*Class type', '*Symbol name', 'boolean hidden'],
  Frame: ['*Method method', 'int lineNumber'],
  StackTrace: ['boolean truncated', '[]Frame frames'],
  Thread: ['java.lang.String javaName', 'long javaThreadId', 'boolean virtual'],
  Space: ['long start', 'long committedSize'],
  'jdk.GCPhasePause': ['long startTime', 'long duration', 'int gcId', 'java.lang.String name'],
  'jdk.GarbageCollection': ['long startTime', 'long duration', 'int gcId', '*Name name', '*Name cause'],
  'jdk.GCHeapSummary': ['long startTime', 'int gcId', '*Name when', 'Space heapSpace', 'long heapUsed'],
  'jdk.GCCPUTime': ['long startTime', 'int gcId', 'float load', 'long userTime @MILLISECONDS'],
  'jdk.SystemGC': ['long startTime', 'long duration', '*StackTrace stackTrace'],
  'jdk.ThreadStart': ['long startTime', '*Thread thread'],
  'jdk.ObjectAllocationSample': sampleFields('long weight'),
  'jdk.ObjectAllocationInNewTLAB': sampleFields('long allocationSize', 'long tlabSize'),
  'jdk.ObjectAllocationOutsideTLAB': sampleFields('long allocationSize'),
  'profiler.LiveObject': sampleFields('long allocationSize', 'long allocationTime'),
};

function sampleFields(...sizes: string[]) {
  return ['long startTime', '*Thread eventThread', '*StackTrace stackTrace', '*Class objectClass', ...sizes];
}

export function varint(value: number | bigint) {
  const bytes = [];
  let rest = BigInt.asUintN(64, BigInt(value));
  for (; rest > 0x7f && bytes.length < 8; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  return Buffer.from([...bytes, Number(rest)]);
}

/** A string in UTF-8; an array as its length and items. A Buffer is taken as it is. */
export function encode(...values: Value[]): Buffer {
  return Buffer.concat(
    values.map((value) => {
      if (value === null) return Buffer.of(0);
      if (typeof value === 'string') return encode(3, Buffer.byteLength(value), Buffer.from(value));
      if (Array.isArray(value)) return encode(value.length, ...value);
      return Buffer.isBuffer(value) ? value : varint(value);
    }),
  );
}

/** The size is padded to four bytes, as the JVM's often is. */
function record(...values: Value[]) {
  const body = encode(...values);
  const size = body.length + 4;
  const padded = [0, 7, 14, 21].map((shift) => ((size >> shift) & 0x7f) | (shift < 21 ? 0x80 : 0));
  return Buffer.concat([Buffer.from(padded), body]);
}

interface Options {
  version?: [number, number];
  prefix?: string;
  startMs?: number;
  durationMs?: number;
  startTicks?: number;
  /** The first key of each pool. */
  firstKey?: bigint;
  types?: Record<string, string[]>;
}

const TICKS_PER_MS = 2_500_000;

export class ChunkWriter {
  private readonly types: Record<string, string[]>;
  private readonly pools = new Map<string, Buffer[]>();
  private readonly events: Buffer[] = [];

  constructor(private readonly options: Options = {}) {
    this.types = { ...TYPES, ...options.types };
  }

  span = (ms: number) => ms * TICKS_PER_MS;
  at = (ms: number) => (this.options.startTicks ?? 0) + this.span(ms);

  /** Adds an entry to a pool, and gives its key. */
  pooled(type: string, ...values: Value[]) {
    const pool = this.pools.get(type) ?? [];
    const key = (this.options.firstKey ?? 1n) + BigInt(pool.length);
    this.pools.set(type, [...pool, encode(key, ...values)]);
    return key;
  }

  type = (name: string) => this.pooled('Class', this.pooled('Symbol', name));
  thread = (name: string, id: number, isVirtual = false) => this.pooled('Thread', name, id, Number(isVirtual));

  /** Frames are `class method line`, innermost first. */
  stack(...frames: string[]) {
    const encoded = frames.map((frame) => {
      const [owner, name, line] = frame.split(' ');
      return encode(this.pooled('Method', this.type(owner), this.pooled('Symbol', name), 0), Number(line) >>> 0);
    });
    return this.pooled('StackTrace', 0, encoded);
  }

  event(name: string, ...values: Value[]) {
    this.events.push(record(this.idOf(name.includes('.') ? name : `jdk.${name}`), ...values));
    return this;
  }

  /** A collection that is one pause, in a heap of 100 bytes. */
  collection(
    gcId: number,
    atMs: number,
    ms: number,
    name: string,
    cause: string,
    heap = [80, 20],
    pause: Value = 'GC Pause',
  ) {
    const [start, duration] = [this.at(atMs), this.span(ms)];
    this.event('GarbageCollection', start, duration, gcId, this.pooled('Name', name), this.pooled('Name', cause));
    this.event('GCHeapSummary', start + duration, gcId, this.pooled('Name', 'After GC'), 0, 100, heap[1]);
    this.event('GCHeapSummary', start, gcId, this.pooled('Name', 'Before GC'), 0, 100, heap[0]);
    return this.event('GCPhasePause', start, duration, gcId, pause);
  }

  bytes() {
    const { version = [2, 0], startMs = 1.7e12, durationMs = 1000, startTicks = 0 } = this.options;
    const pools = Array.from(this.pools, ([type, entries]) => encode(this.idOf(type), entries));
    const [events, checkpoint] = [Buffer.concat(this.events), record(1, 0, 0, 0, 0, pools)];
    const body = Buffer.concat([events, checkpoint, this.metadata()]);
    const header = Buffer.alloc(68);
    header.write('FLR\0');
    version.forEach((part, index) => header.writeUInt16BE(part, 4 + 2 * index));
    const offsets = [body.length, events.length, events.length + checkpoint.length].map((offset) =>
      BigInt(68 + offset),
    );
    const times = [BigInt(startMs) * 1_000_000n, ...[durationMs * 1e6, startTicks, TICKS_PER_MS * 1000].map(BigInt)];
    [...offsets, ...times].forEach((value, index) => header.writeBigInt64BE(value, 8 + 8 * index));
    header[67] = 1;
    return Buffer.concat([header, body]);
  }

  private idOf = (type: string) => Object.keys(this.types).indexOf(type) + 2;

  private metadata() {
    const strings: string[] = [];
    const text = (string: string) => (strings.includes(string) ? strings.indexOf(string) : strings.push(string) - 1);
    const element = (name: string, attributes: Record<string, unknown>, children: Buffer[] = []) => {
      const pairs = Object.entries(attributes).filter(([, value]) => value !== undefined);
      return encode(
        text(name),
        pairs.map(([key, value]) => encode(text(key), text(String(value)))),
        children,
      );
    };
    const field = (declaration: string) => {
      const [, mark, type, name, unit] = /^(\*|\[\])?(\S+) (\w+)(?: @(\w+))?$/.exec(declaration) ?? [];
      const kind = { constantPool: mark === '*' || undefined, dimension: mark === '[]' ? 1 : undefined };
      return element(
        'field',
        { name, class: this.idOf(type), ...kind },
        unit ? [element('annotation', { value: unit })] : [],
      );
    };
    const classes = Object.entries(this.types).map(([name, fields]) =>
      element(
        'class',
        { id: this.idOf(name), name: name.replace(/^jdk\./, this.options.prefix ?? 'jdk.') },
        fields.map(field),
      ),
    );
    const root = element('root', {}, [element('metadata', {}, classes)]);
    return record(0, 0, 0, 0, strings, root);
  }
}
