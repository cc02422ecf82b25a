/** From a stream of chunks to the recordings in it. Invariant: a fault loses only what it makes unreadable, and is told. */
import { InputError } from '../../../run/errors';
import { formatCount } from '../../../run/format';
import type { Places } from '../places';
import { Damage } from './binary/cursor';
import { Unsupported } from './binary/header';
import { CutInHeader, splitChunks } from './binary/split';
import { Recording } from './recording';

const MAX_JVMS = 256;
const CUT_SHORT = 'The recording is cut short';
const UNFINISHED = 'The recording is still being written, or its JVM died before it could finish it';

const damaged = (cause: string, at: number): string => `The recording is damaged at byte ${formatCount(at)}: ${cause}`;

/** Gives the JVMs whose chunks could be read, and what was wrong with the rest. */
async function gather(bytes: AsyncIterable<Uint8Array>, places: Places): Promise<[Recording[], string[]]> {
  const recordings: Recording[] = [];
  const faults: { cut?: string; damage?: string } = {};
  let offset = 0;
  try {
    for await (const raw of splitChunks(bytes)) {
      const { header } = raw;
      let recording = recordings.findLast((each) => each.owns(header));
      if (!recording) {
        if (recordings.length === MAX_JVMS)
          throw new Unsupported(`A file may hold the recordings of at most ${MAX_JVMS} JVMs.`);
        recordings.push((recording = new Recording(header, places)));
      }
      if (!recording.has(header)) {
        const { damage, isCutShort, metadata } = recording.read(raw);
        if (!header.isFinished || isCutShort) faults.cut = header.isFinished ? CUT_SHORT : UNFINISHED;
        if (damage) faults.damage ??= damaged(damage.cause, offset + damage.at);
        else if (!metadata && !faults.cut) faults.damage ??= damaged('a chunk declares no types', offset);
      }
      offset += raw.bytes.length;
    }
  } catch (error) {
    if (error instanceof CutInHeader) faults.cut = CUT_SHORT;
    else if (error instanceof Damage || (error instanceof Unsupported && offset > 0)) {
      faults.damage ??= damaged(error.message.replace(/\.$/, ''), offset);
    } else throw error;
  }
  return [recordings.filter(({ spans }) => spans.length > 0), Object.values(faults)];
}

/** One for each JVM, and at least one. `file` names the bytes in errors. */
export async function readRecordings(
  bytes: AsyncIterable<Uint8Array>,
  file: string,
  places: Places,
): Promise<Recording[]> {
  const [recordings, faults] = await gather(bytes, places).catch((error: unknown) => {
    throw error instanceof Unsupported ? new InputError(error.message, { file }) : error;
  });
  if (recordings.length === 0) throw new InputError(`${faults[0] ?? CUT_SHORT}. None of it can be read.`, { file });
  for (const { warnings } of recordings)
    warnings.push(...faults.map((fault) => `${fault}. All that can be read of it is shown.`));
  return recordings;
}
