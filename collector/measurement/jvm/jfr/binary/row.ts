/** An event, an entry of a pool or an item of an array. A field that this version lacks reads as NaN or `null`. */
import type { Chunk } from './chunk';
import { Cursor, Damage } from './cursor';
import { ENCODING, type Layout } from './metadata';

/** A name is at most a key, to a symbol, which holds a key, to a string. */
const MAX_INDIRECTIONS = 4;
/** Nothing in a chunk starts or lasts further than this outside it. Survivors' births do, and are not checked. */
const SLACK_MS = 24 * 3600 * 1000;

export class Row {
  /** For each field: its number, its key, or where its string or array starts. */
  private readonly values: number[];
  private onlyText: string | null | undefined = undefined;
  private derivedBy: unknown = undefined;
  private derived: unknown = undefined;

  constructor(
    private readonly chunk: Chunk,
    private readonly layout: Layout,
  ) {
    this.values = new Array<number>(layout.fields.length).fill(NaN);
  }

  /** Takes its values from where the cursor stands, and moves it past them. */
  read(cursor: Cursor): this {
    if (!(this.layout.isAllVarints && cursor.takesPlainLongs(this.values))) this.readFields(cursor);
    return this;
  }

  private readFields(cursor: Cursor): void {
    const { values, layout } = this;
    for (let index = 0; index < values.length; index++) {
      const { encoding, items } = layout.fields[index];
      if (encoding === ENCODING.key) values[index] = this.chunk.key(cursor);
      else if (encoding === ENCODING.long || encoding === ENCODING.int) values[index] = cursor.long();
      else if (encoding === ENCODING.byte) values[index] = cursor.byte();
      else {
        values[index] = cursor.at;
        if (encoding === ENCODING.string) cursor.skipString();
        else if (items) this.readItems(cursor, items);
        else cursor.skip(encoding === ENCODING.float ? Float32Array.BYTES_PER_ELEMENT : Float64Array.BYTES_PER_ELEMENT);
      }
    }
  }

  /** -1 for a field that this version lacks. */
  indexOf(name: string): number {
    return this.layout.indexes.get(name) ?? -1;
  }

  /** A number or a key, as it was written. */
  raw(index: number): number {
    return index < 0 ? NaN : this.values[index];
  }

  number(name: string): number {
    const index = this.indexOf(name);
    if (index < 0) return NaN;
    // A negative int is written as its 32 bits.
    return this.layout.fields[index].encoding === ENCODING.int ? this.values[index] | 0 : this.values[index];
  }

  get ticksPerMs(): number {
    return this.chunk.header.ticksPerMs;
  }

  /** A size or a count. The JVM writes -1 for one that it does not know. */
  amount(name: string): number {
    const value = this.number(name);
    return value >= 0 && value <= Number.MAX_SAFE_INTEGER ? value : NaN;
  }

  /** A moment, on the recording's clock. */
  timeMs(name: string): number {
    const { header, startMs } = this.chunk;
    return startMs + (this.number(name) - header.startTicks) / header.ticksPerMs;
  }

  spanMs(name: string): number {
    const msPerUnit = this.layout.fields[this.indexOf(name)]?.msPerUnit;
    return this.amount(name) * (msPerUnit ?? 1 / this.ticksPerMs);
  }

  get startMs(): number {
    const { chunk } = this;
    const timeMs = this.timeMs('startTime');
    if (!(Math.abs(timeMs - chunk.startMs) <= chunk.header.durationMs + SLACK_MS)) {
      throw new Damage('an event lies far outside the time of its chunk');
    }
    if (timeMs > chunk.latestMs) chunk.latestMs = timeMs;
    return timeMs;
  }

  /** Zero for an event that takes no time. */
  get durationMs(): number {
    const spanMs = this.layout.indexes.has('duration') ? this.spanMs('duration') : 0;
    if (spanMs <= this.chunk.header.durationMs + SLACK_MS) return spanMs;
    throw new Damage('an event lasts far longer than its chunk');
  }

  /** The entry of a pool that a field points to. Within a chunk, one key always gives the same Row. */
  entry(name: string): Row | null {
    const index = this.layout.indexes.get(name);
    if (index === undefined) return null;
    const { encoding, typeId } = this.layout.fields[index];
    return encoding === ENCODING.key ? this.chunk.entry(typeId, this.values[index]) : null;
  }

  /** What `compute` makes of this Row. It is worked out once, and forgotten with the chunk. */
  derive<Value>(compute: (entry: Row) => Value): Value {
    if (this.derivedBy !== compute) [this.derived, this.derivedBy] = [compute(this), compute];
    return this.derived as Value;
  }

  /** A string, or the one that an entry of a pool wraps. */
  text(name: string): string | null {
    const index = this.layout.indexes.get(name);
    return index === undefined ? null : this.textAt(index, 0);
  }

  /** Visits an array's items, all through one Row. */
  forEach(name: string, visit: (item: Row) => void): void {
    const index = this.indexOf(name);
    const items = this.layout.fields[index]?.items;
    if (items) this.readItems(this.cursorAt(index), items, visit);
  }

  private readItems(cursor: Cursor, items: Layout, visit?: (item: Row) => void): void {
    const item = new Row(this.chunk, items);
    const count = cursor.count();
    for (let left = items.fields.length > 0 ? count : 0; left > 0; left--) {
      item.read(cursor);
      visit?.(item);
    }
  }

  private cursorAt(index: number): Cursor {
    return new Cursor(this.chunk.bytes, this.values[index], this.chunk.bytes.length);
  }

  private textAt(index: number, depth: number): string | null {
    const field = this.layout.fields.at(index);
    if (!field || depth > MAX_INDIRECTIONS) return null;
    let key = this.values[index];
    if (field.encoding === ENCODING.string) {
      const cursor = this.cursorAt(index);
      if (!cursor.takesPooledTag()) return cursor.string();
      key = this.chunk.key(cursor);
    } else if (field.encoding !== ENCODING.key) return null;
    const entry = this.chunk.entry(field.typeId, key);
    return entry && (entry.onlyText ??= entry.textAt(0, depth + 1));
  }
}
