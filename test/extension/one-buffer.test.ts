import { expect, test } from 'vitest';
import { inOneBuffer } from '../../extension/panels/one-buffer';

test('an answer with hundreds of arrays keeps their types and values, in one buffer', () => {
  const columns = Array.from({ length: 300 }, (_, column) => ({
    spaces: Uint8Array.of(1, 2, 3),
    values: Float64Array.of(0, column, NaN).subarray(1),
  }));
  const answer = { name: 'heat', none: null, empty: new Int32Array(), columns };
  const sent = inOneBuffer(answer) as typeof answer;
  expect(sent).toEqual(answer);
  expect(new Set(sent.columns.flatMap(({ spaces, values }) => [spaces.buffer, values.buffer])).size).toBe(1);
});
