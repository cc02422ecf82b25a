/** One walk over all that the mutator can still reach, weakly too, holding each root and object against the ledger. */
import { VerificationError } from '../../run/errors';
import { formatAddress } from '../../run/format';
import type { Heap } from '../heap/heap';
import { IntStack } from '../heap/int-stack';
import * as layout from '../heap/layout';
import type { Ref } from '../heap/layout';
import { dataChecksum, headerChecksum, identityOf, term } from './checksum';
import type { Ledger } from './ledger';
import { ABSENT, ObjectTable } from './object-table';

const { NULL, HEAP_START, HEADER_WORDS, CELL_BYTES, WORD_SHIFT } = layout;

export class GraphCheck {
  readonly reached: ObjectTable;
  wordsRead = 0;
  private readonly pending = new IntStack(64);

  constructor(
    private readonly heap: Heap,
    private readonly words: Int32Array,
    private readonly ledger: Ledger,
    expectedCount: number,
  ) {
    this.reached = new ObjectTable(expectedCount);
  }

  run(): void {
    const { heap, ledger } = this;
    for (const ref of ledger.prebuilt) this.reach(ref);
    ledger.stackSerials
      .view()
      .forEach((serial, index) => this.root('shadow stack', index, heap.getStack(index), serial));
    ledger.rootSerials.forEach((serial, index) => this.root('root table', index, heap.getRoot(index), serial));
    this.drain();

    ledger.weakSerials.forEach((serial, index) => {
      if (serial === 0 || heap.weaks.get(index) !== NULL) return;
      const entry = this.reached.find(serial);
      if (entry !== ABSENT)
        this.fail(this.reached.addresses[entry], `is reachable, but its weak reference was cleared`);
      ledger.weakSerials[index] = 0;
    });
    // The mutator may read a weak reference at any time, so one that is set must lead only to intact objects.
    ledger.weakSerials.forEach((serial, index) => this.root('weak table', index, heap.weaks.get(index), serial));
    this.drain();
  }

  private root(table: string, index: number, ref: Ref, serial: number): void {
    this.wordsRead++;
    const fault = this.reach(ref) ?? (identityOf(this.words, ref) === serial ? undefined : 'another object or none');
    if (fault) {
      throw new VerificationError(`Entry ${index} of the ${table} should hold object ${serial}, but holds ${fault}.`);
    }
  }

  /** Queues the object if it is new to the walk. Returns what the reference leads to instead, if it is bad. */
  private reach(ref: Ref): string | undefined {
    if (ref === NULL) return undefined;
    const serial = layout.serialOf(this.words, ref);
    const entry = this.reached.find(serial);
    if (entry !== ABSENT && this.reached.addresses[entry] === ref) return undefined;
    if (ref % CELL_BYTES !== 0 || !serial || (ref >= HEAP_START && !this.heap.collector.holds(ref))) {
      return `address ${formatAddress(ref)}, where the collector has freed, moved or condemned the object`;
    }
    if (entry !== ABSENT) return `a second copy of object ${serial}`;
    this.reached.add(serial, ref);
    this.pending.push(ref);
    return undefined;
  }

  private drain(): void {
    while (this.pending.length > 0) this.scan(this.pending.pop());
  }

  private scan(ref: Ref): void {
    const { words, reached } = this;
    const slotCount = layout.slotCountOf(words, ref);
    const sizeBytes = layout.sizeOf(words, ref);
    const first = layout.firstSlotWord(ref);
    let checksum = headerChecksum(words, ref) + dataChecksum(words, ref, layout.dataOffsetFor(slotCount), sizeBytes);
    for (let slot = 0; slot < slotCount; slot++) {
      const target = words[first + slot];
      const fault = this.reach(target);
      if (fault) this.fail(ref, `is reachable, but its slot ${slot} holds ${fault}`);
      checksum = (checksum + term(HEADER_WORDS + slot, identityOf(words, target))) | 0;
    }
    const serial = layout.serialOf(words, ref);
    const expected = this.ledger.checksumOf(serial);
    if (expected !== undefined && expected !== (checksum | 0)) this.fail(ref, 'no longer holds what the program wrote');
    reached.checksums[reached.find(serial)] = checksum;
    this.wordsRead += layout.blockBytesFor(sizeBytes, slotCount) >> WORD_SHIFT;
  }

  /** The error is located where the object was allocated. */
  private fail(ref: Ref, fault: string): never {
    const { file, line } = this.heap.sites.sources[layout.siteOf(this.words, ref)] ?? {};
    throw new VerificationError(
      `Object ${layout.serialOf(this.words, ref)} at address ${formatAddress(ref)} ${fault}.`,
      file ? { file, line: line ?? undefined } : undefined,
    );
  }
}
