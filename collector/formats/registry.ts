/** Every format that is read, and detection by content. A file's name is never looked at. */
import { InputError } from '../heap/errors';
import type { Format, InputFile } from './format';
import { gcrunFormat } from './gcrun/gcrun';
import { LOG_FORMATS } from './logs';
import { TRACE_FORMATS } from './traces';

/** In order of detection: those with a header come before those told by their lines. */
const FORMATS: readonly Format[] = [gcrunFormat, ...TRACE_FORMATS, ...LOG_FORMATS];

export function detectFormat(input: InputFile): Format {
  const format = FORMATS.find((candidate) => candidate.detect(input));
  if (format) return format;
  throw new InputError(
    `This file is in no format that GC Lens knows. It reads, plain or compressed with gzip or zstd: ` +
      `${FORMATS.map(({ title }) => title).join('; ')}.`,
    { file: input.path },
  );
}
