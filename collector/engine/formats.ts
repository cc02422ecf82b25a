/** Every format that is read, and detection by content. A file's name is never looked at. */
import type { Format, InputFile } from '../files/format';
import { gcrunFormat } from '../files/gcrun/gcrun';
import { SEARCHED_BYTES } from '../files/input/limits';
import { searchInput } from '../files/input/search';
import { guisesOf } from '../measurement/logs/survey';
import { LOG_FORMATS, PROFILE_FORMATS } from '../measurement/runtimes';
import { InputError } from '../run/errors';
import { formatBytes } from '../run/units';
import { TRACE_FORMATS } from '../simulation/traces';
import { foreignFormatMessage } from './foreign-formats';

/** In order of detection: those with a header come before those told by their lines. */
const FORMATS: readonly Format[] = [gcrunFormat, ...PROFILE_FORMATS, ...TRACE_FORMATS, ...LOG_FORMATS];

function formatOf(input: InputFile): Format | undefined {
  const plain = FORMATS.find((format) => format.detect(input));
  if (plain) return plain;
  const guises = guisesOf(input);
  return LOG_FORMATS.find((format) => guises.some((guise) => format.detect(guise)));
}

/** Looks at the head of the file alone. */
export function detectFormat(input: InputFile): Format {
  const format = formatOf(input);
  if (format) return format;
  throw new InputError(
    foreignFormatMessage(input) ??
      `This file is in no format that GC Lens knows. It reads, plain or packed with gzip, zstd, LZ4, zip or tar: ` +
        `${FORMATS.map(({ title }) => title).join('; ')}. ` +
        `A log or a trace must begin within the first ${formatBytes(SEARCHED_BYTES)} of its file.`,
    { file: input.path },
  );
}

/** Also looks past whatever else a text file starts with. The reader is to be given the `file` that comes back. */
export async function findFormat(input: InputFile): Promise<{ readonly format: Format; readonly file: InputFile }> {
  const file = (await searchInput(input, (stretch) => formatOf(stretch) !== undefined)) ?? input;
  return { format: detectFormat(file), file };
}
