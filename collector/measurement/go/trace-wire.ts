/**
 * The encoding of Go's execution traces, from 1.22 on. A trace is a series of generations, each of which has its own
 * tables and a batch of events for each thread. Invariant: a generation is handed on whole and in order of time, or not
 * at all, and only one is ever held.
 */
import type { InputFile, InputListener } from '../../files/format';
import { Column } from '../../run/columns/column';
import { InputError } from '../../run/errors';
import { NO_STACK } from '../../run/stacks';
import { KB } from '../../run/units';
import type { GoStacks } from './stacks';
import { Damage, Overrun, Varints } from './varints';

const HEADER = /^go 1\.(\d{1,3}) trace\0/;
const HEADER_BYTES = 16;
/** A release that changes nothing writes the number of the one before. */
const VERSIONS = [22, 23, 25, 26];
const ENDS_GENERATIONS_VERSION = 26;
const MAX_BATCH_BYTES = 64 * KB;

const [BATCH, STACKS, STACK, STRINGS, STRING, CPU_SAMPLES, FREQUENCY] = [1, 2, 3, 4, 5, 6, 8];
const [GO_CREATE_SYSCALL, GO_START, GO_STATUS, GO_SWITCH, GO_SWITCH_DESTROY, GO_STATUS_STACK] = [
  15, 16, 25, 45, 46, 48,
];
const [EXPERIMENTAL_BATCH, SYNC, CLOCK_SNAPSHOT, END_OF_GENERATION] = [49, 50, 51, 52];
const [RUNNING, IN_SYSCALL] = [2, 3];

/** The events that are handed on. */
export const EVENT = {
  processors: 9,
  stopBegins: 26,
  stopEnds: 27,
  cycleBegins: 29,
  markingEnds: 30,
  assistBegins: 35,
  assistEnds: 36,
  heapBytes: 37,
  heapGoal: 38,
} as const;
const HANDED_ON = new Set<number>([...Object.values(EVENT), CLOCK_SNAPSHOT]);

/** By type, how many numbers follow an event's ticks: first from type 9 on, then the experiment's from 128 on. */
const ARGUMENT_COUNTS: (number | undefined)[] = [];
[...'2203231200223200320121112110111423342234'].forEach((count, index) => (ARGUMENT_COUNTS[9 + index] = Number(count)));
[...'331221221'].forEach((count, index) => (ARGUMENT_COUNTS[128 + index] = Number(count)));
ARGUMENT_COUNTS[CLOCK_SNAPSHOT] = 3;

export interface TraceEvent {
  readonly type: number;
  /** On the trace's own clock. */
  readonly timeMs: number;
  /** For an assist its goroutine; else the number of processors or bytes. */
  readonly value: number;
  /** Why the world was stopped. */
  readonly reason: string;
  /** Of a cycle's or an assist's beginning. */
  readonly stack: number;
}

export interface TraceListener {
  /** Before each generation's events. `epochMs` is the wall-clock time at the clock's zero, which Go 1.25 added. */
  generation(fromMs: number, toMs: number, epochMs: number): void;
  event(event: TraceEvent): void;
}

const versionOf = ({ head }: InputFile): number =>
  Number(HEADER.exec(Buffer.from(head.subarray(0, HEADER_BYTES)).toString('latin1'))?.[1]);

export const isGoTrace = (input: InputFile): boolean => versionOf(input) >= 0;

class Generation {
  hasEnded = false;
  private ticksPerMs = 0;
  private firstTicks = Infinity;
  private lastTicks = 0;
  private readonly strings = new Map<number, string>();
  /** For each frame: the strings of its function and file, and its line. */
  private readonly frames = new Map<number, number[][]>();
  private readonly events = { type: new Column(), ticks: new Column(), value: new Column(), stack: new Column() };

  constructor(
    readonly number: number,
    /** By thread, the goroutine that it runs. It goes on from one generation to the next. */
    readonly running: Map<number, number>,
  ) {}

  readBatch(cursor: Varints, thread: number, startTicks: number): void {
    const values = [0, 0, 0, 0];
    for (let ticks = startTicks; !cursor.atEnd;) {
      const type = cursor.byte();
      const count = ARGUMENT_COUNTS[type];
      if (type === CPU_SAMPLES) return;
      if (count === undefined) {
        this.readTable(cursor, type);
        continue;
      }
      ticks += cursor.next();
      for (let index = 0; index < count; index++) values[index] = cursor.next();
      if (ticks < this.firstTicks) this.firstTicks = ticks;
      if (ticks > this.lastTicks) this.lastTicks = ticks;
      this.readEvent(type, thread, ticks, values);
    }
  }

  /** Throws `Overrun`, and hands nothing on, if part of the generation is missing. */
  finish(stacks: GoStacks, listener: TraceListener): void {
    const { ticksPerMs, events } = this;
    if (!(ticksPerMs > 0) || this.strings.size === 0 || this.firstTicks > this.lastTicks) throw new Overrun();
    const nodes = new Map([[0, NO_STACK]]);
    const ticks = events.ticks.view();
    let epochMs = NaN;
    ticks.forEach((at, row) => {
      const [type, value, id] = [events.type.at(row), events.value.at(row), events.stack.at(row)];
      if (!nodes.has(id)) nodes.set(id, this.stackOf(id, stacks));
      if (type === EVENT.stopBegins) this.text(value);
      if (type === CLOCK_SNAPSHOT) epochMs = value - at / ticksPerMs;
    });
    listener.generation(this.firstTicks / ticksPerMs, this.lastTicks / ticksPerMs, epochMs);
    for (const row of Int32Array.from(ticks.keys()).sort((a, b) => ticks[a] - ticks[b] || a - b)) {
      const [type, value] = [events.type.at(row), events.value.at(row)];
      const reason = type === EVENT.stopBegins ? this.text(value) : '';
      listener.event({
        type,
        timeMs: ticks[row] / ticksPerMs,
        value,
        reason,
        stack: nodes.get(events.stack.at(row)) ?? NO_STACK,
      });
    }
  }

  private readTable(cursor: Varints, type: number): void {
    if (type === FREQUENCY) this.ticksPerMs = cursor.next() / 1000;
    else if (type === STRING) this.strings.set(cursor.next(), Buffer.from(cursor.take(cursor.next())).toString());
    else if (type === STACK) {
      const [id, frames] = [cursor.next(), [] as number[][]];
      for (let count = cursor.next(); count > 0; count--) frames.push([0, 0, 0, 0].map(() => cursor.next()).slice(1));
      this.frames.set(id, frames);
    } else if (type !== STACKS && type !== STRINGS && type !== SYNC)
      throw new Damage(`there is no event of type ${type}`);
  }

  private readEvent(type: number, thread: number, ticks: number, values: readonly number[]): void {
    const { running, events } = this;
    const [first, second, third] = values;
    if (type === GO_START || type === GO_CREATE_SYSCALL || type === GO_SWITCH || type === GO_SWITCH_DESTROY) {
      running.set(thread, first);
    } else if (type === GO_STATUS || type === GO_STATUS_STACK) {
      if (third === RUNNING || third === IN_SYSCALL) running.set(third === RUNNING ? thread : second, first);
    } else if (HANDED_ON.has(type)) {
      const isAssist = type === EVENT.assistBegins || type === EVENT.assistEnds;
      events.type.push(type);
      events.ticks.push(ticks);
      events.value.push(
        isAssist ? (running.get(thread) ?? -1) : type === CLOCK_SNAPSHOT ? 1000 * second + third / 1e6 : first,
      );
      events.stack.push(type === EVENT.cycleBegins ? second : type === EVENT.assistBegins ? first : 0);
    }
  }

  private text(id: number): string {
    const text = id === 0 ? '' : this.strings.get(id);
    if (text === undefined) throw new Overrun();
    return text;
  }

  private stackOf(id: number, stacks: GoStacks): number {
    const frames = this.frames.get(id);
    if (!frames) throw new Overrun();
    return stacks.stack(
      frames.map(([name, file, line]) =>
        stacks.frame({ file: this.text(file) || null, line: line || null, function: this.text(name) || null }),
      ),
    );
  }
}

function checkVersion(input: InputFile): number {
  const version = versionOf(input);
  if (VERSIONS.includes(version)) return version;
  const message =
    version < VERSIONS[0]
      ? `This trace has the encoding of Go 1.${version}. GC Lens reads those of Go 1.${VERSIONS[0]} and later.`
      : `This trace has the encoding of Go 1.${version}, which GC Lens does not know. The newest that it reads is that of Go 1.${VERSIONS.at(-1)}.`;
  throw new InputError(
    `${message} With any version, GODEBUG=gctrace=1 logs the pauses, and a heap profile gives the lines.`,
    {
      file: input.path,
    },
  );
}

export async function readTraceEvents(
  input: InputFile,
  stacks: GoStacks,
  listener: TraceListener & Pick<InputListener, 'warn'>,
): Promise<void> {
  const version = checkVersion(input);
  let generation: Generation | undefined;
  let [finished, offset] = [0, 0];

  /** A batch that is not whole yet throws `Overrun` before it has changed anything. */
  const readBatch = (cursor: Varints): void => {
    const type = cursor.byte();
    if (type === END_OF_GENERATION && generation) return void (generation.hasEnded = true);
    if (type !== BATCH && type !== EXPERIMENTAL_BATCH) throw new Damage('no batch of events begins there');
    if (type === EXPERIMENTAL_BATCH) cursor.byte();
    const [number, thread, ticks, length] = [cursor.next(), cursor.next(), cursor.next(), cursor.next()];
    if (length > MAX_BATCH_BYTES || number < (generation?.number ?? 0))
      throw new Damage('a batch is too long or out of order');
    const data = new Varints(cursor.take(length));
    try {
      if (number !== generation?.number) {
        generation?.finish(stacks, listener);
        if (generation) finished++;
        generation = new Generation(number, generation?.running ?? new Map());
      }
      if (type === BATCH) generation.readBatch(data, thread, ticks);
    } catch (error) {
      throw error instanceof Overrun ? new Damage('an event or a table is not whole') : error;
    }
  };

  let rest: Uint8Array = new Uint8Array();
  try {
    for await (const chunk of input.bytes()) {
      const cursor = new Varints(Buffer.concat([rest, chunk]));
      try {
        if (offset === 0) offset = cursor.take(HEADER_BYTES).length;
        for (rest = cursor.bytes.subarray(cursor.at); !cursor.atEnd; rest = cursor.bytes.subarray(cursor.at)) {
          const start = cursor.at;
          readBatch(cursor);
          offset += cursor.at - start;
        }
      } catch (error) {
        if (!(error instanceof Overrun)) throw error;
        if (offset === 0) rest = cursor.bytes;
      }
    }
    if (!generation || (version >= ENDS_GENERATIONS_VERSION && !generation.hasEnded)) throw new Overrun();
    generation.finish(stacks, listener);
    finished++;
    if (rest.length > 0) throw new Overrun();
  } catch (error) {
    const place = { file: input.path };
    if (error instanceof Damage)
      throw new InputError(`The trace is damaged near byte ${offset}: ${error.message}.`, place);
    if (!(error instanceof Overrun)) throw error;
    if (finished === 0) {
      throw new InputError(
        'The trace is cut short before its first tables, which Go writes each second and at trace.Stop.',
        place,
      );
    }
    listener.warn('The trace is cut short. Its last second or so, whose tables are lost, is left out.');
  }
}
