/** A cursor over the LEB128 numbers of which both protocol buffers and Go's traces are made. */

const MORE_BIT = 0x80;
const DIGIT_MASK = 0x7f;
const MAX_VARINT_BYTES = 10;

/** The bytes end in the middle of something. */
export class Overrun extends Error {}
/** The message completes "The file is damaged: ...". */
export class Damage extends Error {}

export class Varints {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  get atEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  byte(): number {
    if (this.atEnd) throw new Overrun();
    return this.bytes[this.at++];
  }

  /** Rounded past 2^53. */
  next(): number {
    let value = 0;
    for (let length = 0, scale = 1; length < MAX_VARINT_BYTES; length++, scale *= MORE_BIT) {
      const byte = this.byte();
      value += (byte & DIGIT_MASK) * scale;
      if (byte < MORE_BIT) return value;
    }
    throw new Damage('a number does not end');
  }

  take(length: number): Uint8Array {
    if (length > this.bytes.length - this.at) throw new Overrun();
    return this.bytes.subarray(this.at, (this.at += length));
  }
}
