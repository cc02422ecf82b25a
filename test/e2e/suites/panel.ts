/** The page of a run. Each test goes on from the one before. */
import fs from 'node:fs';
import type { Locator } from 'playwright-core';
import { expect, test } from 'vitest';
import { suite } from './suite';

const MARKUP = '<img src=x onerror=alert(1)>';
const COMMAND_LINK = '[x](command:workbench.action.closeAllEditors)';
const KEPT_OBJECTS = 2000;

/** Line 3 leaks all along, line 7 makes garbage, and line 11 collects once, exactly halfway through the bytes. */
const half = (firstId: number) => [
  ...Array.from({ length: KEPT_OBJECTS / 2 }, (_, index) => `a ${firstId + index} 128 0 1\n+ ${firstId + index}`),
  `a ${firstId + KEPT_OBJECTS} 32 0 2`,
  `a ${firstId + KEPT_OBJECTS + 1} 16 0 4`,
];
const trace = [
  'gctrace 1',
  'site 1 leak.c 3 keep',
  'site 2 leak.c 7 scratch',
  'site 3 leak.c 11 tidy',
  `site 4 ${JSON.stringify(MARKUP)} 1 ${JSON.stringify(COMMAND_LINK)}`,
  `note ${MARKUP}`,
  `phase ${MARKUP}`,
  ...half(1),
  'collect 3',
  ...half(10_001),
];

const log = `[0.004s][info][gc] Using G1
[0.100s][info][gc] GC(0) Pause Young (Normal) (G1 Evacuation Pause) 24M->4M(256M) 2.000ms
[0.200s][info][gc] GC(1) Pause Full (System.gc()) 14M->3M(256M) 60.000ms
`;

const FILES = {
  'leak.gctrace': `${trace.join('\n')}\n`,
  'leak.c': '// A line.\n'.repeat(20),
  'other.txt': '',
  'g1.log': log,
};

export default suite(FILES, (code) => {
  const view = code.webview();
  const button = (name: string) => view.getByRole('button', { name, exact: true });
  const group = (name: string) => view.getByRole('group', { name, exact: true });
  const chart = (name: string) => view.getByRole('img', { name, exact: true });

  const subtitle = view.getByText('gen-batch · gctrace · starting heap 1 MB');
  const sites = view.getByRole('table', { name: 'Sites' });

  /** A point of a chart on the shared axis, by its share of that axis. */
  async function pointAt(canvas: Locator, share: number) {
    const position = await canvas.evaluate((element, along) => {
      const plot = element.closest('.time-chart')?.querySelector('.overlay') as HTMLElement;
      return { x: plot.offsetLeft + along * plot.offsetWidth, y: plot.offsetHeight / 2 };
    }, share);
    return { position };
  }

  /** Whether all of it can be seen, with nothing scrolled. */
  const isInView = (part: Locator) =>
    part.evaluate(
      (element) =>
        new Promise((resolve) =>
          new IntersectionObserver(([{ intersectionRatio }]) => resolve(intersectionRatio > 0.99)).observe(element),
        ),
    );

  test('draws the three charts on first opening', async () => {
    await code.openAnalysis('leak.gctrace');
    await code.drawn();
    for (const name of ['Pause timeline', 'Memory over time', 'Arena heat map']) {
      await chart(name).and(view.locator('[data-drawn]')).waitFor();
      expect(await isInView(chart(name))).toBe(true);
    }
    expect(await isInView(view.getByRole('status', { name: 'Verdict' }))).toBe(true);
  });

  test('a finding opens its line', async () => {
    await view.getByRole('listitem', { name: 'growing-live-set' }).getByRole('button', { name: 'leak.c:3' }).click();
    await expect.poll(code.cursor).toBe('leak.c:3');
  });

  test('a pause opens the line that triggered it', async () => {
    await chart('Pause timeline').click(await pointAt(chart('Pause timeline'), 0.5));
    await expect.poll(code.cursor).toBe('leak.c:11');
    await group('Selected pause').getByText('at 125 KB').waitFor();
    expect(await isInView(group('Selected pause'))).toBe(true);
  });

  test('a cell names its object, opens its line and says why it is alive', async () => {
    await code.detail('Arenas');
    const position = { x: 200, y: 12 };
    await chart('Cell map').hover({ position });
    await view.getByRole('tooltip').getByText('leak.c:3 keep').waitFor();
    await chart('Cell map').click({ position });
    await expect.poll(code.cursor).toBe('leak.c:3');
    await group('Selected object').getByText('the root table holds it').waitFor();
    expect(await isInView(group('Selected object'))).toBe(true);
  });

  test('a site opens its line, by keyboard too', async () => {
    await code.detail('Sites');
    await sites.getByRole('row', { name: /scratch/ }).press('Enter');
    await expect.poll(code.cursor).toBe('leak.c:7');
  });

  test('stepping through the words moves the source editor and keeps the focus', async () => {
    await code.detail('Words');
    await view.getByRole('textbox', { name: 'Allocation' }).fill('1');
    await view.getByRole('textbox', { name: 'Allocation' }).press('Enter');
    await button('Next allocation').click();
    await group('Heap words').getByText('2 objects').waitFor();
    await code.page.locator('.monaco-editor[data-uri$="leak.c"] .active-line-number', { hasText: /^3$/ }).waitFor();
    // VS Code polls a page's focus, and can miss a quick return to it, so its active tab is no witness.
    expect(
      await button('Next allocation').evaluate((next) => document.hasFocus() && next === document.activeElement),
    ).toBe(true);
  });

  test('markup and command links in names stay text', async () => {
    await code.detail('Sites');
    expect(
      await sites
        .getByRole('row', { name: /onerror/ })
        .getByRole('cell')
        .first()
        .innerText(),
    ).toBe(`${MARKUP}:1 ${COMMAND_LINK}`);
    await (await code.detail('About')).getByRole('note').getByText(MARKUP).waitFor();
    expect(await view.locator('img, a').count()).toBe(0);
  });

  test('a chart is saved as a PNG', async () => {
    await view.getByRole('figure', { name: 'Pause timeline' }).getByRole('button', { name: 'Save as PNG' }).click();
    const file = code.path('pauses.png');
    await code.chooseFile(file);
    await expect.poll(() => fs.existsSync(file) && fs.readFileSync(file).toString('latin1', 1, 4)).toBe('PNG');
  });

  test('the options form checks a value, and runs again with it', async () => {
    await chart('Memory over time').locator('xpath=ancestor::*[@tabindex]').press('Enter');
    await view.getByRole('status', { name: 'Selected range' }).waitFor();
    await button('Options').click();
    const size = view.getByRole('textbox', { name: 'Starting heap size' });
    await view.getByRole('combobox', { name: 'Collector' }).selectOption('gen-batch');
    await size.fill('lots');
    await view.getByText('Must be a size from').waitFor();
    await size.fill('1M');
    await size.press('Enter');
    await subtitle.waitFor();
    await view.getByRole('status', { name: 'Selected range' }).waitFor({ state: 'hidden' });
    await button('Options').click();
  });

  test('a range recomputes the figures, and survives hiding and reloading with the zoom and the options', async () => {
    const memory = chart('Memory over time');
    await memory.hover(await pointAt(memory, 0.7));
    await code.page.mouse.down();
    await memory.hover({ ...(await pointAt(memory, 0.9)), force: true });
    await code.page.mouse.up();
    await button('Zoom in').click();
    const range = await view.getByRole('status', { name: 'Selected range' }).innerText();
    expect(range).toMatch(/^17\d KB to 22\d KB$/);

    const expectRestored = async () => {
      await code.drawn();
      await subtitle.waitFor();
      await group('Pauses in selection').getByText('0', { exact: true }).waitFor();
      expect(await view.getByRole('status', { name: 'Selected range' }).innerText()).toBe(range);
      expect(await button('Reset zoom').getAttribute('aria-disabled')).toBe('false');
    };
    await expectRestored();

    await code.open('other.txt');
    await code.page.locator('iframe.webview:visible').waitFor({ state: 'hidden' });
    await code.page.getByRole('tab', { name: 'leak.gctrace' }).click();
    await expectRestored();

    await code.reload();
    await expectRestored();
  });

  test('a pause of a log opens its line, and what the log lacks says so', async () => {
    await code.openWithGcLens('g1.log');
    await view.getByRole('heading', { name: 'g1.log' }).waitFor();
    await code.drawn();
    await view.getByRole('note', { name: 'Heap layout' }).getByText('not logged').waitFor();
    await chart('Pause timeline').click(await pointAt(chart('Pause timeline'), 0.85));
    await expect.poll(code.cursor).toBe('g1.log:3');
  });

  test('a page whose script does not arrive says so, and reloads', async () => {
    await code.closeEditors();
    await code.openAnalysis('leak.gctrace');
    await code.drawn();
    // The same event as when the bundle's own request fails.
    await view.locator('script[src]').evaluate((script) => script.dispatchEvent(new Event('error')));
    await view.getByRole('alert').getByRole('button', { name: 'Reload' }).click();
    await view.getByText('This page did not load').waitFor({ state: 'hidden' });
    await code.drawn();
  });
});
