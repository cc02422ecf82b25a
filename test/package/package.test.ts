import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { packageFile } from '../../collector/package-file';
import lock from '../../package-lock.json';
import manifest from '../../package.json';
import { copyCheckout, exec } from './checkout';

const INSTALL_TIMEOUT_MS = 300_000;
const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-package-')));
const checkout = path.join(home, 'checkout');

beforeAll(() => copyCheckout(checkout));
afterAll(() => fs.rmSync(home, { recursive: true, force: true }));

test('no dependency compiles or downloads a binary when it is installed', () => {
  // vsce's optional keytar does. If npm puts it back in the lock file, delete its entry.
  const scripted = Object.entries(lock.packages).filter(([, entry]) => 'hasInstallScript' in entry);
  const harmless = /^$|\/(esbuild|@vscode\/vsce-sign|fsevents)$/;
  expect(scripted.map(([folder]) => folder).filter((folder) => !harmless.test(folder))).toEqual([]);
});

describe('the .vsix', () => {
  let files: string[];
  beforeAll(async () => {
    await exec(checkout, 'npm', 'run', 'package');
    files = (await exec(checkout, 'node', 'node_modules/@vscode/vsce/vsce', 'ls', '--no-dependencies'))
      .trim()
      .split('\n');
  });

  test('is under 3 MB', () => {
    expect(fs.statSync(path.join(checkout, 'gclens.vsix')).size).toBeLessThan(3_000_000);
  });

  test('holds every file that its manifest names, and the source of the built-in workloads', () => {
    const named = JSON.stringify(manifest.contributes).match(/(extension\/media|samples)\/[\w./-]+/g) ?? [];
    const needed = [
      'dist/extension.js',
      'dist/worker.js',
      'dist/panel.js',
      'samples/workloads/gcbench.workload.ts',
      'samples/java/catalogue.jfr',
    ];
    expect(files).toEqual(expect.arrayContaining([...named, ...needed, manifest.icon, 'LICENSE']));
  });

  test('holds nothing but what runs, and the samples', () => {
    const expected = /^(package\.json|README\.md|LICENSE|dist\/[\w.-]+|extension\/media\/.+|samples\/[^.].+)$/;
    expect(files.filter((file) => !expected.test(file) || /index\.js|\.map$/.test(file))).toEqual([]);
  });

  test('gives the licence of what it bundles', () => {
    const notices = fs.readFileSync(path.join(checkout, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    expect(files).toContain('dist/THIRD-PARTY-NOTICES.txt');
    for (const name of ['chart.js', 'preact', 'sucrase', 'fzstd', '@vscode/codicons']) {
      expect(notices).toContain(`\n${name} `);
    }
    expect(notices).toContain('Chart.js Contributors');
  });
});

const SOURCES = {
  'npm pack': async () => {
    await exec(checkout, 'npm', 'pack', '--pack-destination', home);
    return path.join(home, `gclens-${manifest.version}.tgz`);
  },
  'a git URL': async () => `git+${pathToFileURL(checkout).href}`,
};

describe.each(Object.entries(SOURCES))('the npm package, installed from %s', (name, source) => {
  const project = path.join(home, `café ${name}`);
  const write = (file: string, text: string) => fs.writeFileSync(path.join(project, file), text);
  const gclens = async (...args: string[]) =>
    JSON.parse(await exec(project, 'node_modules/.bin/gclens', ...args, '--json'));

  beforeAll(async () => {
    fs.mkdirSync(project);
    write('package.json', '{ "private": true }');
    await exec(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await source());
  }, INSTALL_TIMEOUT_MS);

  test('runs a built-in workload', async () => {
    expect((await gclens('run', 'nqueens', '--arg', 'n=6')).result).toBe(4);
  });

  test('runs a workload of the user, with sites at its path', async () => {
    write('my liste é.workload.ts', fs.readFileSync(packageFile('samples/template.workload.ts'), 'utf8'));
    const { result, sites } = await gclens('run', 'my liste é.workload.ts', '--arg', 'rounds=1', '--arg', 'length=100');
    expect(result).toBe(5050);
    expect(path.resolve(project, sites[0].file)).toBe(path.join(project, 'my liste é.workload.ts'));
  });

  test('can be imported and required', async () => {
    const use = `startRun({ input: 'nqueens', args: { n: 5 } }).result.then((run) => console.log(String(run.totals.result)));`;
    write('import.mjs', `import { startRun } from 'gclens';\n${use}`);
    write('require.cjs', `const { startRun } = require('gclens');\n${use}`);
    expect([await exec(project, 'node', 'import.mjs'), await exec(project, 'node', 'require.cjs')]).toEqual([
      '10\n',
      '10\n',
    ]);
  });

  test('has types for the library and for workloads', async () => {
    write(
      'typed.mts',
      `import { detectFormat, findPlan, Heap, openInput, type Run } from 'gclens';
       import { workload } from 'gclens/workload';
       export const used = [Heap, detectFormat, openInput, findPlan('quad').moving satisfies boolean];
       // @ts-expect-error A status is one of four words.
       export const status: Run['status'] = 'done';
       // @ts-expect-error A number of slots is no text.
       export default workload({ run: (heap) => heap.allocate('2') });`,
    );
    const tsc = packageFile('node_modules/typescript/bin/tsc');
    const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--lib', 'es2023', '--skipDefaultLibCheck'];
    const nodeTypes = ['--typeRoots', packageFile('node_modules/@types'), '--types', 'node'];
    expect(await exec(project, 'node', tsc, ...flags, ...nodeTypes, 'typed.mts')).toBe('');
  });
});
