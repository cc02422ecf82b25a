/** What the malloc-level formats share: failed calls, calls that were missed, and what to tell the user. */
import type { SiteId } from '../../heap/layout';
import type { InputFile } from '../format';
import type { Id } from './id';
import { type LineReader, Oddity, scanLines } from './scan-lines';
import type { TraceContext, TraceSink } from './trace-format';

export class Blocks {
  private readonly sink: TraceSink;
  // Neither is an error: recording may start after a malloc, and may miss a free or log it late.
  private readonly unknownFrees = new Oddity('Frees ignored because the block is unknown or already freed');
  private readonly missedFrees = new Oddity('Blocks taken as freed because their address was given out again');
  private lastEventLine = 0;

  constructor(private readonly context: TraceContext) {
    this.sink = context.sink;
  }

  /** An address of zero is a call that failed. */
  allocate(address: Id, sizeBytes: number, site: SiteId): void {
    const { sink } = this;
    this.lastEventLine = sink.line;
    if (address.isZero()) return;
    if (sink.blocks.free(address)) this.missedFrees.at(sink.line);
    sink.blocks.allocate(address, sizeBytes, site);
  }

  free(address: Id): void {
    const { sink } = this;
    this.lastEventLine = sink.line;
    if (!address.isZero() && !sink.blocks.free(address)) this.unknownFrees.at(sink.line);
  }

  /** Runs a reader that feeds these blocks. */
  async scan(input: InputFile, reader: LineReader): Promise<void> {
    const { sink, listener, note } = this.context;
    note(
      "This trace has no pointers: each block is a root from its malloc to its free. Marking costs are not the program's.",
    );
    const unterminated = await scanLines(input, reader, listener, sink);
    // These tools end every line, and a number that has lost its last digits still reads as one.
    if (unterminated && this.lastEventLine === sink.line) {
      listener.warn(`Line ${sink.line} has no line end, so the file may be cut short. All that it holds is shown.`);
    }
    this.unknownFrees.report(listener);
    this.missedFrees.report(listener);
  }
}
