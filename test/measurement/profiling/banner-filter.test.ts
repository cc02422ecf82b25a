import { once } from 'node:events';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { withoutBanners } from '../../../collector/measurement/profiling/banner-filter';

const BANNER = 'Picked up OPTIONS: /tmp/é';

it('takes out the banners and nothing else, wherever the output is split', async () => {
  const before = Buffer.concat([Buffer.of(0xff, 0xfe, 0), Buffer.from('\nPicked up the pace\n')]);
  const output = Buffer.concat([before, Buffer.from(`${BANNER}\n${BANNER}\r\nPicked`)]);
  await fc.assert(
    fc.asyncProperty(fc.nat(output.length), async (at) => {
      const filtered = Readable.from([output.subarray(0, at), output.subarray(at)]).pipe(withoutBanners([BANNER]));
      expect(await buffer(filtered)).toEqual(Buffer.concat([before, Buffer.from('Picked')]));
    }),
    { seed: 1 },
  );
});

it('shows a prompt that starts as a banner does, without waiting for more', async () => {
  const filter = withoutBanners([BANNER]);
  filter.write('Pick');
  expect(String(await once(filter, 'data'))).toBe('Pick');
});
