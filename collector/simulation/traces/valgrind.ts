/** Reads the log of `valgrind --trace-malloc=yes`: `--PID-- malloc(16) = 0x4A41040`, among valgrind's own `==PID==` lines. */
import { Blocks } from './blocks';
import { Id } from './id';
import { type LineReader, Oddity } from './scan-lines';
import { codeOf, type Scanner } from './scanner';
import { UNKNOWN_CALLER } from './stack-sites';
import type { TraceFormat } from './trace-format';

const CALL = /--(?:[\d:.]+ )?\d+-- (?:malloc|calloc|realloc|(?:posix_)?memalign|aligned_alloc|free|_Z[nd]\w+)\(/;
const [DASH, OPEN, CLOSE, COLON, SPACE] = [...'-(): '].map(codeOf);
/** `_Zn` and `_Zd` start the mangled names of every C++ `new` and `delete`. */
const ALLOCATORS = [
  'malloc(',
  '_Zn',
  'memalign(',
  'posix_memalign(',
  'aligned_alloc(',
  '__builtin_new',
  '__builtin_vec_new',
];
const DEALLOCATORS = ['free', '_Zd', 'cfree(', '__builtin_delete', '__builtin_vec_delete'];
const REALLOCATORS = ['realloc(', 'reallocarray('];
const NO_CALL = -1;

/** Takes a call's name and its opening bracket, if the name starts with one of these. */
function takeCall(scanner: Scanner, names: readonly string[]): boolean {
  const initial = scanner.peek();
  for (const name of names)
    if (codeOf(name) === initial && scanner.take(name))
      return scanner.bytes[scanner.at - 1] === OPEN || scanner.skipPast(OPEN);
  return false;
}

/** The next number of a list, after any label such as `size`. */
function readArgument(scanner: Scanner): number {
  scanner.take(',');
  if (!scanner.take('size')) scanner.take('al');
  return scanner.number('a size');
}

class ValgrindReader implements LineReader {
  readonly otherProcesses = new Oddity('Lines of other processes, which have heaps of their own, skipped');
  /** Whether Memcheck has greeted, and has not yet summed up. With `-q` it does neither. */
  awaitsSummary = false;
  private process = 0;
  /** The size asked for by the call that awaits its result, which a message from valgrind can push to a later line. */
  private pendingBytes = NO_CALL;
  /** The block that the call replaces, or zero. */
  private readonly replaced = new Id();
  private readonly address = new Id();

  constructor(private readonly blocks: Blocks) {}

  readLine(scanner: Scanner): boolean {
    if (scanner.take('==') && scanner.atDigit()) return this.readCommentary(scanner);
    const process = this.readPrefix(scanner);
    if (process === 0) return false;
    if (this.process !== 0 && process !== this.process) {
      this.otherProcesses.at(scanner.line);
      return true;
    }
    // A realloc of null, or to nothing, is followed on its line by the malloc or free that it comes down to.
    while (this.readCall(scanner)) {
      this.process = process;
      if (!scanner.skipPast(CLOSE)) throw scanner.expected('")"');
    }
    if (this.pendingBytes !== NO_CALL && scanner.take('=')) this.readResult(scanner);
    else if (scanner.unterminated && (this.pendingBytes !== NO_CALL || !scanner.atEnd())) {
      throw scanner.expected('a call and its result');
    }
    return true;
  }

  mayBeCut(text: string): boolean {
    return !this.awaitsSummary && /= 0x[\da-f]+$/i.test(text);
  }

  private readCommentary(scanner: Scanner): true {
    const text = scanner.rest();
    if (text.includes('== Memcheck, a memory error detector')) this.awaitsSummary = true;
    else if (text.includes('== HEAP SUMMARY:')) this.awaitsSummary = false;
    return true;
  }

  /** Finds `--PID--` or `--TIME PID--`, even after program output that did not end its line. Gives the PID, or 0. */
  private readPrefix(scanner: Scanner): number {
    while (scanner.skipPast(DASH)) {
      if (scanner.bytes[scanner.at - 2] !== DASH || !scanner.atDigit()) continue;
      let process = scanner.number('a process id');
      if (scanner.bytes[scanner.at] === COLON && scanner.skipPast(SPACE) && scanner.atDigit()) {
        process = scanner.number('a process id');
      }
      if (scanner.take('--')) return process;
    }
    return 0;
  }

  private readCall(scanner: Scanner): boolean {
    if (scanner.atEnd()) return false;
    if (takeCall(scanner, DEALLOCATORS)) {
      scanner.id(this.address, 'an address');
      if (scanner.atEnd()) throw scanner.expected('")"');
      this.blocks.free(this.address);
      this.pendingBytes = NO_CALL;
    } else if (takeCall(scanner, ALLOCATORS)) {
      if (scanner.take('al')) scanner.number('an alignment');
      this.expect(readArgument(scanner));
    } else if (scanner.take('calloc(')) this.expect(readArgument(scanner) * readArgument(scanner));
    else if (takeCall(scanner, REALLOCATORS)) {
      const { high, low } = scanner.id(this.address, 'an address');
      // reallocarray has a second factor.
      this.expect(readArgument(scanner) * (scanner.take(',') ? readArgument(scanner) : 1));
      this.replaced.set(high, low);
    } else return false;
    return true;
  }

  private expect(sizeBytes: number): void {
    this.pendingBytes = sizeBytes || 0;
    this.replaced.set(0, 0);
  }

  /** A realloc that fails leaves its block as it was. */
  private readResult(scanner: Scanner): void {
    const address = scanner.id(this.address, 'an address');
    if (!address.isZero()) this.blocks.free(this.replaced);
    this.blocks.allocate(address, this.pendingBytes, UNKNOWN_CALLER);
    this.pendingBytes = NO_CALL;
  }
}

export const valgrindFormat: TraceFormat = {
  name: 'valgrind',
  title: 'valgrind --trace-malloc=yes',
  kind: 'trace',
  detect: (input) => CALL.test(input.headText),
  async read(input, context) {
    context.note('valgrind records no source positions. For sites, record with heaptrack.');
    const blocks = new Blocks(context);
    const reader = new ValgrindReader(blocks);
    await blocks.scan(input, reader);
    reader.otherProcesses.report(context.listener);
    if (reader.awaitsSummary) {
      context.listener.warn("The log is cut short: valgrind's heap summary is missing. All that it holds is shown.");
    }
  },
};
