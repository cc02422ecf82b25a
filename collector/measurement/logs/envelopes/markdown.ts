/** A log that was pasted as prose, and comes back from an issue tracker with a backslash before each sign of its markup. */
import type { Recognizer } from './envelope';

const ESCAPE = /\\(?=[[\]()<>*_#|.+-])/g;
const ESCAPED_BRACKET = /\\[[<>]/;

const plain = (text: string): string => text.replaceAll(ESCAPE, '');

export const recognizeMarkdown: Recognizer = (sample, stampOf) => {
  if (!sample.some(({ text }) => ESCAPED_BRACKET.test(text) && stampOf(plain(text).trimEnd()))) return undefined;
  return (inner) => ({
    push: (text, source, line, follows) => inner.push(plain(text), source, line, follows),
    end: () => inner.end(),
  });
};
