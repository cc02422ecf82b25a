/** Reads the primitive values of a chunk. Invariant: nothing is read, and no count is believed, past `end`. */

/** The bytes are not what the format allows. The message completes "The recording is damaged: ...". */
export class Damage extends Error {}

const OVERRUN = 'a value runs past the end of its record';
const CONTINUES = 0x80;
const PAYLOAD = 0x7f;
/** What four bytes of a varint hold. */
const QUAD = 2 ** 28;
const STRING = { null: 0, empty: 1, pooled: 2, utf8: 3, utf16: 4, latin1: 5 } as const;
/** Names are shorter. What is longer is cut, so that no file can fill a Run with text. */
const MAX_TEXT_LENGTH = 4096;

export class Cursor {
  // These are only ever given 32-bit integers. One that came as a double would have V8 box them in every cursor.
  at = 0;
  end = 0;

  constructor(
    readonly bytes: Buffer,
    at: number,
    end: number,
  ) {
    this.moveTo(at, end);
  }

  moveTo(at: number, end: number): void {
    this.at = at | 0;
    this.end = end | 0;
  }

  byte(): number {
    if (this.at >= this.end) throw new Damage(OVERRUN);
    return this.bytes[this.at++];
  }

  skip(length: number): void {
    if (length > this.end - this.at) throw new Damage(OVERRUN);
    this.at += length | 0;
  }

  /** A signed 64-bit varint, rounded if it needs more than 53 bits. */
  long(): number {
    const { bytes } = this;
    let { at } = this;
    let byte = bytes[at++];
    let value = byte & PAYLOAD;
    for (let shift = 7; byte >= CONTINUES && shift < 28; shift += 7) value |= ((byte = bytes[at++]) & PAYLOAD) << shift;
    if (byte >= CONTINUES) {
      let high = 0;
      for (let shift = 0; byte >= CONTINUES && shift < 28; shift += 7)
        high |= ((byte = bytes[at++]) & PAYLOAD) << shift;
      // The ninth byte gives all of its bits, the sign among them.
      if (byte >= CONTINUES) high += ((bytes[at++] << 24) >> 24) * QUAD;
      value += high * QUAD;
    }
    if (at > this.end) throw new Damage(OVERRUN);
    this.at = at;
    return value;
  }

  /** Fills an array with varints, which is most of reading a file. It takes none if one is negative or above 53 bits. */
  takesPlainLongs(values: number[]): boolean {
    const { bytes } = this;
    let { at } = this;
    for (let index = 0; index < values.length; index++) {
      let byte = bytes[at++];
      // Most values fit in four bytes, which need only integer arithmetic.
      let low = byte & PAYLOAD;
      for (let shift = 7; byte >= CONTINUES && shift < 28; shift += 7) low |= ((byte = bytes[at++]) & PAYLOAD) << shift;
      let value = low;
      for (let weight = QUAD; byte >= CONTINUES; weight *= CONTINUES) {
        value += ((byte = bytes[at++]) & PAYLOAD) * weight;
        if (value > Number.MAX_SAFE_INTEGER || weight > Number.MAX_SAFE_INTEGER) return false;
      }
      values[index] = value;
    }
    if (at > this.end) throw new Damage(OVERRUN);
    this.at = at;
    return true;
  }

  skipLongs(count: number): void {
    for (let left = count; left > 0; left--) this.long();
  }

  /** Of things that take at least a byte each. */
  count(): number {
    const count = this.long();
    if (count < 0 || count > this.end - this.at) throw new Damage('a list is longer than its record');
    return count;
  }

  /** Takes a string's tag if a key into the pool of strings follows it. */
  takesPooledTag(): boolean {
    const isPooled = this.bytes[this.at] === STRING.pooled;
    if (isPooled) this.skip(1);
    return isPooled;
  }

  skipString(): void {
    const tag = this.byte();
    if (tag === STRING.utf8 || tag === STRING.latin1) this.skip(this.count());
    else if (tag === STRING.utf16) this.skipLongs(this.count());
    else if (tag === STRING.pooled) this.long();
    else if (tag > STRING.latin1) throw new Damage(`a string has the unknown encoding ${tag}`);
  }

  /** A string that is written in place. */
  string(): string | null {
    const start = this.at;
    this.skipString();
    const tag = this.bytes[start];
    if (tag < STRING.utf8) return tag === STRING.empty ? '' : null;
    const text = new Cursor(this.bytes, start + 1, this.at);
    const length = Math.min(text.count(), MAX_TEXT_LENGTH);
    if (tag === STRING.utf16) return String.fromCharCode(...Array.from({ length }, () => text.long()));
    return this.bytes.toString(tag === STRING.utf8 ? 'utf8' : 'latin1', text.at, text.at + length);
  }
}
