/** What the malloc-level formats share: failed calls, calls that were missed, and the program's own figures. */
import type { InputFile } from '../../files/format';
import type { CounterLabel, CounterTotal } from '../../run/counters';
import { InputError } from '../../run/errors';
import { formatCount } from '../../run/format';
import type { Run } from '../../run/run';
import { formatBytes } from '../../run/units';
import { BlockLedger } from './block-ledger';
import { ABSENT, type Id, IdTable } from './id';
import { type LineReader, Oddity, scanLines } from './scan-lines';
import type { Caller, StackSites } from './stack-sites';
import type { TraceContext, TraceSink } from './trace-format';

const MAX_LIVE_BLOCKS = 2 ** 26;
/** The whole of a process's address space. */
const MAX_BLOCK_BYTES = 2 ** 47;

export const PEAK_HELD: CounterLabel = { key: 'tracePeakBytes', label: 'Most that the program held', unit: 'bytes' };

interface BlockFormat {
  /** Absent if the format records no callers. */
  readonly stacks?: StackSites;
  /** Which block was freed is a guess where the addresses are made up, and so is whether it was the newest. */
  readonly hasAddresses?: boolean;
  /** Figures that only this format has. */
  counters?(): CounterTotal[];
}

export class Blocks {
  private readonly sink: TraceSink;
  private readonly ledger = new BlockLedger();
  /** The ledger's number for the block at each address. */
  private readonly numbers = new IdTable();
  // Neither is an error: recording may start after a malloc, and may miss a free or log it late.
  private readonly unknownFrees = new Oddity('Frees ignored because the block is unknown or already freed');
  private readonly missedFrees = new Oddity('Blocks taken as freed because their address was given out again');
  private ended = false;

  constructor(
    private readonly context: TraceContext,
    private readonly format: BlockFormat = {},
  ) {
    this.sink = context.sink;
    context.report(() => this.counters());
    context.amend((run) => this.amend(run));
  }

  /** An address of zero is a call that failed. */
  allocate(address: Id, sizeBytes: number, caller: Caller): void {
    if (address.isZero()) return;
    if (sizeBytes > MAX_BLOCK_BYTES) throw new InputError(`No malloc gives a block of ${formatBytes(sizeBytes)}.`);
    if (this.numbers.get(address) !== ABSENT) {
      this.missedFrees.at(this.sink.line);
      this.ledger.forgetNewest();
      this.free(address);
    }
    if (this.numbers.size === MAX_LIVE_BLOCKS) {
      throw new InputError(`The limit is ${formatCount(MAX_LIVE_BLOCKS)} blocks held at once.`);
    }
    const block = this.ledger.allocate(sizeBytes, caller);
    this.numbers.set(address, block);
    this.sink.blocks.allocate(block, sizeBytes, caller.site);
  }

  free(address: Id): void {
    if (address.isZero()) return;
    const block = this.numbers.delete(address);
    if (block === ABSENT) {
      this.unknownFrees.at(this.sink.line);
      this.ledger.forgetNewest();
    } else {
      this.ledger.free(block);
      this.sink.blocks.free(block);
    }
  }

  /** Runs a reader that feeds these blocks. */
  async scan(input: InputFile, reader: LineReader): Promise<void> {
    const { sink, listener, note } = this.context;
    note(
      "This trace has no pointers: each block is a root from its malloc to its free. Marking costs are not the program's.",
    );
    await scanLines(input, reader, listener, sink);
    this.ended = true;
    this.unknownFrees.report(listener);
    this.missedFrees.report(listener);
  }

  private counters(): CounterTotal[] {
    const { peakBytes, frees, temporaries } = this.ledger;
    const { hasAddresses = true, counters: own } = this.format;
    const counters: CounterTotal[] = [
      { ...PEAK_HELD, value: peakBytes },
      { key: 'traceFrees', label: 'Blocks freed', unit: 'count', value: frees },
    ];
    if (hasAddresses) {
      counters.push({
        key: 'traceTemporaries',
        label: 'Blocks freed by the next call',
        unit: 'count',
        value: temporaries,
      });
    }
    return [...counters, ...(own?.() ?? [])];
  }

  private amend(replayed: Run): Run {
    const { stacks, hasAddresses = true } = this.format;
    const { allocations, ...run } = this.ledger.amend(replayed, { ended: this.ended, exactLifetimes: hasAddresses });
    if (stacks) return { ...run, stacks: stacks.table(), allocations };
    return { ...run, missing: { ...run.missing, stacks: 'This format has no call stacks. Record with heaptrack.' } };
  }
}
