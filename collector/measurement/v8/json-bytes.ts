import type { InputFile } from '../../files/format';

/** A JSON file as UTF-8. It may be one line of any length, so only UTF-16 is read by lines. */
export const jsonBytes = (input: InputFile): AsyncIterable<Uint8Array> =>
  input.head.subarray(0, 4).includes(0) ? input.lines() : input.bytes();
