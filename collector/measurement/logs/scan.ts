/** Reading figures out of a line where it stands. `Number` and a match's groups cost several times more in a large log. */
import { NINE, SMALL_A, ZERO } from './ascii';

/** Digits past the ninth after the point are dropped. */
const MAX_SCALE = 1e9;

/** Digits with a decimal point, or in some locales a comma. */
export function decimal(text: string, start = 0, end = text.length): number {
  let digits = 0;
  let scale = 0;
  for (let at = start; at < end && scale < MAX_SCALE; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0) scale = 1;
    else {
      digits = digits * 10 + digit;
      scale *= 10;
    }
  }
  return digits / (scale || 1);
}

/** Lower-case digits, without `0x`. */
export function hexadecimal(text: string, start = 0, end = text.length): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const code = text.charCodeAt(at);
    value = value * 16 + (code <= NINE ? code - ZERO : code - SMALL_A + 10);
  }
  return value;
}

/** Where a sticky pattern's match ends, or -1 if it has none here. */
export function endOfMatch(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

/** As `startsWith`, which V8 compiles to a slow loop over characters unless the words are a literal. */
export const standsAt = (words: string, text: string, start: number): boolean =>
  start + words.length <= text.length && text.endsWith(words, start + words.length);
