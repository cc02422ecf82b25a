import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Lz4Frames } from '../../collector/files/input/lz4';

const hasLz4 = spawnSync('lz4', ['--version']).status === 0;
const compress = (input: Buffer, ...flags: string[]) => spawnSync('lz4', ['-c', ...flags], { input }).stdout;

function decompress(bytes: Uint8Array, stepBytes = 4093) {
  const pieces: Uint8Array[] = [];
  const frames = new Lz4Frames((piece) => pieces.push(piece));
  for (let at = 0; at < bytes.length; at += stepBytes) frames.push(bytes.subarray(at, at + stepBytes));
  return { output: Buffer.concat(pieces), isWhole: frames.isWhole };
}

describe.skipIf(!hasLz4)('LZ4 frames, as the lz4 command writes them', () => {
  // Text that compresses, a long run, and a picture that does not.
  const original = Buffer.concat([
    fs.readFileSync('package-lock.json'),
    Buffer.alloc(70_001, 7),
    fs.readFileSync('docs/images/overview.png'),
  ]);

  it.each([[[]], [['-B4']], [['-B4', '-BD', '-9']], [['-B5', '-BX', '--no-frame-crc']]])('decodes with %j', (flags) => {
    const { output, isWhole } = decompress(compress(original, ...flags));
    expect(isWhole).toBe(true);
    expect(output.equals(original)).toBe(true);
  });

  it('decodes frames that follow one another, past a skippable one', () => {
    const skippable = Buffer.from([0x53, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 9, 9]);
    const bytes = Buffer.concat([compress(Buffer.from('one ')), skippable, compress(Buffer.from('two'))]);
    expect(decompress(bytes, 1).output.toString()).toBe('one two');
  });

  it('gives the whole blocks of a stream that is cut short', () => {
    const { output, isWhole } = decompress(compress(original, '-B4').subarray(0, -1000));
    expect(isWhole).toBe(false);
    expect(output.length).toBeGreaterThan(original.length - 2 * 65_536);
    expect(output.equals(original.subarray(0, output.length))).toBe(true);
  });

  it('never passes off a changed stream as whole and other than it was', () => {
    const text = original.subarray(0, 5000);
    const bytes = compress(text);
    fc.assert(
      fc.property(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 }), (at, bits) => {
        let result;
        try {
          result = decompress(bytes.map((byte, index) => (index === at ? byte ^ bits : byte)));
        } catch (error) {
          return /frame|block|checksum/.test((error as Error).message);
        }
        return !result.isWhole || result.output.equals(text);
      }),
      { seed: 4 },
    );
  });
});
