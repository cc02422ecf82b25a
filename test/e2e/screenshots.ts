/** `npm run screenshots`: the pictures of the README and the manual, taken in the real VS Code. */
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../../collector/package-file';
import { openWindow } from './support/window';

const FOLDER = 'docs/images';
const NAMES = ['table.workload.ts', 'pinning.workload.ts', 'gclens.d.ts'];

const code = await openWindow({
  files: Object.fromEntries(NAMES.map((name) => [name, fs.readFileSync(packageFile(`samples/workloads/${name}`))])),
  settings: {
    'gclens.defaultCollector': 'quad',
    'editor.fontSize': 12,
    'editor.stickyScroll.enabled': false,
    'window.commandCenter': false,
    'window.title': 'GC Lens',
  },
});
await code.page.setViewportSize({ width: 1800, height: 1050 });
await code.command('View: Toggle Primary Side Bar Visibility');

/** Runs a workload, and follows its finding to the source. */
async function showFinding(name: string, kind: string) {
  await code.closeEditors();
  await code.runWorkload(name);
  const view = await code.drawn();
  await view.getByRole('listitem', { name: kind }).getByRole('button', { name }).click();
  await expect.poll(code.marks).not.toEqual([]);
  return view;
}

async function take(name: string) {
  // Charts redraw on the frame after a change of size or theme.
  await code.page.waitForTimeout(2000);
  await code.screenshot(name, FOLDER);
}

test('a finding and its line, in the dark theme', async () => {
  const view = await showFinding('table.workload.ts', 'rescanned-object');
  // Unlike milliseconds, work does not show the browser starting up beside the run.
  await view.getByLabel('Pauses in').getByText('Work', { exact: true }).click();
  await take('overview');
});

test('pinned arenas and a hover, in the light theme', async () => {
  await code.setTheme('light');
  const view = await showFinding('pinning.workload.ts', 'pinned-arenas');
  await view.getByRole('figure', { name: /^Cells of/ }).evaluate((map) => map.scrollIntoView({ block: 'end' }));
  await code.hoverMark('const kept');
  await take('arenas');
});
