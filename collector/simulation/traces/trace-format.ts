/** The contract between the readers of allocation traces and whatever they feed. docs/gctrace.md gives its semantics. */
import type { Format, InputFile, InputListener } from '../../files/format';
import type { SiteId } from '../../gc/heap/layout';
import type { CounterTotal } from '../../run/counters';
import type { RunRequest } from '../../run/request';
import type { Run } from '../../run/run';
import type { SiteSource } from '../../run/stacks';
import type { Id } from './id';

/** The blocks of a malloc-level trace, each an object without slots that is a root until it is freed. */
export interface BlockSink {
  /** Blocks go by small numbers, which are used again once they are free. */
  allocate(block: number, sizeBytes: number, site: SiteId): void;
  free(block: number): void;
}

/** Checks every event, and throws an `InputError` for the reader to place. A `null` value is the null reference. */
export interface TraceSink {
  /** The line being read. */
  line: number;
  readonly blocks: BlockSink;
  declareSite(source: SiteSource): SiteId;
  allocate(id: Id, sizeBytes: number, slotCount: number, site: SiteId): void;
  allocatePrebuilt(id: Id, sizeBytes: number, slotCount: number, site: SiteId): void;
  store(object: Id, slot: number, value: Id | null, site: SiteId): void;
  /** An access that changes nothing, but needs the object to be alive. */
  use(id: Id): void;

  /** Roots the object until it has been released as many times as it was retained. */
  retain(id: Id): void;
  release(id: Id): void;
  /** Undoes every `retain`, and ends the object's life and its claim to the id. */
  free(id: Id): void;
  /** Adds the root if its key is new. */
  setRoot(key: Id, value: Id | null): void;
  removeRoot(key: Id): void;
  push(value: Id | null): void;
  pop(): void;
  setStack(index: number, value: Id | null): void;

  addWeak(key: Id, value: Id | null): void;
  /** The traced program read a weak reference, and got `value`. */
  readWeak(key: Id, value: Id | null): void;
  removeWeak(key: Id): void;

  collect(site: SiteId): void;
  switchThread(thread: Id): void;
  namePhase(name: string | null): void;
}

export interface TraceContext {
  readonly sink: TraceSink;
  readonly request: RunRequest;
  readonly listener: InputListener;
  /** Tells the user how to read the results. */
  note(message: string): void;
  /** Adds the trace's own figures to the run. They may be asked for at any time. */
  report(counters: () => readonly CounterTotal[]): void;
  /** The same for the parts of the Run that the trace knows better than the heap. */
  amend(change: (run: Run) => Run): void;
}

export interface TraceFormat extends Format {
  readonly kind: 'trace';
  read(input: InputFile, context: TraceContext): Promise<void>;
}
