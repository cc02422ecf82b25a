/** What is offered to run, in a copy of `samples/`. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import picomatch from 'picomatch';
import { afterAll, beforeEach, expect, test, vi } from 'vitest';
import { packageFile } from '../../collector/package-file';
import { listPrograms } from '../../extension/workloads/programs';

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-programs-'));
const workspace = vi.hoisted(() => ({}) as Record<string, unknown>);
vi.mock('vscode', () => ({ workspace }));

beforeEach(() => {
  for (const name of ['workloads', 'mutators']) {
    fs.cpSync(packageFile(`samples/${name}`), path.join(folder, name), { recursive: true });
  }
  Object.assign(workspace, {
    isTrusted: true,
    asRelativePath: (file: string) => path.relative(folder, file),
    findFiles: async (glob: string) =>
      fs
        .readdirSync(folder, { recursive: true, encoding: 'utf8' })
        .filter((name) => picomatch.isMatch(name, glob))
        .map((name) => ({ fsPath: path.join(folder, name) })),
  });
});
afterAll(() => fs.rmSync(folder, { recursive: true }));

async function labels(pattern: RegExp) {
  const { workspace: own, builtin } = await listPrograms();
  return [...own, ...builtin].map(({ label }) => label).filter((label) => pattern.test(label));
}

test("lists a sample once, as the workspace's copy", async () => {
  expect(await labels(/pinning/)).toEqual(['pinning.workload.ts']);
  expect((await listPrograms()).builtin).toEqual([]);
});

test('lists it as built in where the copy may not run', async () => {
  workspace.isTrusted = false;
  expect(await labels(/pinning/)).toEqual(['pinning']);
});

test('lists both once the copy has been changed', async () => {
  fs.appendFileSync(path.join(folder, 'workloads/pinning.workload.ts'), '// Mine.\n');
  expect(await labels(/pinning/)).toEqual(['pinning.workload.ts', 'pinning']);
});

test('offers no mutator that another requires', async () => {
  expect(await labels(/\.rkt$/)).toEqual(['balanced-trees.rkt', 'character-counts.rkt', 'html-parser.rkt']);
});
