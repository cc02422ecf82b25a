import { expect, it } from 'vitest';
import { DisplacedHandles } from '../../../collector/simulation/workload/displaced-handles';

it('finds each handle, whether it is still listed or has been mapped, until it is cleared', () => {
  const displaced = new DisplacedHandles();
  const handles = Array.from({ length: 1000 }, (_, index) => index + 1);
  for (const half of [handles.slice(0, 500), handles.slice(500)]) {
    for (const handle of half) displaced.add(handle, 16 * handle);
    expect(half.map((handle) => displaced.find(handle))).toEqual(half.map((handle) => 16 * handle));
  }
  expect([1, 1001].map((handle) => displaced.find(handle))).toEqual([16, undefined]);
  displaced.add(2000, 48);
  displaced.clear();
  expect([1, 2000].map((handle) => displaced.find(handle))).toEqual([undefined, undefined]);
});
