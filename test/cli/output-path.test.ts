import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { outputPath } from '../../collector/cli/output-path';
import { writeFileAtomically } from '../../collector/files/atomic-file';
import { scratch } from '../support/scratch';

describe('an output', () => {
  it('is written through a link, unless that leads to an input', () => {
    const at = scratch({ 'a.ts': '' });
    fs.symlinkSync(at('a.ts'), at('link.ts'));
    writeFileAtomically(outputPath(at('link.ts'), []), 'new');
    expect([fs.readlinkSync(at('link.ts')), fs.readFileSync(at('a.ts'), 'utf8')]).toEqual([at('a.ts'), 'new']);
    expect(() => outputPath(at('link.ts'), [at('a.ts')])).toThrow('would be overwritten');
    expect(() => outputPath(at('a.ts'), [at('link.ts')])).toThrow('would be overwritten');
  });

  it('must be an ordinary file in a folder that exists', () => {
    const at = scratch({ file: '' });
    execFileSync('mkfifo', [at('pipe')]);
    expect(() => outputPath(at('pipe'), [])).toThrow('it is a device or a pipe');
    expect(() => writeFileAtomically(at('pipe'), '')).toThrow('it is a device or a pipe');
    expect(() => outputPath(at(), [])).toThrow('it is a folder');
    expect(() => outputPath(at('absent/a'), [])).toThrow('its folder does not exist');
    expect(() => outputPath(at('file/a'), [])).toThrow('its folder does not exist');
  });
});
