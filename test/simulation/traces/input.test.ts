import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { findFormat } from '../../../collector/engine/formats';
import { openInput, UNHEARD } from '../../../collector/files/input/open';
import { MB } from '../../../collector/run/units';
import { scratch } from '../../support/scratch';

const TEXT = Array.from({ length: 20_000 }, (_, line) => `line ${line} é 😀\n`).join('');
const WORDFREQ = fs.readFileSync(path.resolve(__dirname, '../../../samples/traces/wordfreq.raw.zst'));

async function read(content: string | Uint8Array) {
  const warnings: string[] = [];
  const shares: number[] = [];
  const input = await openInput(scratch({ file: content })('file'), {
    progress: (share) => void shares.push(share),
    warn: (message) => void warnings.push(message),
  });
  const chunks: string[] = [];
  for await (const chunk of input.lines()) chunks.push(chunk.toString());
  return { input, chunks, text: chunks.join(''), warnings, shares };
}

/** A zstd frame of blocks that each repeat one byte 128 K times. */
function zstdRuns(blockCount: number, byte: number) {
  const blocks = Buffer.alloc(4 * blockCount, Buffer.of(0x02, 0x00, 0x10, byte));
  blocks[blocks.length - 4] |= 1;
  return Buffer.concat([Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0x00, 0x38), blocks]);
}

/** A zstd frame of one uncompressed block. */
function zstdFrame(text: string, checksum: string) {
  const header = Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0x04, 0x38, 0, 0, 0);
  header.writeUIntLE((text.length << 3) | 1, 6, 3);
  return Buffer.concat([header, Buffer.from(text), Buffer.from(checksum, 'hex')]);
}
const SKIPPABLE_FRAME = Buffer.from('502a4d1803000000aabbcc', 'hex');
/** With the last four bytes that the zstd program writes for each. The lengths take every path through the hash. */
const CHECKSUMMED = [
  ['a', '5b6e8ca9'],
  ['a line of words', '977af219'],
  ['a line that is longer than one stripe of bytes.', 'a91e26c7'],
];

describe('opening an input', () => {
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');
  it.each<[string, () => string | Uint8Array]>([
    ['plain text', () => TEXT],
    ['a byte-order mark', () => `\ufeff${TEXT}`],
    ['CRLF', () => TEXT.replaceAll('\n', '\r\n')],
    ['lone CRs', () => TEXT.replaceAll('\n', '\r')],
    ['UTF-16 with a mark and CRLF', () => utf16(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`)],
    ['UTF-16 without a mark', () => utf16(TEXT)],
    ['big-endian UTF-16', () => utf16(TEXT).swap16()],
    ['gzipped UTF-16', () => gzipSync(utf16(TEXT))],
    ['gzip in two members', () => Buffer.concat([gzipSync(TEXT.slice(0, 7)), gzipSync(TEXT.slice(7))])],
    ['gzip with padding', () => Buffer.concat([gzipSync(TEXT), Buffer.alloc(200_000)])],
  ])('gives the same whole lines for %s', async (_, content) => {
    const { input, chunks, text, warnings } = await read(content());
    expect(text === TEXT).toBe(true);
    expect(chunks.every((chunk) => chunk.endsWith('\n'))).toBe(true);
    expect(input.headText.slice(0, 1000)).toBe(TEXT.slice(0, 1000));
    expect(warnings).toEqual([]);
  });

  it('reports progress up to the whole file', async () => {
    const { shares } = await read(TEXT);
    expect(shares.length).toBeGreaterThan(1);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.at(-1)).toBe(1);
  });

  it('reads zstd in several frames', async () => {
    const { text } = await read(WORDFREQ);
    expect((await read(Buffer.concat([WORDFREQ, WORDFREQ]))).text === text + text).toBe(true);
  });

  it.each([
    ['gzip', gzipSync(TEXT)],
    ['zstd', WORDFREQ],
  ])('gives the whole lines of %s that is cut short, with a warning', async (name, packed) => {
    const whole = (await read(packed)).text;
    const { text, warnings } = await read(packed.subarray(0, packed.length * 0.9));
    expect(whole.startsWith(text) && text.endsWith('\n')).toBe(true);
    expect(text.length).toBeGreaterThan(whole.length / 2);
    expect(warnings).toEqual([expect.stringContaining(`cut short: its ${name} data`)]);
  });

  it('refuses damaged gzip', async () => {
    const packed = gzipSync(TEXT);
    packed[packed.length - 6] ^= 1;
    await expect(read(packed)).rejects.toThrow(/gzip data is damaged/);
  });

  it.each(CHECKSUMMED)('verifies the checksum of zstd that holds %j', async (text, checksum) => {
    const frame = (content: string) => zstdFrame(content, checksum);
    expect((await read(Buffer.concat([SKIPPABLE_FRAME, frame(text)]))).text).toBe(text);
    await expect(read(frame(text.replace('a', 'b')))).rejects.toThrow(/zstd data is damaged.*checksum/);
  });

  it('refuses zstd with any bit changed, unless that makes no difference', async () => {
    const { text } = await read(WORDFREQ);
    for (let at = 6; at < WORDFREQ.length; at += 4999) {
      const packed = Buffer.from(WORDFREQ).fill(WORDFREQ[at] ^ 0x10, at, at + 1);
      await read(packed).then(
        (result) => expect(result.text === text).toBe(true),
        (error) => expect(error.message).toMatch(/zstd data is damaged/),
      );
    }
  });

  it('refuses an endless line, and a file that would expand too far', async () => {
    await expect(read(Buffer.alloc(17 * MB, 'x'))).rejects.toThrow(/longer than the limit of 16 MB/);
    const input = await openInput(scratch({ bomb: zstdRuns(1_000_000, 0x0a) })('bomb'), UNHEARD);
    const drain = async () => {
      for await (const chunk of input.bytes()) void chunk;
    };
    await expect(drain()).rejects.toThrow(/about 122 GB.*limit.*64 GB/);
  });

  it('says what is wrong with a missing file, a folder and an empty file', async () => {
    const at = scratch({ empty: '' });
    await expect(openInput(at('absent'), UNHEARD)).rejects.toMatchObject({
      message: expect.stringContaining('does not exist'),
      location: { file: at('absent') },
    });
    await expect(openInput(at(), UNHEARD)).rejects.toThrow(/a folder/);
    await expect(openInput(at('empty'), UNHEARD)).rejects.toThrow(/empty/);
  });

  it('follows a file as it grows and is rotated, giving only whole new lines', async () => {
    const file = scratch({ log: 'one\ntw' })('log');
    const lines = (await openInput(file, UNHEARD)).lines({ follow: true })[Symbol.asyncIterator]();
    const next = async () => String((await lines.next()).value);
    expect([await next(), await next()]).toEqual(['one\n', '']);
    fs.appendFileSync(file, 'o\n');
    expect([await next(), await next()]).toEqual(['two\n', '']);
    fs.appendFileSync(file, 'three\n');
    fs.renameSync(file, `${file}.0`);
    fs.writeFileSync(file, 'four\n');
    expect([await next(), await next()]).toEqual(['three\n', 'four\n']);
    await lines.return?.();
  });

  it.each([
    ['text', 'a shopping list\n- milk\n+ 2 eggs\n'],
    ['one endless line', Buffer.alloc(17 * MB, 'x')],
  ])('lists the formats read for an unknown file of %s', async (_, content) => {
    const input = await openInput(scratch({ file: content })('file'), UNHEARD);
    await expect(findFormat(input)).rejects.toThrow(/gctrace.*heaptrack.*mtrace.*valgrind.*GarCoSim.*JVM/);
  });
});
