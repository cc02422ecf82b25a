/** Comparing, tuning and experiments. */
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { packageFile } from '../../../collector/package-file';
import { changed, sampleCollector } from '../../support/collectors';
import { suite } from './suite';

const EXPERIMENT = `{
  "version": 1,
  "inputs": ["ring.workload.js"],
  "collectors": ["tracing", "factor"],
  "heap": ["256KB", "1MB"],
  "baseline": { "collector": "tracing" }
}`;

const FILES = {
  'ring.workload.js': fs
    .readFileSync(packageFile('test/fixtures/lab/ring.workload.js'), 'utf8')
    .replace('slots: 100, count: 20000', 'slots: 20000, count: 200000'),
  'heap.experiment.json': EXPERIMENT,
  'sized.collector.ts': changed(
    fs.readFileSync(sampleCollector('semispace'), 'utf8'),
    'growth: [1.5, 2, 4, 8]',
    'heapSize: [8 << 20, 32 << 20]',
  ),
};

export default suite(FILES, (code) => {
  const { page } = code;
  const drawn = (name: string) => code.webview().getByRole('figure', { name }).locator('canvas[data-drawn]').waitFor();
  const prompt = (text: string) => page.locator('.quick-input-widget').getByText(text).first().waitFor();

  test('compares collectors from the palette, and exports a report that draws without the editor', async () => {
    await code.command('GC Lens: Compare Collectors…', 'Workload…', 'ring.workload.js');
    await prompt('Compare Collectors on ring');
    await page.keyboard.press('Enter');
    const view = await code.drawn();
    for (const name of ['Pause timeline', 'Memory', 'Minimum mutator utilization']) await drawn(name);
    const allocated = view.getByRole('table', { name: 'Figures' }).getByRole('row', { name: /Objects allocated/ });
    expect(await allocated.getByRole('cell').allTextContents()).toEqual([
      'Objects allocated',
      ...Array(3).fill('200,001'),
    ]);
    await view.getByRole('table', { name: 'Sites' }).getByRole('button', { name: 'ring.workload.js:9' }).waitFor();

    await view.getByRole('button', { name: 'Export…' }).click();
    await code.pick('HTML report');
    await code.chooseFile(code.path('report.html'));
    await code.notification('Exported report.html').waitFor();
    const report = await page.context().browser()?.newPage();
    const complaints: string[] = [];
    report?.on('console', (message) => complaints.push(message.text()));
    await report?.goto(pathToFileURL(code.path('report.html')).href);
    await expect.poll(() => report?.locator('canvas[data-drawn]').count()).toBe(3);
    expect(complaints).toEqual([]);
    await report?.close();
  });

  test('tunes a collector file for a goal, and applies the settings in a click', async () => {
    await code.closeEditors();
    await code.command('GC Lens: Tune Collector…', 'Workload…', 'ring.workload.js', 'sized.collector.ts');
    await prompt('The longest pause allowed');
    await code.answer('');
    await prompt('The most memory reserved');
    await code.answer('10MB');
    const view = await code.drawn();
    await view.getByText(/The cheapest that meets the goal: heapSize=8MB/).waitFor();
    await drawn('Trade-off front');
    await view.getByRole('button', { name: 'Apply' }).click();
    await code.activeTab('ring · sized.collector.ts').waitFor();

    await code.drawn();
    await code.command('GC Lens: Export Run…', 'JSON');
    await code.chooseFile(code.path('tuned.json'));
    await code.notification('Exported tuned.json').waitFor();
    expect(JSON.parse(fs.readFileSync(code.path('tuned.json'), 'utf8')).options.heapSize).toBe(8 << 20);
  });

  test('runs an experiment from its CodeLens, and completes its fields', async () => {
    await code.closeEditors();
    await code.open('heap.experiment.json');
    await code.codeLens('Run Experiment').click();
    const view = await code.drawn();
    await drawn('Longest pause, in work');
    await view.getByRole('combobox', { name: 'Metric' }).selectOption({ label: 'Peak reserved' });
    await drawn('Peak reserved');
    expect(await view.getByRole('table', { name: 'Results' }).getByRole('row').count()).toBe(1 + 4);

    await page.locator('.view-line', { hasText: '"version"' }).click();
    await page.keyboard.press('End');
    await page.keyboard.type(' "rep');
    await page.locator('.suggest-widget').getByText('repeats').first().waitFor();
    await code.command('File: Revert File');
  });
});
