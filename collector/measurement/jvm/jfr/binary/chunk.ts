/**
 * One chunk: its types, its pools and its events. The records are walked in order, not through the header's offsets, so
 * a chunk that was cut short gives what it has. An entry of a pool is decoded only when it is asked for.
 */
import { Cursor, Damage } from './cursor';
import { type Header, HEADER_BYTES } from './header';
import { Metadata } from './metadata';
import { Row } from './row';
import type { RawChunk } from './split';

const METADATA_TYPE = 0;
const CHECKPOINT_TYPE = 1;

/** By the event's name. The Row is valid only during the call; the entries that it points to last as long as the chunk. */
export type Handlers = Readonly<Record<string, (event: Row) => void>>;

export class Chunk {
  readonly header: Header;
  readonly bytes: Buffer;
  readonly metadata: Metadata | undefined;
  /** The first fault that was met. Records that could be read were read all the same. */
  damage: { readonly cause: string; readonly at: number } | undefined = undefined;
  // The first chunk starts at 0. Were these integers then, the second would have V8 throw away all the code that it compiled.
  readonly startMs: number = NaN;
  /** When the last of the events that were asked for their time began. */
  latestMs = NaN;
  /** By type id, then by key: the entry, or where it starts. */
  private readonly pools: (Map<number, Row | number> | undefined)[] = [];
  private readonly wideKeys = new Map<string, number>();

  /**
   * @param startMs When it starts, on the recording's clock.
   * @param earlier The types of the chunk before, which it mostly repeats, or may end before it has declared.
   */
  constructor(raw: RawChunk, startMs: number, earlier: Metadata | undefined) {
    ({ header: this.header, bytes: this.bytes } = raw);
    this.startMs = this.latestMs = startMs;
    const checkpoints: Cursor[] = [];
    const declarations: Cursor[] = [];
    this.walk(METADATA_TYPE, CHECKPOINT_TYPE, (typeId, { bytes, at, end }) =>
      (typeId === METADATA_TYPE ? declarations : checkpoints).push(new Cursor(bytes, at, end)),
    );
    const latest = declarations.at(-1);
    const metadata = (this.metadata = latest ? this.attempt(latest, () => Metadata.read(latest, earlier)) : earlier);
    if (metadata) for (const cursor of checkpoints) this.attempt(cursor, () => this.indexPools(cursor, metadata));
  }

  get isCutShort(): boolean {
    return this.bytes.length < this.header.sizeBytes;
  }

  /** Gives the events, which are not in order of time, to those who want them. */
  dispatch(handlers: Handlers): void {
    const { metadata } = this;
    if (!metadata) return;
    const readers: { readonly handle: Handlers[string]; row: Row | undefined }[] = [];
    for (const [typeId, name] of metadata.names) {
      if (Object.hasOwn(handlers, name)) readers[typeId] = { handle: handlers[name], row: undefined };
    }
    this.walk(CHECKPOINT_TYPE + 1, readers.length - 1, (typeId, cursor) => {
      const reader = readers[typeId];
      reader?.handle((reader.row ??= new Row(this, metadata.layoutOf(typeId))).read(cursor));
    });
  }

  /** A key that a number cannot hold exactly is given a fraction, which no other key is. */
  key(cursor: Cursor): number {
    const start = cursor.at;
    const key = cursor.long();
    return Math.abs(key) <= Number.MAX_SAFE_INTEGER
      ? key
      : this.wideKey(this.bytes.toString('latin1', start, cursor.at));
  }

  private wideKey(digits: string): number {
    if (!this.wideKeys.has(digits)) this.wideKeys.set(digits, this.wideKeys.size + 0.5);
    return this.wideKeys.get(digits) ?? NaN;
  }

  entry(typeId: number, key: number): Row | null {
    const pool = this.pools[typeId];
    const found = pool?.get(key);
    if (typeof found !== 'number' || !this.metadata) return found instanceof Row ? found : null;
    const row = new Row(this, this.metadata.layoutOf(typeId)).read(new Cursor(this.bytes, found, this.bytes.length));
    pool?.set(key, row);
    return row;
  }

  /** Visits the records of a range of types, with the cursor after the size and type, and bounded by the end. */
  private walk(firstType: number, lastType: number, visit: (typeId: number, cursor: Cursor) => void): void {
    const { length } = this.bytes;
    const cursor = new Cursor(this.bytes, HEADER_BYTES, length);
    for (let start = HEADER_BYTES, next = start; start < length; start = next) {
      try {
        cursor.moveTo(start, length);
        const end = start + cursor.long();
        if (end <= cursor.at || end > length) throw new Damage('a record has an impossible size');
        cursor.moveTo(cursor.at, end);
        next = cursor.end;
        const typeId = cursor.long();
        if (typeId >= firstType && typeId <= lastType) visit(typeId, cursor);
      } catch (error) {
        const isLost = next === start;
        if (!(isLost && this.isCutShort)) this.note(error, start);
        if (isLost) return;
      }
    }
  }

  private indexPools(cursor: Cursor, metadata: Metadata): void {
    // Its start, its duration, the way to the one before, and its flags.
    cursor.skipLongs(3);
    cursor.skip(1);
    for (let pools = cursor.count(); pools > 0; pools--) {
      const typeId = cursor.long();
      const row = new Row(this, metadata.layoutOf(typeId));
      const pool = (this.pools[typeId] ??= new Map());
      for (let entries = cursor.count(); entries > 0; entries--) {
        const key = this.key(cursor);
        const start = cursor.at;
        row.read(cursor);
        if (!pool.has(key)) pool.set(key, start);
      }
    }
  }

  private attempt<Result>({ at }: Cursor, step: () => Result): Result | undefined {
    try {
      return step();
    } catch (error) {
      this.note(error, at);
      return undefined;
    }
  }

  private note(error: unknown, at: number): void {
    if (!(error instanceof Damage)) throw error;
    this.damage ??= { cause: error.message, at };
  }
}
