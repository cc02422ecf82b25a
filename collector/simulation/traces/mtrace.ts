/** Reads what glibc's `mtrace()` writes: `@ caller sign address size`, with one return address for a stack. */
import path from 'node:path';
import type { InputFile, InputListener } from '../../files/format';
import { openInput, UNHEARD } from '../../files/input/open';
import type { SourceFrame } from '../../run/stacks';
import { addr2line } from './addr2line';
import { Blocks } from './blocks';
import { ABSENT, Id, IdTable } from './id';
import { type LineReader, passBetween, scanLines } from './scan-lines';
import { codeOf, LF, type Scanner, SPACE } from './scanner';
import { isLocalFile, SourceFinder } from '../../files/source-finder';
import { type Caller, type NativeFrame, StackSites, UNKNOWN_CALLER } from './stack-sites';
import type { TraceContext, TraceFormat } from './trace-format';

const START = /^[ \t]*(= Start[ \t]*$|@ .*\] [+>] 0x[\da-f]+ (0x[\da-f]+|0)[ \t]*$)/m;
/** `module:(symbol+offset)[address]`, of which only the address is always there. */
const CALLER = /^(?:(.*):)?(?:\(([^()]*)\))?\[(0x[\da-f]{1,16})\]$/i;
const [CALLED_FROM, MALLOC, FREE, REALLOC_FROM, REALLOC_TO, REALLOC_FAILED, CLOSE] = [...'@+-<>!]'].map(codeOf);

/** How much of the progress bar goes on collecting callers. */
const FIRST_PASS_SHARE = 0.3;

interface MtraceEvents {
  /** `caller` indexes the reader's `callers`, or is `ABSENT`. */
  allocated(address: Id, sizeBytes: number, caller: number): void;
  freed(address: Id): void;
}

class MtraceReader implements LineReader {
  /** Each distinct caller of an allocation, as written. */
  readonly callers: string[] = [];
  /** By a 64-bit hash of that text, which spares making a string for each line. */
  private readonly callerIndexes = new IdTable();
  private readonly callerHash = new Id();
  private readonly address = new Id();

  constructor(private readonly events?: MtraceEvents) {}

  readLine(scanner: Scanner): boolean {
    if (scanner.take('= Start') || scanner.take('= End')) return true;
    const callerStart = scanner.at + 1;
    const hasCaller = scanner.peek() === CALLED_FROM && scanner.breaksAt(1);
    if (hasCaller && !this.skipCaller(scanner)) {
      if (scanner.unterminated) throw scanner.expected('a caller');
      return false;
    }
    const callerEnd = scanner.at;
    const sign = scanner.peek();
    const allocates = sign === MALLOC || sign === REALLOC_TO;
    const known =
      (allocates || sign === FREE || sign === REALLOC_FROM || sign === REALLOC_FAILED) && scanner.breaksAt(1);
    if (known) scanner.at++;
    if (!known || !this.readAddress(scanner)) {
      if (hasCaller) throw scanner.expected(known ? 'an address' : 'one of + - < > !');
      return false;
    }
    if (sign === REALLOC_FAILED) return true;
    if (allocates) {
      scanner.takeHexPrefix();
      const sizeBytes = scanner.number('a size', 16);
      const caller = hasCaller ? this.callerIndex(scanner.bytes, callerStart, callerEnd) : ABSENT;
      this.events?.allocated(this.address, sizeBytes, caller);
    } else this.events?.freed(this.address);
    scanner.expectEnd();
    return true;
  }

  mayBeCut(text: string): boolean {
    return /(^|\] )[-+<>] 0x/.test(text);
  }

  /** Moves past the `]` that ends the caller, whose path may hold anything, and hashes what it passes. */
  private skipCaller(scanner: Scanner): boolean {
    const { bytes } = scanner;
    let high = 0;
    let low = 0;
    for (let at = scanner.at; bytes[at] !== LF; at++) {
      high = Math.imul(high ^ bytes[at], 0x01000193);
      low = Math.imul(low + bytes[at], 0x9e3779b1) ^ (low >>> 15);
      if (bytes[at] !== CLOSE || bytes[at + 1] > SPACE) continue;
      scanner.at = at + 1;
      this.callerHash.set(high, low);
      return true;
    }
    return false;
  }

  private readAddress(scanner: Scanner): boolean {
    if (scanner.takeHexPrefix()) scanner.hexId(this.address, 'an address');
    else if (scanner.take('(nil)')) this.address.set(0, 0);
    else return false;
    return true;
  }

  private callerIndex(bytes: Buffer, start: number, end: number): number {
    let index = this.callerIndexes.get(this.callerHash);
    if (index === ABSENT) {
      index = this.callers.push(bytes.toString('utf8', start, end).trim()) - 1;
      this.callerIndexes.set(this.callerHash, index);
    }
    return index;
  }
}

/** The frames of each caller whose binary is at hand. A first pass collects them, so that each binary is read once. */
async function resolveCallers(
  input: InputFile,
  sources: SourceFinder,
  { progress }: InputListener,
): Promise<Map<string, SourceFrame[]>> {
  const reader = new MtraceReader();
  // The replay that follows stops at the same fault, and reports it with all that came before.
  await scanLines(await openInput(input.path, { ...UNHEARD, progress }), reader, UNHEARD).catch(() => undefined);
  const byBinary = new Map<string, Map<string, bigint>>();
  for (const caller of reader.callers) {
    const [, module, , address] = CALLER.exec(caller) ?? [];
    const binary = module ? sources.find(module).file : '';
    if (!path.isAbsolute(binary) || !isLocalFile(binary)) continue;
    // A return address is just past its call, and may belong to the next line.
    byBinary.set(binary, (byBinary.get(binary) ?? new Map<string, bigint>()).set(caller, BigInt(address) - 1n));
  }
  const resolved = new Map<string, SourceFrame[]>();
  for (const [binary, addresses] of byBinary) {
    const stacks = addr2line(binary, [...addresses.values()]);
    [...addresses.keys()].forEach((caller, index) => stacks[index].length > 0 && resolved.set(caller, stacks[index]));
  }
  return resolved;
}

function unresolvedFrame(caller: string): NativeFrame {
  const [, module, symbol, address = caller] = CALLER.exec(caller) ?? [];
  const place = module ? `${path.posix.basename(module)}+${address}` : address;
  return {
    module,
    file: null,
    line: null,
    function: symbol && !symbol.startsWith('+') ? `${symbol} (${place})` : place,
  };
}

async function read(input: InputFile, context: TraceContext): Promise<void> {
  const { sink, request, listener, note } = context;
  const sources = new SourceFinder(input.path, request.workspaceRoots);
  const resolved = request.trusted
    ? await resolveCallers(input, sources, passBetween(0, FIRST_PASS_SHARE, listener))
    : undefined;
  note('mtrace records one caller for each block, so a wrapper around malloc hides the sites behind it.');
  if (!resolved) note('Source lines come from running addr2line, which needs a trusted workspace.');
  const stacks = new StackSites(sink, sources);
  const blocks = new Blocks(context, { stacks });
  const callers: Caller[] = [];
  const callerOf = (caller: string): Caller => stacks.callerFor(resolved?.get(caller) ?? [unresolvedFrame(caller)]);
  const reader: MtraceReader = new MtraceReader({
    allocated(address, sizeBytes, index) {
      const caller = index === ABSENT ? UNKNOWN_CALLER : (callers[index] ??= callerOf(reader.callers[index]));
      blocks.allocate(address, sizeBytes, caller);
    },
    freed: (address) => blocks.free(address),
  });
  await blocks.scan(resolved ? await openInput(input.path, passBetween(FIRST_PASS_SHARE, 1, listener)) : input, reader);
  if (resolved && reader.callers.some((caller) => !resolved.has(caller))) {
    note('Some callers have no source line. That takes addr2line, and their binary, built with -g, beside the trace.');
  }
}

export const mtraceFormat: TraceFormat = {
  name: 'mtrace',
  title: 'glibc mtrace',
  kind: 'trace',
  detect: (input) => START.test(input.headText),
  read,
};
