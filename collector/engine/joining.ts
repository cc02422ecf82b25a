/** Files of several formats that make one Run, whichever of them comes first. */
import type { Format, InputListener } from '../files/format';
import { openInput, UNHEARD } from '../files/input/open';
import { readLog } from '../measurement/logs/read-log';
import { PROFILE_FORMATS } from '../measurement/runtimes';
import { InputError } from '../run/errors';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';
import { findFormat } from './formats';

/** The profile format whose reader takes files of this one along with its own; failing that, the format itself. */
export const familyOf = (format: Format): Format =>
  PROFILE_FORMATS.find(({ joinsFormats }) => joinsFormats?.includes(format.name)) ?? format;

/** The format whose reader is to be given the request. That of a log gives way to a profile among its companions. */
export async function leadingFormat(format: Format, { companions = [] }: RunRequest): Promise<Format> {
  const family = familyOf(format);
  if (format.kind !== 'log' || family === format) return format;
  for (const companion of companions) {
    try {
      const other = (await findFormat(await openInput(companion, UNHEARD))).format;
      if (other.kind === 'profile' && familyOf(other) === family) return other;
    } catch (error) {
      // Whichever reader gets the file will say what is wrong with it.
      if (!(error instanceof InputError)) throw error;
    }
  }
  return format;
}

export async function readIfLog(request: RunRequest, listener: InputListener): Promise<Run | undefined> {
  const { format, file } = await findFormat(await openInput(request.input, listener));
  return format.kind === 'log' ? readLog(format, file, request, { listener }) : undefined;
}
