import { expect, test } from 'vitest';
import { columnsShown } from '../../extension/source/editor-width';

const look = { fontSizePx: 14, hasMinimap: true };

test('half of a laptop shows the 47 columns that were counted in a picture of it', () => {
  expect(columnsShown({ orientation: 0, groups: [{ size: 800 }, { size: 543 }] }, 2, look)).toBe(47);
});

test('groups above one another have the width of the column that holds them', () => {
  const stacked = { size: 543, groups: [{ size: 300 }, { size: 500 }] };
  const layout = { orientation: 0, groups: [stacked, { size: 1600 }] };
  const [upper, lower, wide] = [1, 2, 3].map((column) => columnsShown(layout, column, look));
  expect([upper, lower]).toEqual([47, 47]);
  expect(wide).toBeGreaterThan(150);
});

test("a lone group's height is not taken for its width", () => {
  expect(columnsShown({ orientation: 1, groups: [{ size: 300 }] }, 1, look)).toBeGreaterThan(100);
});
