import { spawnSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { withFiles } from '../../collector/engine/file-sets';
import { openInput, UNHEARD } from '../../collector/files/input/open';
import { filesIn } from '../../collector/files/input/places';
import { MB } from '../../collector/run/units';
import { scratch } from '../support/scratch';

const TEXT = Array.from({ length: 50_000 }, (_, line) => `line ${line}\n`).join('');
const pause = (id: number) =>
  Buffer.from(`[${id}.500s][info][gc] GC(${id}) Pause Young (Normal) 8M->2M(16M) 1.000ms\n`);

async function textOf(file: string) {
  let text = '';
  for await (const chunk of (await openInput(file, UNHEARD)).lines()) text += chunk.toString();
  return text;
}

describe('a zip', () => {
  it.each([0, 6] as const)('of one file, packed at level %i, stands for that file', async (level) => {
    const files = { 'logs/gc.log': Buffer.from(TEXT), '__MACOSX/logs/._gc.log': Buffer.of(0) };
    expect((await textOf(scratch({ zip: zipSync(files, { level }) })('zip'))) === TEXT).toBe(true);
  });

  it('gives each of several files, a gzipped one too, by a path through it', async () => {
    const at = scratch({ zip: zipSync({ a: Buffer.from('one\n'), 'old/b.gz': gzipSync(TEXT) }) });
    expect(await filesIn(at('zip'))).toEqual([at('zip/a'), at('zip/old/b.gz')]);
    expect(await textOf(at('zip/a'))).toBe('one\n');
    expect((await textOf(at('zip/old/b.gz'))) === TEXT).toBe(true);
    await expect(textOf(at('zip/c'))).rejects.toThrow('does not exist');
  });

  it('is refused when it is cut short or damaged', async () => {
    const zip = Buffer.from(zipSync({ a: Buffer.from(TEXT) }));
    const at = scratch({ cut: zip.subarray(0, -30), damaged: Buffer.from(zip).fill(zip[999] ^ 1, 999, 1000) });
    await expect(textOf(at('cut'))).rejects.toThrow('cut short');
    await expect(textOf(at('damaged'))).rejects.toThrow('zip data is damaged');
  });
});

it.skipIf(spawnSync('tar', ['--version']).error)('reads the files of a gzipped tar', async () => {
  const at = scratch({ 'logs/a': TEXT, 'logs/b.gz': gzipSync('two\n') });
  spawnSync('tar', ['czf', 'tgz', 'logs'], { cwd: at() });
  expect((await filesIn(at('tgz')))?.sort()).toEqual([at('tgz/logs/a'), at('tgz/logs/b.gz')]);
  expect((await textOf(at('tgz/logs/a'))) === TEXT).toBe(true);
  expect(await textOf(at('tgz/logs/b.gz'))).toBe('two\n');
});

describe('a folder or an archive as the input', () => {
  const FILES = { 'gc.log.10': pause(1), 'gc.log.9': pause(0), 'gc.log': Buffer.of(), README: Buffer.from('Hello') };

  it.each(['', 'logs.zip'])('stands for its logs, and names what is left out: %j', async (name) => {
    const at = scratch(name ? { [name]: zipSync(FILES) } : FILES);
    const warnings: string[] = [];
    const request = await withFiles(
      { input: at(name) },
      { ...UNHEARD, warn: (message) => void warnings.push(message) },
    );
    expect(request).toEqual({ input: at(`${name}/gc.log.9`), companions: [at(`${name}/gc.log.10`)] });
    expect(warnings).toEqual([expect.stringMatching(/Left out.*: README\.$/)]);
  });

  it('says what it holds if that is nothing to read', async () => {
    const at = scratch({ a: 'milk', b: 'eggs' });
    await expect(withFiles({ input: at() }, UNHEARD)).rejects.toThrow(
      'no file in it that GC Lens reads: it holds a, b.',
    );
  });
});

describe('the window of a zstd frame', () => {
  /** Asks for 2 GB, and repeats a line end 128 K times in each block. */
  function frame(blockCount: number) {
    const blocks = Buffer.alloc(4 * blockCount, Buffer.of(0x02, 0x00, 0x10, 0x0a));
    blocks[blocks.length - 4] |= 1;
    return scratch({ zst: Buffer.concat([Buffer.from('28b52ffd00a8', 'hex'), blocks]) })('zst');
  }

  it('takes no more memory than its content', async () => {
    const before = process.memoryUsage().arrayBuffers;
    expect(await textOf(frame(2))).toHaveLength(MB / 4);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(32 * MB);
  });

  it('is refused once the content needs more than the limit', async () => {
    const drain = async () => {
      for await (const chunk of (await openInput(frame(1500), UNHEARD)).bytes()) void chunk;
    };
    await expect(drain()).rejects.toThrow('The zstd window is 2 GB, and the limit is 128 MB');
  });
});
