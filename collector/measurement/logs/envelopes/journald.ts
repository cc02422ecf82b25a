/** journald writes a message that has colour codes, or is not UTF-8, as an array of its bytes. */
import { MAX_LINE_BYTES } from '../../../files/input/limits';
import type { Envelope } from './envelope';

export const JOURNALD_KEY = 'MESSAGE';

const BYTES = new RegExp(String.raw`("${JOURNALD_KEY}" ?: ?)\[([\d\s,]*)\]`, 'g');
/** `json-pretty` gives each byte a line. */
const OPEN_ARRAY = new RegExp(String.raw`"${JOURNALD_KEY}" ?: ?\[$`);
const BYTE_LINE = /^\s*\d+,?$/;

export const bytesAsText = (json: string): string =>
  json.replaceAll(
    BYTES,
    (_, key: string, bytes: string) => key + JSON.stringify(Buffer.from(bytes.split(',').map(Number)).toString()),
  );

/** Hands on the same JSON with a string for each such array. */
export const withTextMessages: Envelope = (inner) => {
  let begun = '';
  return {
    push(text, source, line, follows) {
      if (begun ? BYTE_LINE.test(text) && begun.length < MAX_LINE_BYTES : OPEN_ARRAY.test(text)) begun += text;
      else {
        inner.push(bytesAsText(begun + text), source, line, follows);
        begun = '';
      }
    },
    end: () => inner.end(),
  };
};
