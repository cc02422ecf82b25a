/**
 * The grammar of heaptrack's files, raw and interpreted, versions 2 and 3: one record a line, numbers in bare hex.
 * It keeps the tables that make up call stacks, and hands each malloc and free on.
 */
import path from 'node:path';
import type { InputFile } from '../../files/format';
import { InputError } from '../../run/errors';
import { hashOf, Id, LIMB } from './id';
import type { LineReader } from './scan-lines';
import { codeOf, type Scanner } from './scanner';
import type { NativeFrame } from './stack-sites';

const OLDEST_VERSION = 2;
/** From this version on, a string starts with its length. */
const SIZED_STRINGS_VERSION = 3;
const NEWEST_VERSION = 3;
/** heaptrack itself unwinds 64. */
const MAX_STACK_NODES = 128;
const [MALLOC, FREE, NODE, KIND, CODE, STRING, MODULE, EXECUTABLE, VERSION, COMMENT, COMMAND] = [...'+-taismxv#X'].map(
  codeOf,
);
/** System facts, the clock, resident size, attachment and leak suppressions. */
const UNUSED_RECORDS = new Set([...'IcRAS'].map(codeOf));
const NUMERIC_RECORDS = new Set([NODE, KIND, CODE, VERSION]);

export const isHeaptrack = (input: InputFile): boolean =>
  /^[ \t]*v [\da-f]+ [\da-f]+[ \t]*$/m.test(input.headText) && /^[ \t]*[XxImst] /m.test(input.headText);

/** The command line is written as it is, line ends and all. It ends where the line of system facts begins. */
function splitAtCommand({ headText }: InputFile): { readonly commandLines: number; readonly rest: string } {
  const start = headText.search(/^[ \t]*X /m);
  const end = headText.search(/^[ \t]*I [\da-f]+ [\da-f]+[ \t]*$/m);
  if (start < 0 || end < start) return { commandLines: 1, rest: headText };
  const commandLines = headText.slice(start, end).split('\n').length - 1;
  return { commandLines, rest: headText.slice(0, start) + headText.slice(end) };
}

export const isRaw = (input: InputFile): boolean =>
  /^[ \t]*(m (1 )?-[ \t]*$|\+( [\da-f]+){3})/m.test(splitAtCommand(input).rest);

export interface HeaptrackEvents {
  /** In an interpreted file the address is made up: the kind of allocation, and how many of it are live. */
  allocated(address: Id, sizeBytes: number, node: number): void;
  freed(address: Id): void;
}

interface Module {
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

function entryOf<Entry>(table: readonly Entry[], index: number, what: string): Entry {
  if (index >= table.length) throw new InputError(`No earlier line defines ${what} ${index.toString(16)} (hex).`);
  return table[index];
}

export class HeaptrackRecords implements LineReader {
  /** A digest of the stack nodes and allocations so far. It is the same for the two files of one run. */
  digest = 0;
  allocationCount = 0;
  /**
   * Of an interpreted file, by heaptrack_print's rule: the frees of the kind that the call before allocated.
   * After a free it takes that kind to be 0, so a free of kind 0 counts there too.
   */
  temporaryCount = 0;
  private lastKind = 0;
  private version = 0;
  private executable = '';
  private modules: Module[] = [];
  private readonly strings: (string | null)[] = [null];
  /** By code address: its frames, innermost inlined one first. */
  private readonly code = [{ address: 0, frames: [] as NativeFrame[] }];
  private readonly nodeFrames: NativeFrame[][] = [[]];
  private readonly nodeParents = [0];
  private readonly kinds: { readonly sizeBytes: number; readonly node: number; liveCount: number }[] = [];
  private readonly address = new Id();
  private readonly raw: boolean;
  private readonly commandLines: number;
  private lastCommandLine = 0;

  constructor(
    input: InputFile,
    private readonly events?: HeaptrackEvents,
  ) {
    this.raw = isRaw(input);
    this.commandLines = splitAtCommand(input).commandLines;
  }

  /** Innermost frame first. */
  stackOf(node: number): NativeFrame[] {
    const frames: NativeFrame[] = [];
    for (let at = node, depth = 0; at !== 0 && depth < MAX_STACK_NODES; at = this.nodeParents[at], depth++) {
      for (const frame of this.nodeFrames[at].slice(0, MAX_STACK_NODES)) frames.push(frame);
    }
    return frames;
  }

  readLine(scanner: Scanner): boolean {
    const record = scanner.peek();
    if (record === COMMENT || scanner.line <= this.lastCommandLine) return true;
    if (!scanner.breaksAt(1) || (this.version === 0 && record !== VERSION)) return false;
    scanner.at++;
    if (record === FREE) return this.readFree(scanner);
    if (record === MALLOC || NUMERIC_RECORDS.has(record)) return this.readNumeric(scanner, record);
    if (record === STRING && !this.raw) this.strings.push(this.readString(scanner));
    else if (record === EXECUTABLE && this.raw) this.executable = this.readString(scanner);
    else if (record === MODULE && this.raw) this.readModule(scanner);
    else if (record === COMMAND) this.lastCommandLine ||= scanner.line + this.commandLines - 1;
    else return UNUSED_RECORDS.has(record);
    return true;
  }

  mayBeCut(text: string): boolean {
    return /^[+-] [\da-f]/.test(text);
  }

  private readNumeric(scanner: Scanner, record: number): boolean {
    // Another program's `a day` starts like a number.
    const start = scanner.at;
    if (scanner.atDigit(16)) scanner.number('a number', 16);
    if (!scanner.breaksAt(0)) return false;
    scanner.at = start;
    if (record === MALLOC) this.readMalloc(scanner);
    else if (record === NODE) this.readNode(scanner);
    else if (record === VERSION) this.readVersion(scanner);
    else if (this.raw) return false;
    else if (record === CODE) this.readCode(scanner);
    else this.kinds.push({ sizeBytes: scanner.number('a size', 16), node: this.readNodeIndex(scanner), liveCount: 0 });
    scanner.expectEnd();
    return true;
  }

  private readVersion(scanner: Scanner): void {
    if (this.version !== 0) throw new InputError('A second recording starts here. Give each a file of its own.');
    scanner.number("heaptrack's version", 16);
    this.version = scanner.number('the file version', 16);
    if (this.version >= OLDEST_VERSION && this.version <= NEWEST_VERSION) return;
    throw new InputError(
      `This is heaptrack file version ${this.version}. GC Lens reads versions ${OLDEST_VERSION} and ${NEWEST_VERSION}.`,
    );
  }

  private readMalloc(scanner: Scanner): void {
    if (this.raw) {
      const sizeBytes = scanner.number('a size', 16);
      const node = this.readNodeIndex(scanner);
      return this.allocated(scanner.hexId(this.address, 'an address'), sizeBytes, node);
    }
    const index = scanner.number('a kind of allocation', 16);
    const kind = entryOf(this.kinds, index, 'allocation kind');
    this.lastKind = index;
    this.allocated(this.address.set(index + 1, ++kind.liveCount), kind.sizeBytes, kind.node);
  }

  private allocated(address: Id, sizeBytes: number, node: number): void {
    this.allocationCount++;
    this.addToDigest(sizeBytes, node);
    this.events?.allocated(address, sizeBytes, node);
  }

  private readFree(scanner: Scanner): boolean {
    if (!scanner.atEnd() && !scanner.atDigit(16)) return false;
    const { low, magnitude } = scanner.hexId(this.address, this.raw ? 'an address' : 'a kind of allocation');
    if (!scanner.breaksAt(0)) return false;
    scanner.expectEnd();
    if (!this.raw) {
      // Of several equal blocks the newest is taken to die, as most blocks die young.
      const kind = entryOf(this.kinds, magnitude, 'allocation kind');
      this.address.set(low + 1, kind.liveCount);
      if (kind.liveCount > 0) kind.liveCount--;
      if (low === this.lastKind) this.temporaryCount++;
      this.lastKind = 0;
    }
    this.events?.freed(this.address);
    return true;
  }

  private readNode(scanner: Scanner): void {
    const first = scanner.number('a code address', 16);
    const { address, frames } = this.raw
      ? { address: first, frames: [this.frameInModule(first)] }
      : entryOf(this.code, first, 'code address');
    const parent = this.readNodeIndex(scanner);
    this.nodeFrames.push(frames);
    this.nodeParents.push(parent);
    this.addToDigest(address, parent);
  }

  private readCode(scanner: Scanner): void {
    const address = scanner.number('a code address', 16);
    const module = this.readStringIndex(scanner);
    // As in heaptrack_print, a module's code without symbols counts as one function.
    const label = module ? `${path.posix.basename(module)} (no symbols)` : `0x${address.toString(16)}`;
    const frames: NativeFrame[] = [];
    do {
      const name = scanner.atEnd() ? null : this.readStringIndex(scanner);
      const file = scanner.atEnd() ? null : this.readStringIndex(scanner);
      const line = scanner.atEnd() ? 0 : scanner.number('a line number', 16);
      frames.push({
        module,
        file,
        line: file !== null && line > 0 && line < LIMB ? line : null,
        function: name ?? label,
      });
    } while (!scanner.atEnd());
    this.code.push({ address, frames });
  }

  private readModule(scanner: Scanner): void {
    const name = this.version >= SIZED_STRINGS_VERSION ? this.readString(scanner) : scanner.word();
    if (name === '-') this.modules = [];
    // An unsized name with a space in it cannot be told from its numbers. Its frames go without a module.
    else if (scanner.atDigit(16)) {
      const start = scanner.number('a load address', 16);
      let end = start;
      while (scanner.atDigit(16)) {
        end = Math.max(end, start + scanner.number('an offset', 16) + scanner.number('a size', 16));
      }
      this.modules.push({ name: name === 'x' ? this.executable : name, start, end });
    }
  }

  private frameInModule(address: number): NativeFrame {
    const module = this.modules.findLast(({ start, end }) => address >= start && address < end);
    const offset = `0x${(address - (module?.start ?? 0)).toString(16)}`;
    const label = module ? `${path.posix.basename(module.name)}+${offset}` : offset;
    return { module: module?.name, file: null, line: null, function: label };
  }

  private readString(scanner: Scanner): string {
    if (this.version < SIZED_STRINGS_VERSION) return scanner.rest();
    const lengthBytes = scanner.number("a string's length", 16);
    const lineEnd = scanner.lineEnd();
    const start = Math.min(scanner.at + 1, lineEnd);
    scanner.at = Math.min(start + lengthBytes, lineEnd);
    return scanner.bytes.toString('utf8', start, scanner.at);
  }

  private readStringIndex(scanner: Scanner): string | null {
    return entryOf(this.strings, scanner.number('a string index', 16), 'string');
  }

  private readNodeIndex(scanner: Scanner): number {
    const node = scanner.number('a stack node', 16);
    entryOf(this.nodeParents, node, 'stack node');
    return node;
  }

  private addToDigest(wide: number, narrow: number): void {
    this.digest = hashOf(hashOf(wide / LIMB, wide) + narrow, this.digest);
  }
}
