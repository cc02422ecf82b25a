/** What the readers of runtime logs share. A reader writes what it finds to the Readings and keeps no history itself. */
import type { Format, InputFile } from '../../files/format';
import type { CounterTotal } from '../../run/counters';
import type { RunRequest } from '../../run/request';
import type { Run } from '../../run/run';
import type { Readings } from '../readings';

/** `used`: understood to its end. `unused`: the runtime's own, with nothing to show. `foreign`: another program's. */
export type Verdict = 'used' | 'unused' | 'foreign';

/** What is known about a log as a whole. */
export interface LogFacts {
  readonly collector: string | null;
  readonly runtime?: Omit<NonNullable<Run['runtime']>, 'name'>;
  /** On the clock of the Readings. */
  readonly outOfMemory?: Run['outOfMemory'];
  /** False where the lack of pauses in the log does not mean that there were none. */
  readonly logsPauses: boolean;
  /** True where the heap shrinks only at logged moments, so that its growth between them is what was allocated. */
  readonly growthIsAllocation: boolean;
  /** True where the pauses are those of several heaps, which have no one level of memory. */
  readonly severalHeaps?: boolean;
  /** What to say of each part if it turns out absent. `time` is given only when it is. */
  readonly missing: Run['missing'];
  readonly notes: readonly string[];
  readonly warnings?: readonly string[];
  /** What the log stops in the middle of: `a pause`. */
  readonly unfinished?: string;
  readonly startedAtMs?: number;
  readonly streams?: Run['input']['streams'];
  readonly allocations?: Run['totals']['allocations'];
  readonly counters?: readonly CounterTotal[];
}

interface Reader {
  /** About all that has been read so far. Reading may go on afterwards. */
  facts(): LogFacts;
}

export interface TextReader extends Reader {
  line(text: string): Verdict;
}

export interface BinaryReader extends Reader {
  bytes(chunk: Uint8Array): void;
  /** The next bytes are the start of a new file. */
  restart(): void;
}

export interface LogFormat extends Format {
  readonly kind: 'log';
  open(readings: Readings, input: InputFile, request: RunRequest): TextReader | BinaryReader;
  /** For a runtime that rotates its log: when a file starts, on a clock that the whole set shares, or NaN. */
  startOf?(input: InputFile): number;
}
