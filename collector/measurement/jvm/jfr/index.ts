/** Java Flight Recorder files, of JDK 8u262 and later and of async-profiler. They are read a chunk at a time. */
import path from 'node:path';
import type { InputFile } from '../../../files/format';
import { InputError } from '../../../run/errors';
import { formatCount } from '../../../run/format';
import type { RunRequest } from '../../../run/request';
import type { Run } from '../../../run/run';
import { joinStreams, showStream } from '../../../run/streams';
import type { ProfileFormat } from '../../runtime';
import { Places } from '../places';
import { Damage } from './binary/cursor';
import { startsChunk, Unsupported } from './binary/header';
import { CutInHeader, splitChunks } from './binary/split';
import { Recording } from './recording';
import { toRun } from './to-run';

const MAX_JVMS = 256;
const CUT_SHORT = 'The recording is cut short';
const UNFINISHED = 'The recording is still being written, or its JVM was killed';

const damaged = (cause: string, at: number): string => `The recording is damaged at byte ${formatCount(at)}: ${cause}`;

export interface RecordedJvm {
  /** Its main class or archive. It is not in the Run. */
  readonly main: string | undefined;
  readonly run: Run;
}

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

/** `file` names the bytes in errors. There is at least one JVM. */
export async function readJvms(
  bytes: AsyncIterable<Uint8Array>,
  file: string,
  request: RunRequest,
): Promise<RecordedJvm[]> {
  const [recordings, faults] = await gather(bytes, new Places(request.workspaceRoots ?? [])).catch((error: unknown) => {
    throw error instanceof Unsupported ? new InputError(error.message, { file }) : error;
  });
  if (recordings.length === 0) throw new InputError(`${faults[0] ?? CUT_SHORT}. None of it can be read.`, { file });
  return recordings.map((recording) => {
    const run = toRun(recording, request, path.basename(file));
    const warnings = [...faults.map((fault) => `${fault}. All that can be read of it is shown.`), ...run.warnings];
    return { main: recording.facts.main, run: { ...run, warnings } };
  });
}

export const FLIGHT_RECORDING: ProfileFormat = {
  name: 'jfr',
  title: 'Java Flight Recorder (.jfr)',
  kind: 'profile',
  detect: ({ head }: InputFile) => startsChunk(head),
  async read(input, request) {
    const jvms = await readJvms(input.bytes(), input.path, request);
    const run = joinStreams(new Map(jvms.map(({ run }, index) => [`JVM ${index + 1}`, run])));
    const { otherStreams: _, ...shown } = showStream(run, request.stream);
    return shown;
  },
};
