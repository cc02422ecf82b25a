/** The loop that every trace reader shares. Invariant: each error names its line, and each skipped line is counted. */
import type { InputFile, InputListener } from '../../files/format';
import { checkForDamage } from '../../files/input/open';
import { withoutColors } from '../../files/input/text';
import { InputError } from '../../run/errors';
import { UnknownId } from './id';
import { LF, MalformedLine, Scanner } from './scanner';

export interface LineReader {
  /** Reads a line that is not blank, from its first byte that is not. False means that another program wrote it. */
  readLine(scanner: Scanner): boolean;
  /** Whether the file's last line, which has just been read and has no line end, could be the front of a longer event. */
  mayBeCut?(text: string): boolean;
}

/** For one of several passes, which fills this part of the progress bar. */
export function passBetween(from: number, to: number, listener: InputListener): InputListener {
  return {
    progress: (share) => listener.progress(from + share * (to - from)),
    warn: (message) => listener.warn(message),
  };
}

/** Something odd that may happen on many lines, and gets one warning. */
export class Oddity {
  private count = 0;
  private firstLine = 0;

  constructor(private readonly what: string) {}

  at(line: number): void {
    if (this.count++ === 0) this.firstLine = line;
  }

  report(listener: InputListener): void {
    if (this.count === 0) return;
    const where = this.count === 1 ? 'on' : 'the first on';
    listener.warn(`${this.what}: ${this.count.toLocaleString('en-US')}, ${where} line ${this.firstLine}.`);
  }
}

function scanChunk(scanner: Scanner, reader: LineReader, position: { line: number }, foreign: Oddity): void {
  const { length } = scanner.bytes;
  for (scanner.at = 0; scanner.at < length; scanner.at = scanner.lineEnd() + 1) {
    position.line = ++scanner.line;
    if (!scanner.atEnd() && !reader.readLine(scanner)) foreign.at(scanner.line);
  }
}

/** Feeds every line to the reader, and keeps `position` at the one being read. */
export async function scanLines(
  input: InputFile,
  reader: LineReader,
  listener: InputListener,
  position = { line: 0 },
): Promise<void> {
  const scanner = new Scanner();
  const foreign = new Oddity('Lines skipped as not part of the trace');
  const mayBeCut = (): boolean => scanner.unterminated && (reader.mayBeCut?.(scanner.bytes.toString().trim()) ?? false);
  try {
    for await (const chunk of input.lines()) {
      scanner.unterminated = chunk.at(-1) !== LF;
      scanner.bytes = withoutColors(scanner.unterminated ? Buffer.concat([chunk, Buffer.of(LF)]) : chunk);
      scanChunk(scanner, reader, position, foreign);
    }
    if (mayBeCut()) {
      listener.warn(`Line ${scanner.line} has no line end, so the file may be cut short. All that it holds is shown.`);
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // An error that already has a place comes from the stream, which failed on the way to the next line.
    if (error.location) throw new InputError(error.message, { file: input.path, line: scanner.line + 1 });
    if (error instanceof MalformedLine && scanner.unterminated) {
      return listener.warn(`The file is cut short in line ${scanner.line}. All that comes before it is shown.`);
    }
    if (error instanceof UnknownId && mayBeCut()) {
      return listener.warn(`The file seems cut short in line ${scanner.line}, which is left out. ${error.message}`);
    }
    await checkForDamage(input.path);
    const hint = scanner.unterminated ? ' This last line has no line end, so it may be cut short.' : '';
    throw new (error.constructor as typeof InputError)(error.message + hint, { file: input.path, line: scanner.line });
  } finally {
    foreign.report(listener);
  }
}
