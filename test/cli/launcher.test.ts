import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packageFile } from '../../collector/package-file';
import { scratch } from '../support/scratch';

/** A copy of the package that has never been started. */
function installed() {
  const at = scratch({});
  for (const folder of ['dist', 'samples/workloads']) fs.cpSync(packageFile(folder), at(folder), { recursive: true });
  const run = (input = 'nqueens', ...words) => {
    const args = [at('dist/cli.js'), 'run', input, '--json', ...words];
    const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    expect(stderr).toBe('');
    return JSON.parse(stdout);
  };
  const caches = () => fs.readdirSync(at('.cache')).map((name) => at(`.cache/${name}`));
  return { at, run, caches, inodes: () => caches().map((file) => fs.statSync(file).ino) };
}

describe('starting a run', () => {
  it('saves compiled code the first time, which the next start takes as it is', () => {
    const { run, inodes } = installed();
    const { result } = run();
    const saved = inodes();
    expect(saved).toHaveLength(2);
    expect(run().result).toEqual(result);
    expect(inodes()).toEqual(saved);
  });

  it('replaces a cache that has been cut short', () => {
    const { run, caches } = installed();
    const { result } = run();
    for (const file of caches()) fs.truncateSync(file, 1000);
    expect(run().result).toEqual(result);
    for (const file of caches()) expect(fs.statSync(file).size).toBeGreaterThan(1000);
  });

  it('goes without a cache where it can write none', () => {
    const { at, run } = installed();
    fs.writeFileSync(at('.cache'), '');
    expect(run().allocations.count).toBeGreaterThan(0);
  });

  it('needs neither the compiler nor the readers for a built-in workload', () => {
    const { at, run } = installed();
    for (const name of ['compiler', 'worker', 'cli']) fs.rmSync(at(`dist/${name}.bundle.js`));
    expect(run().sites[0].file).toBe(at('samples/workloads/nqueens.workload.ts'));
  });

  it('compiles a built-in workload anew once its file has been edited', () => {
    const { at, run } = installed();
    const file = at('samples/workloads/nqueens.workload.ts');
    const { line } = run().sites[0];
    fs.writeFileSync(file, `\n\n${fs.readFileSync(file, 'utf8')}`);
    expect(run().sites[0].line).toBe(line + 2);
  });

  it('changes workers when the input turns out to be no workload', () => {
    expect(installed().run(packageFile('samples/traces/queue.gctrace')).allocations.count).toBeGreaterThan(0);
  });
});
