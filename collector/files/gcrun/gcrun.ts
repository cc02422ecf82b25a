/**
 * The `.gcrun` file: gzip around a line `gcrun VERSION`, a line of JSON, and the columns' bytes, little-endian, in the
 * order in which the JSON names them. Invariant: every version ever written can be read.
 */
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { InputError } from '../../run/errors';
import type { Run } from '../../run/run';
import { formatBytes, GB } from '../../run/units';
import { writeFileAtomically } from '../atomic-file';
import type { Format, InputFile } from '../format';
import { checkRun } from './schema';
import { upgrade, VERSION } from './upgrade';

const FIRST_LINE = /^gcrun ([1-9]\d*)\n/;
const NEWLINE = 0x0a;
const MAX_UNPACKED_BYTES = 2 * GB;
const COLUMN_TYPES = { f64: Float64Array, i32: Int32Array, u8: Uint8Array };

type ColumnType = keyof typeof COLUMN_TYPES;
/** What stands in the JSON for the values that it cannot hold. */
type Placeholder = { $column: ColumnType; length: number } | { $number: string };

export const gcrunFormat: Format = {
  name: 'gcrun',
  title: 'GC Lens saved run (.gcrun)',
  kind: 'run',
  detect: (input) => FIRST_LINE.test(input.headText),
};

/** Writes the whole file or leaves what was there. */
export async function saveRun(run: Run, path: string): Promise<void> {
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
  const unpacked = Buffer.concat([Buffer.from(`gcrun ${VERSION}\n${json}\n`), ...columns]);
  writeFileAtomically(path, await promisify(gzip)(unpacked));
}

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

async function unpack(input: InputFile): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of input.bytes()) {
    length += chunk.length;
    if (length > MAX_UNPACKED_BYTES) {
      throw new InputError(`A saved run may unpack to at most ${formatBytes(MAX_UNPACKED_BYTES)}.`, {
        file: input.path,
      });
    }
    chunks.push(Buffer.from(chunk));
  }
  return Buffer.concat(chunks);
}

function decode(unpacked: Buffer, version: number): Run {
  const jsonStart = unpacked.indexOf(NEWLINE) + 1;
  let offset = unpacked.indexOf(NEWLINE, jsonStart) + 1;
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
    if (end > unpacked.length) throw new Error('it is cut short');
    const { buffer } = new Uint8Array(unpacked.subarray(offset, end));
    offset = end;
    return new COLUMN_TYPES[$column](buffer);
  };
  const data: unknown = JSON.parse(unpacked.toString('utf8', jsonStart, offset), revive);
  if (offset !== unpacked.length) {
    throw new Error('it has bytes that no column accounts for, as happens when a text editor saves it');
  }
  return fromStored(upgrade(checkRun(data), version));
}

export async function readSavedRun(input: InputFile): Promise<Run> {
  const location = { file: input.path };
  const version = Number(FIRST_LINE.exec(input.headText)?.[1]);
  if (version > VERSION) {
    throw new InputError(
      `This run was saved in format ${version}, and this GC Lens reads up to format ${VERSION}. Update GC Lens.`,
      location,
    );
  }
  const unpacked = await unpack(input);
  try {
    return decode(unpacked, version);
  } catch (error) {
    const { message } = error as Error;
    const isBadJson = error instanceof SyntaxError || error instanceof RangeError;
    const cause = isBadJson ? `its second line must be the whole of its JSON (${message})` : message;
    throw new InputError(`The saved run is damaged: ${cause}.`, location);
  }
}
