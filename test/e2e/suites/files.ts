/** Opening files, and finding the sources that they name. */
import fs from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { packageFile } from '../../../collector/package-file';
import { suite } from './suite';

const sample = (name: string) => fs.readFileSync(packageFile(`samples/traces/${name}`));
const pause = (id: number) =>
  `[${id + 1}.000s][info][gc] GC(${id}) Pause Young (Allocation Failure) 8M->2M(18M) 5.000ms\n`;
const trace = (file: string, name: string) =>
  `gctrace 1\nsite 1 ${JSON.stringify(file)} 2 ${JSON.stringify(name)}\na 1 32 0 1\n`;
const MARKUP = '<img src=x onerror=alert(1)> [x](command:workbench.action.closeWindow) **b**';

const FILES = {
  'wordfreq.zst': sample('wordfreq.zst'),
  'src/wordfreq.c': sample('wordfreq.c'),
  'windows.gctrace': trace('D:\\build\\my lib\\café.c', MARKUP),
  'my lib/café.c': 'one\ntwo\n',
  'other/café.c': 'another\nfile\n',
  'missing.gctrace': trace('/ci/[x](command:y).c', 'main'),
  'renamed.c': 'one\ntwo\n',
  'gc.log.0': pause(0) + pause(1),
  'gc.log': pause(2),
  'notes.txt': 'Nothing about garbage.\n',
  'own.workload.js': `process.getBuiltinModule('fs').writeFileSync(__dirname + '/ran', '');`,
};

export default suite(FILES, (code) => {
  const { page } = code;
  const sites = async () => (await code.detail('Sites')).getByRole('table', { name: 'Sites' });
  const total = () => code.webview().getByRole('group', { name: 'Total', exact: true });

  beforeEach(async () => {
    await code.command('Notifications: Clear All Notifications');
    await code.closeEditors();
  });

  test("opens a heaptrack file, whose most frequent site leads to its line in the workspace's source", async () => {
    await code.openWithGcLens('wordfreq.zst');
    await (await sites()).getByRole('button', { name: 'Count' }).click();
    await (await sites()).locator('tbody tr:first-child', { hasText: '5,641' }).getByRole('button').click();
    await expect.poll(code.cursor).toBe('wordfreq.c:14');
    await expect.poll(code.marks).toContainEqual(expect.stringMatching(/malloc.* => [\d.]+ KB/));
  });

  test('re-roots a Windows path, shows markup in a hover as text, and links back to the panel', async () => {
    await code.openAnalysis('windows.gctrace');
    await (await sites()).getByRole('button', { name: 'café.c:2' }).click();
    await expect.poll(code.marks).toEqual([expect.stringMatching(/^two => 32 B/)]);

    const hover = await code.hoverMark('two');
    expect(await hover.innerText()).toContain(MARKUP);
    expect(await hover.locator('a, img').allInnerTexts()).toEqual(['Show in GC Lens']);
    await hover.getByText('Show in GC Lens').click();
    await expect.poll(code.cursor).toMatch(/^windows\.gctrace/);
  });

  test('offers to locate a missing file, and remembers where it was', async () => {
    await code.openAnalysis('missing.gctrace');
    await (await sites()).locator('tbody').getByRole('button').click();
    const offer = code.notification('is not on this machine');
    await offer.waitFor();
    expect(await offer.locator('.notification-list-item-message a').count()).toBe(0);
    await offer.getByRole('button', { name: 'Locate File…' }).click();
    await code.chooseFile(code.path('renamed.c'));
    await expect.poll(code.cursor).toBe('renamed.c:2');

    await code.activeTab('renamed.c').click({ button: 'middle' });
    await code.activeTab('renamed.c').waitFor({ state: 'hidden' });
    await (await sites()).locator('tbody').getByRole('button').click();
    await expect.poll(code.cursor).toBe('renamed.c:2');
  });

  test('replays a trace on another collector, and highlights its text', async () => {
    const view = await code.openAnalysis('windows.gctrace');
    await view.getByRole('button', { name: 'Options' }).click();
    await view.getByLabel('Collector', { exact: true }).selectOption('refcount');
    await view.getByRole('button', { name: 'Run again', exact: true }).click();
    await view.getByText('refcount · gctrace').waitFor();

    await code.command('GC Lens: Open as Text');
    const tokens = page.locator('.view-line', { hasText: 'site 1' }).locator('[class^=mtk]');
    const colours = () =>
      tokens.evaluateAll((spans) => new Set(spans.map((span) => getComputedStyle(span).color)).size);
    await expect.poll(colours).toBeGreaterThanOrEqual(3);
  });

  test('leaves a log to the text editor until asked, then reads its rotated set and follows it', async () => {
    await code.open('gc.log');
    await page.locator('.view-line', { hasText: 'Pause Young' }).waitFor();
    await page.locator('.editor-actions').getByRole('button', { name: 'Open with GC Lens' }).click();
    await code.notification('rotated log').getByRole('button', { name: 'Read Together' }).click();
    await total().getByText('15 ms').first().waitFor();
    expect(await page.locator('.tab').count()).toBe(1);

    fs.appendFileSync(code.path('gc.log'), pause(3));
    await total().getByText('20 ms').first().waitFor();
    await page.locator('.statusbar-item', { hasText: 'gc.log' }).waitFor();
    fs.appendFileSync(code.path('gc.log'), pause(4));
    await total().getByText('25 ms').first().waitFor();

    // All are equally long, so the card shows the first.
    await code.webview().getByRole('button', { name: 'line 1 of gc.log.0' }).click();
    await expect.poll(code.cursor).toBe('gc.log.0:1');
  });

  test('lists the formats that it reads for a file in none of them', async () => {
    await code.open('notes.txt');
    await code.command('GC Lens: Open with GC Lens');
    await code
      .webview()
      .getByText(/no format that GC Lens knows.*heaptrack/)
      .waitFor();
  });

  test('asks for trust before it runs a workload', async () => {
    await code.command('GC Lens: Run Workload…', 'own.workload.js');
    await code.notification('needs Workspace Trust').waitFor();
    expect([fs.existsSync(code.path('ran')), await page.locator('.tab').count()]).toEqual([false, 0]);
  });
});
