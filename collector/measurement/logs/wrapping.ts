/** What a log picks up on its way from the runtime to a file, and how to take that off again. */
import { isAscii } from 'node:buffer';
import { withoutColors } from '../../files/input/text';

const OPEN_BRACE = 0x7b;
/** Where Docker, journald, Google Cloud and most log shippers put the line. */
const TEXT_KEYS = ['log', 'MESSAGE', 'textPayload', 'message'];

/** A log copied from a terminal or a web page has colour codes and no-break spaces that the runtime did not write. */
export function plainText(lines: Buffer): string {
  const bytes = withoutColors(lines);
  // Nearly every log is ASCII, which needs no decoding.
  return isAscii(bytes) ? bytes.toString('latin1') : bytes.toString().replaceAll('\u00a0', ' ');
}

/** The line that a JSON record holds, or else the line as it is. */
export function unwrapped(line: string): string {
  if (line.charCodeAt(0) !== OPEN_BRACE) return line;
  try {
    const record = JSON.parse(line) as Record<string, unknown>;
    const text = TEXT_KEYS.map((key) => record[key]).find((value) => typeof value === 'string');
    return text?.trimEnd() ?? line;
  } catch {
    return line;
  }
}
