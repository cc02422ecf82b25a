import { expect, it } from 'vitest';
import { SizeClasses } from '../../../../collector/gc/spaces/size-classes';
import { KB } from '../../../../collector/run/units';

it.each([KB, 64 * KB])(
  'rounds each block of a page of %i bytes up, by less than a fifth of the result',
  (pageBytes) => {
    const classes = new SizeClasses(pageBytes);
    for (let bytes = 16; bytes <= pageBytes / 8; bytes += 16) {
      expect(classes.roundUp(bytes)).toBeGreaterThanOrEqual(bytes);
      expect(classes.roundUp(bytes) * 0.8).toBeLessThan(bytes);
      expect(classes.classOf(bytes)).toBeLessThan(classes.largeClass);
    }
    expect(classes.pageBytesFor(pageBytes / 8 + 16)).toBe(pageBytes / 8 + 16);
  },
);
