/** What the malloc-level formats share: failed calls, calls that were missed, and the program's own figures. */
import type { InputFile } from '../../files/format';
import type { SiteId } from '../../gc/heap/layout';
import type { CounterTotal } from '../../run/counters';
import { ABSENT, Id } from './id';
import { type LineReader, Oddity, scanLines } from './scan-lines';
import type { TraceContext, TraceSink } from './trace-format';

export class Blocks {
  private readonly sink: TraceSink;
  // Neither is an error: recording may start after a malloc, and may miss a free or log it late.
  private readonly unknownFrees = new Oddity('Frees ignored because the block is unknown or already freed');
  private readonly missedFrees = new Oddity('Blocks taken as freed because their address was given out again');
  /** The block that the last call allocated, or zero if that call was a free. */
  private readonly newest = new Id();
  private frees = 0;
  private temporaries = 0;
  private heldBytes = 0;
  private peakBytes = 0;

  constructor(private readonly context: TraceContext) {
    this.sink = context.sink;
  }

  /** An address of zero is a call that failed. */
  allocate(address: Id, sizeBytes: number, site: SiteId): void {
    if (address.isZero()) return;
    if (this.release(address)) this.missedFrees.at(this.sink.line);
    this.sink.blocks.allocate(address, sizeBytes, site);
    this.newest.set(address.high, address.low);
    this.heldBytes += sizeBytes;
    if (this.heldBytes > this.peakBytes) this.peakBytes = this.heldBytes;
  }

  free(address: Id): void {
    if (address.isZero()) return;
    if (!this.release(address)) this.unknownFrees.at(this.sink.line);
    if (address.low === this.newest.low && address.high === this.newest.high) this.temporaries++;
    this.newest.set(0, 0);
  }

  /** False if there is no such block. */
  private release(address: Id): boolean {
    const sizeBytes = this.sink.blocks.free(address);
    if (sizeBytes === ABSENT) return false;
    this.frees++;
    this.heldBytes -= sizeBytes;
    return true;
  }

  /** Which block was freed is a guess where the addresses are made up, and so is whether it was the newest. */
  counters({ hasAddresses = true } = {}): CounterTotal[] {
    const counters: CounterTotal[] = [
      { key: 'tracePeakBytes', label: 'Most that the program held', unit: 'bytes', value: this.peakBytes },
      { key: 'traceFrees', label: 'Blocks freed', unit: 'count', value: this.frees },
    ];
    if (!hasAddresses) return counters;
    return [
      ...counters,
      { key: 'traceTemporaries', label: 'Blocks freed by the next call', unit: 'count', value: this.temporaries },
    ];
  }

  /** Runs a reader that feeds these blocks. */
  async scan(input: InputFile, reader: LineReader): Promise<void> {
    const { sink, listener, note } = this.context;
    note(
      "This trace has no pointers: each block is a root from its malloc to its free. Marking costs are not the program's.",
    );
    await scanLines(input, reader, listener, sink);
    this.unknownFrees.report(listener);
    this.missedFrees.report(listener);
  }
}
