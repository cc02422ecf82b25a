/**
 * The `.gcrun` file: gzip around a line `gcrun VERSION` and the packed Run.
 * Invariant: every version ever written can be read.
 */
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { InputError } from '../../run/errors';
import { packRun, unpackRun } from '../../run/packing';
import type { Run } from '../../run/run';
import { formatBytes, GB } from '../../run/units';
import { writeFileAtomically } from '../atomic-file';
import type { Format, InputFile } from '../format';
import { checkRun } from './schema';
import { upgrade, VERSION } from './upgrade';

const FIRST_LINE = /^gcrun ([1-9]\d*)\n/;
const MAX_UNPACKED_BYTES = 2 * GB;

export const gcrunFormat: Format = {
  name: 'gcrun',
  title: 'GC Lens saved run (.gcrun)',
  kind: 'run',
  detect: (input) => FIRST_LINE.test(input.headText),
};

/** Writes the whole file or leaves what was there. */
export async function saveRun(run: Run, path: string): Promise<void> {
  const unpacked = Buffer.concat([Buffer.from(`gcrun ${VERSION}\n`), ...packRun(run)]);
  writeFileAtomically(path, await promisify(gzip)(unpacked));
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
    return unpackRun(unpacked.subarray(unpacked.indexOf('\n') + 1), (data) => upgrade(checkRun(data), version));
  } catch (error) {
    const { message } = error as Error;
    const isBadJson = error instanceof SyntaxError || error instanceof RangeError;
    const cause = isBadJson ? `its second line must be the whole of its JSON (${message})` : message;
    throw new InputError(`The saved run is damaged: ${cause}.`, location);
  }
}
