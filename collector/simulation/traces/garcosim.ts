/** Reads the traces of GarCoSim's TraceFileSim and TraceFileGen. They have no source positions, so a class is a site. */
import { openInput, UNHEARD } from '../../files/input/open';
import type { SiteId } from '../../gc/heap/layout';
import { UNKNOWN_SITE } from '../../gc/heap/sites';
import type { CounterTotal } from '../../run/counters';
import { InputError } from '../../run/errors';
import { ABSENT, Id, IdTable } from './id';
import { type LineReader, Oddity, scanLines } from './scan-lines';
import { codeOf, LF, MalformedLine, MINUS, type Scanner, ZERO } from './scanner';
import { isLocalFile } from '../../files/source-finder';
import type { TraceFormat, TraceSink } from './trace-format';

const ALLOCATION = /^[ \t]*a(?=.*[ \t]O-?\d)(?=.*[ \t]S\d)([ \t]+[A-Z#]-?\d+)+[ \t]*$/m;
const [ALLOCATE, ADD_ROOT, REMOVE_ROOT, WRITE, WRITE_STATIC, LOCK, COMMENT] = [...'a+-wcx%'].map(codeOf);
/** Every operation, with the counter that tells how often it occurs. */
const OPERATIONS = [
  ['a', 'traceAllocations', 'Allocations'],
  ['+', 'traceRootAdditions', 'Root additions'],
  ['-', 'traceRootRemovals', 'Root removals'],
  ['w', 'traceReferenceWrites', 'Reference writes'],
  ['c', 'traceStaticWrites', 'Static reference writes'],
  ['r', 'traceReads', 'Reads'],
  ['s', 'tracePrimitiveStores', 'Stores of non-references'],
  ['x', 'traceLockOperations', 'Locks and unlocks'],
];
const IS_OPERATION = Array.from({ length: 256 }, (_, byte) => OPERATIONS.some(([sign]) => codeOf(sign) === byte));

/** A field is known by its tag's place here. */
const TAGS = 'TOP#NSCFIVL';
const [THREAD, OBJECT, PARENT, SLOT, SLOT_COUNT, SIZE, CLASS, OFFSET] = Array.from(TAGS, (_, field) => field);
const TAG_MEANINGS = ['thread', 'object', 'parent', 'slot', 'number of slots', 'size', 'class', 'offset'];
const FIELDS = Int8Array.from({ length: 256 }, (_, byte) => TAGS.indexOf(String.fromCharCode(byte)));
const SIGN_SHIFT = 31;

/** The names in `NAME.cls`, beside `NAME.trace`, by class id. */
async function readClassNames(tracePath: string): Promise<Map<number, string>> {
  const names = new Map<number, string>();
  const file = `${tracePath.replace(/(\.trace)?(\.gz|\.zst)?$/, '')}.cls`;
  const input = isLocalFile(file) ? await openInput(file, UNHEARD).catch(() => undefined) : undefined;
  const readLine = (scanner: Scanner): boolean => {
    const match = /^C(\d+)(?:\s+[I#]\d+)*\s+(.+)$/.exec(scanner.rest());
    if (match) names.set(Number(match[1]), match[2]);
    return true;
  };
  if (input) await scanLines(input, { readLine }, UNHEARD);
  return names;
}

class GarcosimReader implements LineReader {
  readonly unknownTags = new Oddity('Fields ignored for their unknown tag');
  readonly unheldRoots = new Oddity('Root removals ignored because the thread does not hold the object');
  /** The fields of the line, and a bit for each one that it has. */
  private readonly values = new Float64Array(TAGS.length);
  private present = 0;
  /** By the operation's character. */
  private readonly counts = new Float64Array(IS_OPERATION.length);
  private largestObject = 0;
  /** How many times each thread holds each object. */
  private readonly holdings = new IdTable();
  private readonly sites = new IdTable();
  private readonly object = new Id();
  private readonly key = new Id();

  constructor(
    private readonly sink: TraceSink,
    private readonly classNames: ReadonlyMap<number, string>,
  ) {}

  readLine(scanner: Scanner): boolean {
    const operation = scanner.peek();
    if (operation === COMMENT) return true;
    if (!IS_OPERATION[operation] || !scanner.breaksAt(1)) return false;
    scanner.at++;
    if (!this.readFields(scanner)) return false;
    const { sink, object, key } = this;
    if (operation === ALLOCATE) {
      sink.switchThread(this.id(THREAD, key));
      sink.allocate(this.id(OBJECT, object), this.count(SIZE), this.count(SLOT_COUNT), this.site());
      this.largestObject = Math.max(this.largestObject, Math.abs(object.low));
    } else if (operation === ADD_ROOT) this.addRoot();
    else if (operation === REMOVE_ROOT) this.removeRoot(scanner.line);
    else if (operation === WRITE) sink.store(this.id(PARENT, key), this.count(SLOT), this.value(), UNKNOWN_SITE);
    else if (operation === WRITE_STATIC) sink.setRoot(key.set(this.int32(CLASS), this.int32(OFFSET)), this.value());
    else if (operation !== LOCK) this.access(this.has(OBJECT) ? OBJECT : PARENT);
    this.counts[operation]++;
    return true;
  }

  /** GarCoSim's own traces may lack their last line end, so a line is not suspected if it plainly is whole. */
  mayBeCut(text: string): boolean {
    const rootedObject = /^[+-]\s.*O-?(\d+)$/.exec(text)?.[1];
    if (rootedObject) return 10 * Number(rootedObject) <= this.largestObject;
    // V and L are flags of one digit, which tools write last.
    return /^\S(\s+\S-?\d+)*$/.test(text) && IS_OPERATION[codeOf(text)] && !/[VL]\d$/.test(text);
  }

  counters(): CounterTotal[] {
    return OPERATIONS.map(([sign, key, label]) => ({ key, label, unit: 'count', value: this.counts[codeOf(sign)] }));
  }

  /** False if what follows the operation is prose. */
  private readFields(scanner: Scanner): boolean {
    const { bytes } = scanner;
    this.present = 0;
    for (let tag; (tag = scanner.peek()) !== LF && tag !== COMMENT;) {
      const start = scanner.at;
      const negative = bytes[start + 1] === MINUS;
      const digits = start + (negative ? 2 : 1);
      let value = 0;
      let at = digits;
      for (let digit; (digit = bytes[at] - ZERO) >= 0 && digit <= 9; at++) value = value * 10 + digit;
      if (at === digits || !scanner.breaksAt(at - start)) {
        if (this.present === 0 && !(scanner.unterminated && FIELDS[tag] >= 0)) return false;
        throw scanner.expected('a tag joined to a whole number, such as O12');
      }
      scanner.at = at;
      const field = FIELDS[tag];
      if (field < 0) this.unknownTags.at(scanner.line);
      else {
        this.values[field] = negative ? -value : value;
        this.present |= 1 << field;
      }
    }
    return true;
  }

  private addRoot(): void {
    const holding = this.holding();
    this.sink.retain(this.id(OBJECT, this.object));
    this.holdings.set(holding, Math.max(0, this.holdings.get(holding)) + 1);
  }

  private removeRoot(line: number): void {
    const holding = this.holding();
    const object = this.id(OBJECT, this.object);
    const count = this.holdings.get(holding);
    if (count === ABSENT) {
      this.sink.use(object);
      return this.unheldRoots.at(line);
    }
    if (count === 1) this.holdings.delete(holding);
    else this.holdings.set(holding, count - 1);
    this.sink.release(object);
  }

  /** A read, or a store of a non-reference. One of a static field names no object. */
  private access(field: number): void {
    if (this.has(field) && this.values[field] !== 0) this.sink.use(this.id(field, this.object));
  }

  private site(): SiteId {
    if (!this.has(CLASS)) return UNKNOWN_SITE;
    const key = this.id(CLASS, this.key);
    let site = this.sites.get(key);
    if (site === ABSENT) {
      site = this.sink.declareSite({
        file: null,
        line: null,
        function: this.classNames.get(key.low) ?? `class ${key}`,
      });
      this.sites.set(key, site);
    }
    return site;
  }

  private holding(): Id {
    return this.key.set(this.int32(THREAD), this.int32(OBJECT));
  }

  private value(): Id | null {
    const id = this.id(OBJECT, this.object);
    return id.isZero() ? null : id;
  }

  private id(field: number, into: Id): Id {
    const value = this.int32(field);
    return into.set(value >> SIGN_SHIFT, value);
  }

  private int32(field: number): number {
    const value = this.required(field);
    if (value !== (value | 0)) throw new InputError(`${this.describe(field)} must fit a signed 32-bit integer.`);
    return value | 0;
  }

  private count(field: number): number {
    const value = this.required(field);
    if (value < 0) throw new InputError(`${this.describe(field)} must not be negative.`);
    return value;
  }

  private required(field: number): number {
    if (!this.has(field)) throw new MalformedLine(`${this.describe(field)} is missing.`);
    return this.values[field];
  }

  private has(field: number): boolean {
    return (this.present & (1 << field)) !== 0;
  }

  private describe(field: number): string {
    return `The field ${TAGS[field]} (${TAG_MEANINGS[field]})`;
  }
}

export const garcosimFormat: TraceFormat = {
  name: 'garcosim',
  title: 'GarCoSim traces',
  kind: 'trace',
  detect: (input) => ALLOCATION.test(input.headText),
  async read(input, { sink, listener, note, report }) {
    note('A GarCoSim trace has no source positions, so each class stands for a site.');
    const reader = new GarcosimReader(sink, await readClassNames(input.path));
    report(() => reader.counters());
    await scanLines(input, reader, listener, sink);
    reader.unknownTags.report(listener);
    reader.unheldRoots.report(listener);
  },
};
