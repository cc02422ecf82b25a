/**
 * What a runtime's log format declares. The pipeline takes records out of their envelopes, and tells processes and runs
 * apart by their stamps. A reader then sees one process's own lines, in order, and writes what it finds to the Readings.
 */
import type { Format, InputFile } from '../../files/format';
import type { CounterTotal } from '../../run/counters';
import type { RunRequest } from '../../run/request';
import type { Run } from '../../run/run';
import type { Gap, Readings } from '../readings';

/**
 * `used`: understood to its end. `unused`: the runtime's own, with nothing to show. `foreign`: another program's.
 * `garbled`: begins as a report of the runtime's, but cannot be read. It must leave no trace in the reader, which may be
 * offered the line again, mended with those that follow it.
 */
export type Verdict = 'used' | 'unused' | 'foreign' | 'garbled';

/** The clocks of a line. NaN for one that it lacks. */
export interface Clocks {
  /** A clock that never jumps: the time since the process started, unless `zeroUnknown`. */
  readonly uptimeMs: number;
  readonly zeroUnknown?: boolean;
  /** Since 1970. Seldom read in a log that has uptime, so it may be a getter. */
  readonly wallMs: number;
}

export const NO_CLOCKS: Clocks = { uptimeMs: NaN, wallMs: NaN };
export const hasClock = ({ uptimeMs, wallMs }: Clocks): boolean => uptimeMs >= 0 || wallMs >= 0;

/** Whose record a line begins, and when. A format may add fields, so that its reader need not parse them again. */
export interface Stamp extends Clocks {
  /** Where the runtime's own text begins. What comes before is an envelope's, or the program's own output. */
  readonly at: number;
  /** Past the fields, where the runtime lets the user choose those. */
  readonly messageAt?: number;
  /** How long the fields are, where the runtime pads each to the longest so far. Seldom read, so it may be a getter. */
  readonly fieldsLength?: number;
  /** Where a second record begins on the line. Only for a runtime that never writes one record into another. */
  readonly next?: number;
  readonly process?: string;
  /** A number that may be the process's or only a thread's. It names a stream, but does not make one. */
  readonly writer?: string;
  /** Lines of different heaps are never one stream. Those of different processes are, if one ends before the next. */
  readonly heap?: string;
  /** The collector whose words the line has, where they tell. Seldom read, so it may be a getter. */
  readonly collector?: string;
  /** The number of the collection, where every collection has one and they count up by one. */
  readonly id?: number;
  /** The line reports its collection, as one line of a run does for each id. */
  readonly concludes?: boolean;
  /** In a log without ids, the line begins a pause and has its start. The pauses of one run begin in order. */
  readonly opensPause?: boolean;
  /** The line is written once, as the process starts. */
  readonly opensRun?: boolean;
  /** The process writes no collection after this line. */
  readonly endsRun?: boolean;
  /** Rises with each record of a run, though not by one. It shows a wall clock that goes back to have been set. */
  readonly serial?: number;
  /** The time since the last line that gave one, by a clock that never jumps. */
  readonly intervalMs?: number;
  /** Whether collections came before this line, where it shows that. Read only at a run's first clock. */
  readonly midRun?: boolean;
  /** The line says again what an earlier one did, and is passed over. */
  readonly repeated?: boolean;
  /** The line says that so many messages before it were lost. */
  readonly dropped?: number;
}

/** A line out of its envelopes, for a stage that holds it back. */
export interface StampedLine {
  readonly text: string;
  readonly stamp: Stamp | undefined;
  readonly source: string;
  readonly line: number;
}

/** A stamper sees no more of a line. Only a runtime that runs its records together writes a longer one. */
export const MAX_STAMPED_LENGTH = 8192;

/** Gives nothing for a line that goes on with a record, or is another program's. It may be given a line twice. */
export type Stamper<S extends Stamp = Stamp> = (line: string) => S | undefined;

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
  /** Where the log tells them better than the sizes before and after collections do. */
  readonly allocatedBytes?: number;
  readonly peakLiveBytes?: number;
  /** What to say of each part if it turns out absent. `time` is given only when it is. */
  readonly missing: Run['missing'];
  readonly notes: readonly string[];
  readonly warnings?: readonly string[];
  /** The lines cannot all be of one process. */
  readonly isMixed?: boolean;
  /** What the log stops in the middle of: `a pause`. */
  readonly unfinished?: string;
  readonly startedAtMs?: number;
  readonly gaps?: readonly Gap[];
  readonly allocations?: Run['totals']['allocations'];
  readonly counters?: readonly CounterTotal[];
}

/** The doubt of what one process cannot do. All that is only unlikely adds up to less. */
export const IMPOSSIBLE = 24;

interface Reader {
  /** About all that has been read so far. Reading may go on afterwards. */
  facts(): LogFacts;
}

export interface TextReader<S extends Stamp = Stamp> extends Reader {
  line(text: string, stamp: S | undefined): Verdict;
  /** Where processes are interleaved: how unlikely a record is to follow those read so far, by what it says. In bits. */
  doubtOf?(lines: readonly string[], stamp: S): number;
  /** Takes what it can from a garbled line that could not be mended. Gives whether there was anything. */
  salvage?(text: string, stamp: S): boolean;
  /** The run or the log has ended, or a gap follows: whatever is under way will not end. */
  interrupt?(): void;
}

export interface BinaryReader extends Reader {
  bytes(chunk: Uint8Array): void;
  /** The next bytes are the start of a new file. */
  restart(): void;
}

export interface LogFormat<S extends Stamp = Stamp> extends Format {
  readonly kind: 'log';
  /** Called for each process, and for trials on the head of a file. `input.headText` is free of envelopes. */
  open(readings: Readings, input: InputFile, request: RunRequest): TextReader<S> | BinaryReader;
  /**
   * For a text format. From the stamps come the order of files and lines, streams, restarts, gaps, where the log begins
   * and ends, and its wall-clock time. The reader only asks `Readings.timeAt` for the time of an event.
   */
  stamper?(request: RunRequest): Stamper<S>;
  /** The `id` of a run's first collection, and what the log calls one: `GC(7)`. */
  readonly ids?: { readonly first: number; readonly mayNest?: boolean; name(id: number): string };
  readonly clock?: {
    /** How far back a stamp may go within one run. */
    readonly disorderMs?: number;
    /** A log that has no ids lacks the start of its run if it begins later than this. */
    readonly lateAfterMs?: number;
    /** Figures have so few digits that two events at one time may have the same line. */
    readonly isCoarse?: boolean;
  };
}

/** A text format, for one request. */
export interface TextLog extends Pick<LogFormat, 'ids' | 'clock'> {
  open(readings: Readings, input: InputFile): TextReader;
  stamper(): Stamper;
}
