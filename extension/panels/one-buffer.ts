/**
 * VS Code counts the buffers of a message to a webview in one byte, and silently empties the typed arrays of those past
 * that count. A heat map has two for each column. Any number of views of one buffer arrive whole.
 */

type ViewType = new (buffer: ArrayBuffer, byteOffset: number, length: number) => ArrayBufferView;
type TypedArray = ArrayBufferView & { readonly length: number };

/** That of the widest element. */
const ALIGNMENT_BYTES = 8;

const roomFor = ({ byteLength }: TypedArray): number => Math.ceil(byteLength / ALIGNMENT_BYTES) * ALIGNMENT_BYTES;

function mapArrays(data: unknown, change: (array: TypedArray) => unknown): unknown {
  if (typeof data !== 'object' || data === null) return data;
  if (ArrayBuffer.isView(data)) return change(data as TypedArray);
  if (Array.isArray(data)) return data.map((each) => mapArrays(each, change));
  return Object.fromEntries(Object.entries(data).map(([key, each]) => [key, mapArrays(each, change)]));
}

/** A copy of plain data, whose typed arrays all lie in one buffer. */
export function inOneBuffer(data: unknown): unknown {
  let sizeBytes = 0;
  mapArrays(data, (array) => (sizeBytes += roomFor(array)));
  const bytes = new Uint8Array(sizeBytes);
  let offset = 0;
  return mapArrays(data, (array) => {
    bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), offset);
    const copy = new (array.constructor as ViewType)(bytes.buffer, offset, array.length);
    offset += roomFor(array);
    return copy;
  });
}
