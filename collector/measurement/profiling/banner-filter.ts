/** Takes known lines out of a program's output. Invariant: every other byte passes, and a prompt is not held back. */
import { Transform } from 'node:stream';

/** How long the start of what may be a banner waits for its rest. */
const HOLD_MS = 100;

export function withoutBanners(banners: readonly string[]): Transform {
  // Latin-1 maps bytes to characters one to one, so output in any encoding is unchanged.
  const lines = banners.flatMap((text) =>
    [`${text}\n`, `${text}\r\n`].map((line) => Buffer.from(line).toString('latin1')),
  );
  let held = '';
  let timer: NodeJS.Timeout | undefined;
  const release = (): void => {
    clearTimeout(timer);
    if (held) filter.push(held, 'latin1');
    held = '';
  };
  const filter = new Transform({
    transform(chunk: Buffer, _encoding, done) {
      clearTimeout(timer);
      const text = lines.reduce((rest, line) => rest.replaceAll(line, ''), held + chunk.toString('latin1'));
      const last = text.slice(text.lastIndexOf('\n') + 1);
      held = lines.some((line) => line.startsWith(last)) ? last : '';
      if (held) timer = setTimeout(release, HOLD_MS);
      done(null, Buffer.from(text.slice(0, text.length - held.length), 'latin1'));
    },
    flush(done) {
      release();
      done();
    },
  });
  return filter;
}
