/**
 * QCGC's binary event log. A record is a packed little-endian header (u32 seconds and u32 nanoseconds of CPU time,
 * u8 event, u32 payload length) and a payload of u64 fields. A flag is a field of which only the first byte is set.
 */
import type { CounterLabel } from '../../run/counters';
import { HEAP_AFTER, HEAP_BEFORE } from '../../run/counters';
import { InputError } from '../../run/errors';
import { TRAIT } from '../../run/pauses';
import { KB, MB } from '../../run/units';
import type { BinaryReader, LogFacts, LogFormat } from '../logs/log';
import type { Readings } from '../readings';

const NANOSECONDS_AT = 4;
const EVENT_AT = 8;
const LENGTH_AT = 9;
const HEADER_BYTES = 13;
const FIELD_BYTES = 8;
const MAX_PAYLOAD_BYTES = 4 * KB;
const NS_PER_SECOND = 1e9;
const CELL_BYTES = 16;
/** Two bitmaps take this share of each arena. */
const METADATA_SHARE = 1 / 64;

const LOG_START = 0;
const LOG_STOP = 1;
const SWEEP_START = 2;
const SWEEP_DONE = 3;
const ALLOCATION = 4;
const NEW_ARENA = 5;
const MARK_START = 6;
const MARK_DONE = 7;
const ALLOCATOR_SWITCH = 9;
/** By event. Other builds add events and fields, which are passed over. */
const LEAST_FIELDS = [1, 0, 2, 3, 1, 0, 2, 2, 2, 2];

const GRAY_STACK: CounterLabel = { key: 'grayStackSize', label: 'Gray stack before', unit: 'count' };
const LARGEST_FREE: CounterLabel = { key: 'largestFreeBytes', label: 'Largest free block', unit: 'bytes' };

const field = (payload: Buffer, index: number): number => Number(payload.readBigUInt64LE(index * FIELD_BYTES));
const flag = (payload: Buffer, index: number): boolean => payload[index * FIELD_BYTES] !== 0;

interface Level {
  readonly usedBytes: number;
  readonly reservedBytes: number;
}

interface OpenPause {
  readonly startMs: number;
  readonly grayStackSize: number;
  markMs?: number;
  sweep?: Level & { readonly startMs: number; readonly minor: boolean };
}

class QcgcReader implements BinaryReader {
  /** The start of a record that the last chunk cut in two, and its place in the file. */
  private rest = Buffer.alloc(0);
  private restAt = 0;
  private arenaBytes = 0;
  private stopped = false;
  private pause: OpenPause | undefined;
  private allocationCount: number | null = null;
  private allocationEvents = 0;
  private allocatedCells = 0;
  private newArenas = 0;

  constructor(
    private readonly readings: Readings,
    private readonly file: string,
  ) {}

  bytes(chunk: Uint8Array): void {
    const data = Buffer.concat([this.rest, chunk]);
    let at = 0;
    while (at + HEADER_BYTES <= data.length) {
      const nanoseconds = data.readUInt32LE(at + NANOSECONDS_AT);
      const event = data[at + EVENT_AT];
      const length = data.readUInt32LE(at + LENGTH_AT);
      if (nanoseconds >= NS_PER_SECOND) throw this.damaged(at, `its time has ${nanoseconds} nanoseconds`);
      if (length > MAX_PAYLOAD_BYTES || length < (LEAST_FIELDS[event] ?? 0) * FIELD_BYTES) {
        throw this.damaged(at, `event ${event} cannot have a payload of ${length} bytes`);
      }
      const end = at + HEADER_BYTES + length;
      if (end > data.length) break;
      if (event === LOG_START && this.arenaBytes > 0) this.readings.restart();
      const timeMs = this.readings.timeOf(data.readUInt32LE(at) * 1000 + nanoseconds / 1e6);
      this.record(event, timeMs, data.subarray(at + HEADER_BYTES, end));
      at = end;
    }
    this.rest = data.subarray(at);
    this.restAt += at;
  }

  restart(): void {
    this.rest = Buffer.alloc(0);
    this.restAt = 0;
  }

  private damaged(at: number, cause: string): InputError {
    return new InputError(`The record at byte ${this.restAt + at} is damaged: ${cause}.`, { file: this.file });
  }

  private record(event: number, timeMs: number, payload: Buffer): void {
    const { pause } = this;
    this.stopped = event === LOG_STOP;
    switch (event) {
      case LOG_START:
        this.arenaBytes = field(payload, 0);
        this.pause = undefined;
        break;
      case MARK_START:
        this.pause = { startMs: timeMs, grayStackSize: field(payload, 1) };
        break;
      case MARK_DONE:
        if (!pause) break;
        pause.markMs = timeMs - pause.startMs;
        if (flag(payload, 0)) this.endPause(pause, 'Incremental mark', timeMs);
        break;
      case SWEEP_START: {
        // The generational build puts a flag between the two figures.
        const generational = payload.length > 2 * FIELD_BYTES;
        const level = this.level(field(payload, 0), field(payload, generational ? 2 : 1));
        this.pause ??= { startMs: timeMs, grayStackSize: NaN };
        this.pause.sweep = { ...level, startMs: timeMs, minor: generational && flag(payload, 1) };
        break;
      }
      case SWEEP_DONE:
        if (pause) this.sweepDone(pause, timeMs, payload);
        break;
      case ALLOCATION:
        this.allocationEvents++;
        this.allocatedCells += field(payload, 0);
        break;
      case NEW_ARENA:
        this.newArenas++;
        break;
      case ALLOCATOR_SWITCH:
        this.allocationCount = field(payload, 1);
    }
  }

  private level(arenas: number, freeCells: number): Level {
    const reservedBytes = arenas * this.arenaBytes;
    return { reservedBytes, usedBytes: Math.max(0, reservedBytes * (1 - METADATA_SHARE) - freeCells * CELL_BYTES) };
  }

  private endPause(pause: OpenPause, kind: string, endMs: number): void {
    this.readings.pause(kind, pause.startMs, Math.max(0, endMs - pause.startMs));
    this.readings.phase('mark', pause.markMs ?? 0);
    this.readings.counter(GRAY_STACK, pause.grayStackSize);
    this.pause = undefined;
  }

  private sweepDone(pause: OpenPause, endMs: number, payload: Buffer): void {
    const { readings } = this;
    const { sweep } = pause;
    if (!sweep) return;
    const [arenas, freeCells, largestCells] = [0, 1, 2].map((index) => field(payload, index));
    const after = this.level(arenas, freeCells);
    this.endPause(pause, sweep.minor ? 'Minor mark and sweep' : 'Mark and sweep', endMs);
    readings.traits(sweep.minor ? TRAIT.minor : TRAIT.full);
    readings.phase('sweep', endMs - sweep.startMs);
    readings.counter(HEAP_BEFORE, sweep.usedBytes);
    readings.counter(HEAP_AFTER, after.usedBytes);
    readings.counter(LARGEST_FREE, largestCells * CELL_BYTES);
    readings.heapBefore(sweep.startMs, sweep.usedBytes, sweep.reservedBytes);
    readings.heapAfter(endMs, after.usedBytes, after.reservedBytes, sweep.minor ? NaN : after.usedBytes);
    if (largestCells <= freeCells) readings.fragmentation.add(1 - largestCells / freeCells);
  }

  facts(): LogFacts {
    const logged = this.allocationEvents > 0;
    return {
      collector: 'QCGC',
      logsPauses: true,
      growthIsAllocation: false,
      missing: {
        memory: 'Memory is not logged: QCGC gives sizes at a sweep, and the log has none.',
        arenas: 'Arenas are not logged: QCGC gives only their totals.',
      },
      notes: [
        'Times are CPU time of the process. Sizes are of arenas less their free cells, and leave out huge blocks.',
      ],
      unfinished: this.rest.length > 0 ? 'a record' : this.stopped ? undefined : 'the run',
      allocations: {
        count: logged ? this.allocationEvents : this.allocationCount,
        bytes: logged ? this.allocatedCells * CELL_BYTES : null,
      },
      counters: [{ key: 'newArenas', label: 'Arenas created', unit: 'count', value: this.newArenas }],
    };
  }
}

export const QCGC_LOG: LogFormat = {
  name: 'qcgc',
  title: 'QCGC event log',
  kind: 'log',
  /** There is no magic number, but the first record is always the start, with an arena size that is a power of two. */
  detect({ head }) {
    const data = Buffer.from(head.subarray(0, HEADER_BYTES + FIELD_BYTES));
    if (data.length < HEADER_BYTES + FIELD_BYTES || data[EVENT_AT] !== LOG_START) return false;
    const arenaBytes = field(data.subarray(HEADER_BYTES), 0);
    const plausible = arenaBytes >= 64 * KB && arenaBytes <= MB && Number.isInteger(Math.log2(arenaBytes));
    return plausible && data.readUInt32LE(LENGTH_AT) === FIELD_BYTES;
  },
  open: (readings, { path }) => new QcgcReader(readings, path),
};
