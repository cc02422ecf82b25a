import { expect, test } from 'vitest';
import { baseNameOf, bestMatches, reroot } from '../../extension/source/paths';

test.each([
  ['/home/ci/src/a b.c', 'a b.c'],
  ['C:\\Users\\Zoé\\src\\a.c', 'a.c'],
  ['\\\\server\\share\\a.c', 'a.c'],
  ['file:///C:/caf%C3%A9/men%C3%BA%20100%.js', 'menú 100%.js'],
  ['src/cafe\u0301.c', 'caf\u00e9.c'],
])('reads the name in %s', (file, name) => {
  expect(baseNameOf(file)).toBe(name);
});

const workspace = ['/w/src/gc/heap.c', '/w/test/gc/heap.c', '/w/vendor/heap.c'];

test.each([
  ['D:\\build\\src\\gc\\heap.c', ['/w/src/gc/heap.c']],
  ['/ci/out/../vendor/./heap.c', ['/w/vendor/heap.c']],
  ['/ci/gc/heap.c', ['/w/src/gc/heap.c', '/w/test/gc/heap.c']],
  ['/ci/src/gc/cheap.c', []],
])('matches %s to the workspace by the end of its path', (file, expected) => {
  expect(bestMatches(file, workspace)).toEqual(expected);
});

test('moves the neighbours of a located file with it', () => {
  expect(reroot('C:\\ci\\lib\\b.c', 'C:\\ci\\src\\a.c', '/home/me/my app/src/a.c')).toBe('/home/me/my app/lib/b.c');
  expect(reroot('/ci/lib/b.c', '/ci/src/a.c', 'E:\\app\\src\\a.c')).toBe('E:\\app/lib/b.c');
  expect(reroot('/usr/include/b.h', '/ci/src/a.c', '/app/src/a.c')).toBeUndefined();
});

test('keeps to a located file that has been renamed', () => {
  expect(reroot('/ci/a.c', '/ci/a.c', '/app/renamed.c')).toBe('/app/renamed.c');
  expect(reroot('/ci/b.c', '/ci/a.c', '/app/renamed.c')).toBe('/app/b.c');
});
