/** A Run as bytes: a line of JSON, then its columns, little-endian, in the order in which the JSON names them. */
import type { Run } from './run';

const NEWLINE = 0x0a;
const COLUMN_TYPES = { f64: Float64Array, i32: Int32Array, u8: Uint8Array };

type ColumnType = keyof typeof COLUMN_TYPES;
/** What stands in the JSON for the values that it cannot hold. */
type Placeholder = { $column: ColumnType; length: number } | { $number: string };

function toStored(run: Run): Run {
  return {
    ...run,
    request: repeatablePart(run.request),
    status: run.status === 'running' ? 'cancelled' : run.status,
    // As text, so that nothing in a user's result can be taken for a placeholder.
    totals: { ...run.totals, result: JSON.stringify(run.totals.result ?? null) },
    otherStreams: run.otherStreams?.map(toStored),
  };
}

function fromStored(run: Run): Run {
  const result: unknown = JSON.parse(String(run.totals.result));
  return {
    ...run,
    request: repeatablePart(run.request),
    totals: { ...run.totals, result },
    ...(run.otherStreams && { otherStreams: run.otherStreams.map(fromStored) }),
  };
}

/** Trust and side effects belong to whoever makes a request, never to a file. */
function repeatablePart(request: Run['request']): Run['request'] {
  return { ...request, trusted: undefined, recordTo: undefined, follow: undefined };
}

/** In pieces, to be joined. */
export function packRun(run: Run): Uint8Array[] {
  const columns: Uint8Array[] = [];
  const replace = (_key: string, value: unknown): unknown => {
    if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) } satisfies Placeholder;
    for (const [type, Type] of Object.entries(COLUMN_TYPES)) {
      if (!(value instanceof Type)) continue;
      columns.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
      return { $column: type as ColumnType, length: value.length } satisfies Placeholder;
    }
    return value;
  };
  const json = JSON.stringify(toStored(run), replace);
  return [new TextEncoder().encode(`${json}\n`), ...columns];
}

/** `check` says whether what was read is a Run. The message of an error completes "It is damaged: ...". */
export function unpackRun(packed: Uint8Array, check: (data: unknown) => Run): Run {
  let offset = packed.indexOf(NEWLINE) + 1;
  if (offset === 0) throw new Error('it is cut short');
  const revive = (_key: string, value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if ('$number' in value) return Number(value.$number);
    if (!('$column' in value)) return value;
    const { $column, length } = value as Extract<Placeholder, { length: number }>;
    if (!Object.hasOwn(COLUMN_TYPES, $column) || !Number.isInteger(length) || length < 0) {
      throw new Error('a column has no valid type and length');
    }
    const end = offset + length * COLUMN_TYPES[$column].BYTES_PER_ELEMENT;
    if (end > packed.length) throw new Error('it is cut short');
    const { buffer } = new Uint8Array(packed.subarray(offset, end));
    offset = end;
    return new COLUMN_TYPES[$column](buffer);
  };
  const data: unknown = JSON.parse(new TextDecoder().decode(packed.subarray(0, offset)), revive);
  if (offset !== packed.length) {
    throw new Error('it has bytes that no column accounts for, as happens when a text editor saves it');
  }
  return fromStored(check(data));
}
