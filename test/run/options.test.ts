import { describe, expect, it } from 'vitest';
import { formatOption, parseOption, resolveOptions } from '../../collector/run/options';

const TABLE = {
  size: { type: 'bytes', default: 65536, min: 1024, max: 1 << 20, powerOfTwo: true, description: '' },
  steps: { type: 'integer', default: 10, min: 1, max: 100, description: '' },
  lazy: { type: 'boolean', default: false, description: '' },
  mode: { type: 'choice', default: 'a', choices: ['a', 'b'], description: '' },
} as const;

describe('options', () => {
  it('reads values given as text and fills in defaults', () => {
    expect(resolveOptions(TABLE, { size: '0.5 MB', lazy: 'on' })).toEqual({
      size: 524288,
      steps: 10,
      lazy: true,
      mode: 'a',
    });
  });

  it.each([
    [{ size: '3K' }, 'Option size must be a power of two from 1 KB to 1 MB, not "3K".'],
    [{ steps: '' }, 'must be a whole number from 1 to 100'],
    [{ steps: 1.5 }, 'must be a whole number'],
    [{ lazy: 'constructor' }, 'must be true or false'],
    [{ mode: 'c' }, 'must be one of a, b'],
    [{ toString: 1 }, 'Unknown option "toString". The options are: size, steps, lazy, mode.'],
  ])('says what is wrong with %o', (given, message) => {
    expect(() => resolveOptions(TABLE, given)).toThrow(message);
  });

  it('prints sizes so that they read back exactly', () => {
    const spec = { ...TABLE.size, powerOfTwo: false };
    expect([65536, 1536, 123457].map((value) => formatOption(spec, value))).toEqual(['64KB', '1.5KB', '123457']);
    expect(parseOption('size', spec, '1.5KB')).toBe(1536);
    expect(parseOption('size', spec, '1.1KB')).toBe(1126);
  });
});
