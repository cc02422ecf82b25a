/** A growable stack of 32-bit integers: gray stacks, work lists, free lists of table entries. */

/** A copy of the array with room for at least `length` elements, or the array itself if it has that room. */
export function grown<T extends Int32Array | Uint8Array | Float32Array | Float64Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, array.length * 2));
  larger.set(array);
  return larger;
}

export class IntStack {
  /** Replaced when the stack grows: do not keep it across a push. */
  items: Int32Array;
  length = 0;

  constructor(capacity = 1024) {
    this.items = new Int32Array(capacity);
  }

  push(value: number): void {
    if (this.length === this.items.length) this.grow();
    this.items[this.length++] = value;
  }

  pop(): number {
    return this.items[--this.length];
  }

  /** The contents, bottom first, without copying. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }

  private grow(): void {
    this.items = grown(this.items, this.length + 1);
  }
}
