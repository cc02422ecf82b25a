/** A copy of the array with room for at least `length` elements, or the array itself if it has that room. */
export function grown<T extends Int32Array | Uint8Array | Float32Array | Float64Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, array.length * 2));
  larger.set(array);
  return larger;
}
