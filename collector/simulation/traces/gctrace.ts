/** Reads `.gctrace`, GC Lens's own trace format. docs/gctrace.md defines it. */
import type { SiteId } from '../../gc/heap/layout';
import { UNKNOWN_SITE } from '../../gc/heap/sites';
import { InputError } from '../../run/errors';
import { GCTRACE_VERSION, NONE, SEALED } from './gctrace-writer';
import { ABSENT, Id, IdTable, UnknownId } from './id';
import { type LineReader, scanLines } from './scan-lines';
import { codeOf, MalformedLine, MINUS, type Scanner } from './scanner';
import { SourceFinder } from '../../files/source-finder';
import type { TraceContext, TraceFormat, TraceSink } from './trace-format';

const HEADER = /^[ \t]*gctrace[ \t]+\d+\b/m;
const [ALLOCATE, WRITE, RETAIN, RELEASE, PUSH, POP, SET_STACK, COMMENT, QUOTE, BACKSLASH, OPEN] = [
  ...'aw+-><=#"\\(',
].map(codeOf);

/** A string in JSON's notation. */
function quoted(scanner: Scanner): string {
  const { bytes, at: start } = scanner;
  const end = scanner.lineEnd();
  let close = start + 1;
  while (close < end && bytes[close] !== QUOTE) close += bytes[close] === BACKSLASH ? 2 : 1;
  try {
    const text = JSON.parse(bytes.toString('utf8', start, Math.min(close + 1, end))) as string;
    scanner.at = close + 1;
    return text;
  } catch {
    throw scanner.expected('a string quoted as in JSON, with each backslash doubled');
  }
}

/** A quoted string, or else the rest of the line; `null` for neither. */
function finalText(scanner: Scanner): string | null {
  return scanner.peek() === QUOTE ? quoted(scanner) : scanner.rest() || null;
}

/** What tells `- 12` from another program's `- done`. */
function atOperand(scanner: Scanner): boolean {
  if (scanner.atDigit() || scanner.atEnd()) return true;
  const { bytes, at } = scanner;
  return (bytes[at] === MINUS || bytes[at] === OPEN) && /^(-\d|\(nil\))/.test(bytes.toString('latin1', at, at + 5));
}

class GctraceReader implements LineReader {
  /** Whether the header promised an `end` line that has not come yet. */
  awaitsEnd = false;
  private started = false;
  /** Of the objects, sites and keys so far. */
  private largestId = 0;
  private readonly sink: TraceSink;
  private readonly sites = new IdTable();
  private readonly first = new Id();
  private readonly second = new Id();
  private readonly siteKey = new Id();

  constructor(
    private readonly context: TraceContext,
    private readonly sources: SourceFinder,
  ) {
    this.sink = context.sink;
  }

  readLine(scanner: Scanner): boolean {
    const operation = scanner.peek();
    if (operation === COMMENT) return true;
    if (!this.started) return scanner.word() === 'gctrace' && this.readHeader(scanner);
    if (scanner.unterminated && this.awaitsEnd) {
      // Anything but `end` is here the front of a longer line, which would be misread.
      this.awaitsEnd = scanner.rest() !== 'end';
      return true;
    }
    const known = scanner.breaksAt(1) ? this.readSign(scanner, operation) : this.readWord(scanner, scanner.word());
    if (known && scanner.peek() !== COMMENT) scanner.expectEnd();
    return known;
  }

  /** A typed trace often lacks its last line end, so a line is not suspected if it plainly is whole. */
  mayBeCut(text: string): boolean {
    if (this.awaitsEnd || text.includes('#')) return false;
    const lastId = /^(?:[w+>=-]|free|(?:un)?root|(?:un)?weak|deref|collect)\s(?:.*\s)?-?(\w+)$/.exec(text)?.[1];
    return lastId ? 10 * Number(lastId) <= this.largestId : /^(a|prebuilt)\s+[\d-]/.test(text);
  }

  private readHeader(scanner: Scanner): boolean {
    if (!scanner.atDigit()) return false;
    if (this.started) throw new InputError('A second trace starts here. Give each trace a file of its own.');
    const version = scanner.number('a version');
    if (version !== GCTRACE_VERSION) {
      throw new InputError(`This is a version ${version} trace, and this GC Lens reads version ${GCTRACE_VERSION}.`);
    }
    this.awaitsEnd = scanner.word() === SEALED;
    return (this.started = true);
  }

  /** The frequent events, which have one character. */
  private readSign(scanner: Scanner, sign: number): boolean {
    const { sink } = this;
    scanner.at++;
    if (!atOperand(scanner) && scanner.peek() !== COMMENT) return false;
    if (sign === ALLOCATE) this.readAllocation(scanner, false);
    else if (sign === WRITE) {
      sink.store(this.object(scanner), scanner.number('a slot'), this.value(scanner), this.site(scanner));
    } else if (sign === PUSH) sink.push(this.value(scanner));
    else if (sign === POP) sink.pop();
    else if (sign === RETAIN) sink.retain(this.object(scanner));
    else if (sign === RELEASE) sink.release(this.object(scanner));
    else if (sign === SET_STACK) sink.setStack(scanner.number('a stack index'), this.value(scanner));
    else return false;
    return true;
  }

  private readWord(scanner: Scanner, word: string): boolean {
    const { sink } = this;
    if (word === 'phase') sink.namePhase(finalText(scanner));
    else if (word === 'note') this.readNote(scanner);
    else if (!atOperand(scanner) && scanner.peek() !== COMMENT) return false;
    else if (word === 'free') sink.free(this.object(scanner));
    else if (word === 'root') sink.setRoot(this.declared(this.key(scanner)), this.value(scanner));
    else if (word === 'unroot') sink.removeRoot(this.key(scanner));
    else if (word === 'weak') sink.addWeak(this.declared(this.key(scanner)), this.value(scanner));
    else if (word === 'deref') sink.readWeak(this.key(scanner), this.value(scanner));
    else if (word === 'unweak') sink.removeWeak(this.key(scanner));
    else if (word === 'thread') sink.switchThread(scanner.id(this.first, 'a thread'));
    else if (word === 'collect') sink.collect(this.site(scanner));
    else if (word === 'prebuilt') this.readAllocation(scanner, true);
    else if (word === 'site') this.readSite(scanner);
    else if (word === 'end') this.awaitsEnd = false;
    else return word === 'gctrace' && this.readHeader(scanner);
    return true;
  }

  private readAllocation(scanner: Scanner, prebuilt: boolean): void {
    const id = this.declared(this.object(scanner));
    const sizeBytes = scanner.number('a size in bytes');
    const slotCount = scanner.atDigit() ? scanner.number('a number of slots') : 0;
    if (prebuilt) this.sink.allocatePrebuilt(id, sizeBytes, slotCount, this.site(scanner));
    else this.sink.allocate(id, sizeBytes, slotCount, this.site(scanner));
  }

  private readSite(scanner: Scanner): void {
    const key = this.declared(scanner.id(this.siteKey, 'a site id'));
    if (key.isZero()) throw new InputError('Site 0 stands for no known site, and cannot be declared.');
    if (this.sites.get(key) !== ABSENT) throw new InputError(`Site ${key} is declared twice.`);
    const file = scanner.peek() === QUOTE ? quoted(scanner) : scanner.word();
    const line = scanner.number('a line number (quote a file name that has spaces)');
    if (!scanner.breaksAt(0)) throw scanner.expected('a space after the line number');
    const site = this.sink.declareSite({
      file: file === NONE ? null : this.sources.find(file).file,
      line: Number.isSafeInteger(line) && line > 0 ? line : null,
      function: finalText(scanner),
    });
    this.sites.set(key, site);
  }

  private readNote(scanner: Scanner): void {
    const text = finalText(scanner);
    if (text) this.context.note(text);
  }

  private declared(id: Id): Id {
    this.largestId = Math.max(this.largestId, id.magnitude);
    return id;
  }

  private key(scanner: Scanner): Id {
    return scanner.id(this.first, 'a key');
  }

  private object(scanner: Scanner): Id {
    const id = scanner.id(this.first, 'an object id');
    if (id.isZero()) throw new MalformedLine('Expected an object, but id 0 is the null reference.');
    return id;
  }

  private value(scanner: Scanner): Id | null {
    const id = scanner.id(this.second, 'an object id, or 0 for null');
    return id.isZero() ? null : id;
  }

  private site(scanner: Scanner): SiteId {
    if (scanner.atEnd() || scanner.peek() === COMMENT) return UNKNOWN_SITE;
    const key = scanner.id(this.siteKey, 'a site id');
    const site = key.isZero() ? UNKNOWN_SITE : this.sites.get(key);
    if (site === ABSENT) throw new UnknownId(`Site ${key} is not declared. A "site" line must come before its use.`);
    return site;
  }
}

export const gctraceFormat: TraceFormat = {
  name: 'gctrace',
  title: 'GC Lens traces (.gctrace, with the first line "gctrace 1")',
  kind: 'trace',
  detect: (input) => HEADER.test(input.headText),
  async read(input, context) {
    const reader = new GctraceReader(context, new SourceFinder(input.path, context.request.workspaceRoots));
    await scanLines(input, reader, context.listener, context.sink);
    if (reader.awaitsEnd) {
      context.listener.warn('The file is cut short: its "end" line is missing. All that it holds is shown.');
    }
  },
};
