/** What the verifier knows of objects, by serial number: an open-addressed table that is never more than half full. */
import type { Ref } from '../heap/layout';

const MIN_CAPACITY_BITS = 6;
const GOLDEN_RATIO = 0x9e3779b1;

export const ABSENT = -1;

export class ObjectTable {
  count = 0;
  /** By entry, as `find` and `add` give it. Entries hold until the next `add`. */
  checksums: Int32Array;
  addresses: Int32Array;
  /** 0, which no object has, marks a vacant entry. */
  private serials: Int32Array;

  constructor(expectedCount = 0) {
    const capacity = 1 << Math.max(MIN_CAPACITY_BITS, 32 - Math.clz32(2 * expectedCount));
    this.serials = new Int32Array(capacity);
    this.checksums = new Int32Array(capacity);
    this.addresses = new Int32Array(capacity);
  }

  find(serial: number): number {
    const entry = this.probe(serial);
    return this.serials[entry] === 0 ? ABSENT : entry;
  }

  /** The serial number must be new to the table. */
  add(serial: number, address: Ref, checksum = 0): void {
    if (2 * ++this.count > this.serials.length) this.grow();
    const entry = this.probe(serial);
    this.serials[entry] = serial;
    this.addresses[entry] = address;
    this.checksums[entry] = checksum;
  }

  private probe(serial: number): number {
    const { serials } = this;
    const mask = serials.length - 1;
    let entry = Math.imul(serial, GOLDEN_RATIO) >>> Math.clz32(mask);
    while (serials[entry] !== 0 && serials[entry] !== serial) entry = (entry + 1) & mask;
    return entry;
  }

  private grow(): void {
    const larger = new ObjectTable(this.count);
    this.serials.forEach((serial, entry) => {
      if (serial !== 0) larger.add(serial, this.addresses[entry], this.checksums[entry]);
    });
    this.serials = larger.serials;
    this.addresses = larger.addresses;
    this.checksums = larger.checksums;
  }
}
