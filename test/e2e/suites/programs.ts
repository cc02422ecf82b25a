/** Running workloads and mutators. */
import fs from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { suite } from './suite';

const workload = (...body: string[]) =>
  ["import { workload } from 'gclens/workload';", 'export default workload({ run(heap) {', ...body, '} });'].join('\n');

const FILES = {
  'pairs.workload.js': workload(
    `process.getBuiltinModule('fs').appendFileSync(__dirname + '/runs.txt', 'ran;');`,
    'for (let i = 0; i < 2048; i++)',
    '  heap.allocate(4);',
  ),
  'endless.workload.js': workload(
    `const fs = process.getBuiltinModule('fs');`,
    'for (let i = 0; i < 1e6; i++) heap.allocate(1);',
    // It naps, to leave the cores to the browser, but never comes back to the heap or the event loop.
    'const nap = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);',
    `for (;; nap()) fs.writeFileSync(__dirname + '/../beat', '');`,
  ),
  'failing.rkt':
    '#lang plai/gc2/mutator\n(allocator-setup "gc.rkt" 200)\n(printf "hello ~a\\n" 42)\n(test/value=? (+ 1 1) 3)\n',
  'plain.rkt': '#lang racket\n',
};

export default suite(FILES, (code) => {
  const { page } = code;
  const sites = async () => (await code.detail('Sites')).getByRole('table', { name: 'Sites' });
  const isLooping = async () => {
    fs.rmSync(code.path('../beat'), { force: true });
    await page.waitForTimeout(400);
    return fs.existsSync(code.path('../beat'));
  };

  beforeEach(() => code.closeEditors());

  test('runs gcbench from the palette, draws the three panels, and opens an arena in its own', async () => {
    await code.runWorkload('gcbench');
    const view = await code.drawn();
    await (await code.detail('About')).getByText('15,333,863').first().waitFor();
    await code.detail('Arenas');
    for (const name of ['Pause timeline', /memory/i, /over time/, /per arena/, /^Cells of/]) {
      await view.getByRole('figure', { name }).locator('canvas[data-drawn]').first().waitFor();
    }

    await code.command('GC Lens: Inspect Arena…');
    await page.locator('.quick-input-list .monaco-list-row', { hasText: 'allocated' }).first().click();
    await code.activeTab('Arena 0x').waitFor();
    await code
      .webview()
      .getByRole('heading', { name: /^Arena 0x/ })
      .first()
      .waitFor();
  });

  test('runs from the CodeLens, and keeps marks and links on their lines through edits', async () => {
    await code.open('pairs.workload.js');
    await code.codeLens('Run with GC Lens').click();
    await code.drawn();
    // 2048 objects, each a 16-byte header and four 4-byte slots.
    await expect.poll(code.marks).toEqual([expect.stringMatching(/^heap.allocate\(4\); => 64 KB/)]);

    await page.locator('.view-line', { hasText: 'for (let' }).click();
    await page.keyboard.press('Home');
    await page.keyboard.insertText('\n\n');
    await (await sites()).getByRole('button', { name: 'pairs.workload.js:5' }).click();
    await expect.poll(code.cursor).toBe('pairs.workload.js:7');
    await page.keyboard.insertText('void ');
    await expect.poll(code.marks).toEqual([expect.stringMatching(/^void heap.allocate\(4\); => stale: 64 KB/)]);

    await code.codeLens('Run with GC Lens').click();
    await (await sites()).getByRole('button', { name: 'pairs.workload.js:7' }).waitFor();
    await expect.poll(code.marks).toEqual([expect.stringMatching(/=> 64 KB/)]);
    expect(await page.locator('.tab').count()).toBe(2);

    await code.command('GC Lens: Clear Marks and Problems');
    await expect.poll(code.marks).toEqual([]);
  });

  test('saves a run and its trace, and after a reload shows it again, runs nothing and leaves nothing half-written', async () => {
    fs.rmSync(code.path('runs.txt'), { force: true });
    await code.runWorkload('pairs.workload.js');
    await code.drawn();
    for (const [title, name] of [
      ['Save Run…', 'kept.gcrun'],
      ['Record Trace of This Run…', 'kept.gctrace'],
    ]) {
      await code.command(`GC Lens: ${title}`);
      await code.chooseFile(code.path(name));
      await code.notification(`Saved ${name}`).waitFor();
    }
    const runs = fs.readFileSync(code.path('runs.txt'), 'utf8');
    await code.runWorkload('endless.workload.js');
    await code.command('GC Lens: Record Trace of This Run…');
    await code.chooseFile(code.path('cut.gctrace'));
    const recordings = () => fs.readdirSync(code.path()).filter((name) => name.includes('cut.gctrace'));
    await expect.poll(recordings).toHaveLength(1);
    await code.drawn('running');

    await code.reload();
    await code.webview().getByText('reloaded before this run had a result').waitFor();
    await expect.poll(recordings).toEqual([]);
    expect(await isLooping()).toBe(false);
    await page.locator('.tab', { hasText: 'pairs' }).click();
    await (await sites()).getByText('2,048').waitFor();
    for (const name of ['kept.gcrun', 'kept.gctrace']) {
      await code.closeEditors();
      await code.openAnalysis(name);
      await (await sites()).getByText('2,048').waitFor();
    }
    expect(fs.readFileSync(code.path('runs.txt'), 'utf8')).toBe(runs);
  });

  test('stops an endless loop on Cancel and on closing its panel, while another run goes on beside it', async () => {
    await code.runWorkload('endless.workload.js');
    await code.drawn('running');
    await code.runWorkload('pairs.workload.js');
    await code.drawn();
    await expect.poll(isLooping).toBe(true);

    await page.locator('.statusbar-item', { hasText: 'endless' }).click();
    await page.locator('.tab', { hasText: 'endless' }).click();
    await code.drawn('cancelled');
    expect(await isLooping()).toBe(false);

    await code.command('GC Lens: Run Again');
    await expect.poll(isLooping).toBe(true);
    await code.closeEditors();
    await expect.poll(isLooping).toBe(false);
  });

  test("shows a mutator's output, and its failed test in Problems", async () => {
    await code.open('failing.rkt');
    // Highlighting gives a string a token of its own.
    await page.locator('.view-line span span').getByText('"gc.rkt"', { exact: true }).waitFor();
    await code.codeLens('Run with GC Lens').click();
    await page.locator('.statusbar-item', { hasText: 'failing.rkt: ' }).first().waitFor();
    await code.drawn('failed');
    expect(await page.locator('.part.panel').isVisible()).toBe(false);
    await code.command('Output: Show Output Channels...', 'GC Lens');
    await page.locator('.part.panel .view-line', { hasText: 'hello 42' }).waitFor();
    await (await code.problems()).filter({ hasText: 'Ln 4,' }).dblclick();
    await expect.poll(code.cursor).toBe('failing.rkt:4');
  });

  test('makes a new workload that runs from the side bar, which also keeps recent runs', async () => {
    await code.command('GC Lens: New Workload…');
    await code.chooseFile(code.path('mine.ts'));
    await code.activeTab('mine.workload.ts').waitFor();
    expect(fs.existsSync(code.path('gclens.d.ts'))).toBe(true);

    await page.locator('.activitybar').getByRole('tab', { name: 'GC Lens' }).click();
    const programs = page.getByRole('tree', { name: 'Workloads' }).getByRole('treeitem');
    const row = programs.filter({ hasText: 'mine.workload.ts' });
    await row.hover();
    expect(await programs.filter({ hasText: '.rkt' }).allInnerTexts()).toEqual(['failing.rkt']);
    await row.getByRole('button', { name: 'Run Workload…' }).click();
    // The sum of 1 to 5000.
    const showResult = async () => (await code.detail('About')).getByText(/12,?502,?500/).waitFor();
    await code.drawn();
    await showResult();

    await code.closeEditors();
    await page.getByRole('treeitem').filter({ hasText: 'mine ·' }).click();
    await showResult();
  });
});
