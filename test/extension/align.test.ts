import fc from 'fast-check';
import { expect, test } from 'vitest';
import { alignLines } from '../../extension/source/align';

const align = (before: string, after: string) =>
  alignLines(before.replaceAll(' ', '\n'), after.replaceAll(' ', '\n')).map(({ line, edited }) =>
    edited ? `~${line}` : line,
  );

test('follows lines past insertions and deletions, and flags those that changed', () => {
  expect(align('a b c d', 'x a b c y d')).toEqual([1, 2, 3, 5]);
  expect(align('a b c d', 'a B c d')).toEqual([0, '~1', 2, 3]);
  expect(align('a b c d', 'a d')).toEqual([0, '~1', '~1', 1]);
  expect(align('a b c', 'a')).toEqual([0, '~0', '~0']);
});

test('follows repeated lines by the unique ones around them', () => {
  expect(align('f new } g new }', 'h new } f new } g new } end')).toEqual([3, 4, 5, 6, 7, 8]);
});

test('takes no notice of indentation or line ends', () => {
  expect(alignLines('a\r\nb', '  a\n\tb')).toEqual([0, 1].map((line) => ({ line, edited: false })));
});

test('finds every line that an edit left alone', () => {
  const edits = fc.array(fc.constantFrom('keep', 'change', 'delete', 'insert'), { minLength: 1, maxLength: 60 });
  const property = fc.property(edits, (steps) => {
    const before = steps.map((_, index) => `line ${index}`);
    const after = steps.flatMap(
      (step, index) =>
        ({ keep: [before[index]], change: [`changed ${index}`], delete: [], insert: ['', before[index]] })[step],
    );
    const found = alignLines(before.join('\n'), after.join('\n')).map(({ line, edited }) => (edited ? -1 : line));
    expect(found).toEqual(before.map((line) => after.indexOf(line)));
  });
  fc.assert(property, { seed: 1 });
});

test('never matches lines that differ, or leaves the text', () => {
  const text = fc.array(fc.constantFrom('a', 'b', 'c', 'd', 'e', ''), { minLength: 1, maxLength: 12 });
  const property = fc.property(text, text, (before, after) => {
    const alignments = alignLines(before.join('\n'), after.join('\n'));
    before.forEach((content, index) => {
      const { line, edited } = alignments[index];
      expect(after[line]).toEqual(edited ? expect.any(String) : content);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
