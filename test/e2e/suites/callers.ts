/** Profiles, and their callers by keyboard and by click. */
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../../../collector/package-file';
import { suite } from './suite';

const RECORDED = ['gctrace.log', 'heap-1.pb.gz', 'heap-2.pb.gz', 'heap-3.pb.gz'];
const SOURCES = ['src/go.mod', 'src/main.go', 'src/store/store.go'];
const fixture = (name: string) => fs.readFileSync(packageFile(`test/fixtures/go/${name}`));

const FILES = Object.fromEntries([
  ...RECORDED.map((name) => [name, fixture(`go1.27/${name}`)]),
  ...SOURCES.map((name) => [name, fixture(name)]),
  ['catalogue.jfr', fs.readFileSync(packageFile('samples/java/catalogue.jfr'))],
]);

export default suite(FILES, (code) => {
  const { page } = code;

  test('opens a log and profiles that are selected together, whose callers lead to their lines', async () => {
    const file = (name: string) => page.getByRole('treeitem', { name, exact: true });
    await file(RECORDED[0]).click();
    await page.locator('.view-line', { hasText: 'gc 1 @' }).waitFor();
    for (const name of RECORDED.slice(1)) await file(name).click({ modifiers: ['ControlOrMeta'] });
    await file(RECORDED[0]).click({ button: 'right' });
    // A menu ignores a click just after it opens, but not a key.
    await page.getByRole('menuitem', { name: 'Open with GC Lens' }).hover();
    await page.keyboard.press('Enter');
    const pane = await code.detail('Callers');
    const status = pane.getByRole('status');
    await expect.poll(() => status.innerText()).toMatch(/94\.1 MB allocated, estimated from samples/);

    await pane.locator('canvas[data-drawn]').waitFor();
    const flame = await pane.locator('canvas').boundingBox();
    await pane.locator('canvas').hover({ position: { x: 20, y: 9 } });
    const tooltip = await pane.getByRole('tooltip').filter({ hasText: 'All bytes' }).boundingBox();
    // It lies just above the pointer, which is in the lower half of the page.
    expect(Math.abs(Number(tooltip?.y) + Number(tooltip?.height) - Number(flame?.y))).toBeLessThan(20);

    await pane.getByRole('application', { name: 'Flame graph' }).focus();
    for (const key of ['ArrowDown', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
    await expect.poll(code.cursor).toBe('main.go:23');

    await pane.getByRole('searchbox').fill('keep');
    await pane.getByRole('searchbox').press('Enter');
    await expect.poll(() => status.innerText()).toMatch(/store\.go:6[^]*Found in/);

    await pane.getByRole('searchbox').fill('');
    await pane.getByRole('searchbox').blur();
    await pane.getByRole('button', { name: 'Tree' }).click();
    await pane.getByRole('button', { name: 'Live' }).click();
    await pane.locator('[role=treeitem]:first-child', { hasText: 'store.Keep' }).click();
    await expect.poll(code.cursor).toBe('store.go:6');
    await expect.poll(code.marks).toContainEqual(expect.stringMatching(/kept = append.* => .*MB/));
  });

  test('opens a flight recording, with its callers', async () => {
    await code.closeEditors();
    await code.openAnalysis('catalogue.jfr');
    const pane = await code.detail('Callers');
    await pane.getByRole('button', { name: 'Tree' }).click();
    await pane.locator('[role=treeitem]:first-child', { hasText: 'Search.run' }).waitFor();
  });
});
