/** Every line written twice or more, as by `tee` onto the file that takes the output anyway, or by two shippers. */
import type { Recognizer, SourceLine } from './envelope';

/** Short collections may follow each other with the same line, but not nearly all of them the same number of times. */
const LEAST_SHARE = 0.8;
const MAX_COPIES = 4;

/** How often each line is there running. */
function countsOf(lines: readonly SourceLine[]): { text: string; count: number }[] {
  const counts: { text: string; count: number }[] = [];
  for (const { text } of lines) {
    const last = counts.at(-1);
    if (last?.text === text) last.count++;
    else if (text.trim() !== '') counts.push({ text, count: 1 });
  }
  return counts;
}

export const recognizeCopies: Recognizer = (sample, stampOf) => {
  const counts = countsOf(sample);
  if (!counts.some(({ count }) => count > 1)) return undefined;
  const records = counts.filter(({ text }) => stampOf(text.trimEnd()));
  const isUsual = (copies: number): boolean =>
    records.filter(({ count }) => count % copies === 0).length >= Math.max(2, LEAST_SHARE * records.length);
  let copies = MAX_COPIES;
  while (copies > 1 && !isUsual(copies)) copies--;
  if (copies === 1) return undefined;
  return (inner) => {
    let last = { text: '', source: '', count: 0 };
    return {
      push(text, source, line, follows) {
        if (text !== last.text || source !== last.source) last = { text, source, count: 0 };
        if (last.count++ % copies === 0) inner.push(text, source, line, follows);
      },
      end: () => inner.end(),
    };
  };
};
