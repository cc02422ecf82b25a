/** Drives one window of a real VS Code as a user would. Every action waits for what it needs. */
import path from 'node:path';
import type { Page } from 'playwright-core';
import { root } from '../../../extension/scripts/shell.mjs';

export const THEMES = {
  dark: { name: 'Dark Modern', className: 'vs-dark' },
  light: { name: 'Light Modern', className: 'vs' },
  'high-contrast': { name: 'Dark High Contrast', className: 'hc-black' },
};

const BRIEFLY = { timeout: 4000 };

export class Workbench {
  /** What the browser refused to load or run under a content security policy. */
  readonly policyViolations: string[] = [];

  constructor(
    readonly page: Page,
    private readonly folder: string,
  ) {
    page.on('console', (message) => {
      if (/Content Security Policy/.test(message.text())) this.policyViolations.push(message.text());
    });
  }

  /** The absolute path of a file of the workspace. */
  path(name = '') {
    return path.join(this.folder, name);
  }

  async ready() {
    await this.page.waitForFunction(() => performance.getEntriesByName('code/didLoadExtensions').length > 0);
  }

  async reload() {
    await Promise.all([this.page.waitForEvent('load'), this.command('Developer: Reload Window')]);
    await this.ready();
  }

  /** Runs a command from the palette, by its whole title, and makes these choices in the quick picks that it opens. */
  async command(title: string, ...choices: string[]) {
    await this.fromPalette(async () => {
      await this.pick(title, `>${title}`);
      for (const choice of choices) await this.pick(choice);
    });
  }

  /** Chooses from the open quick pick. */
  async pick(label: string, filter = label) {
    const item = this.page.locator('.quick-input-list .label-name').getByText(label, { exact: true }).first();
    // The list that is showing may still be the one before, whose filter is about to be cleared.
    await retry(async () => {
      await this.quickInput.fill(filter, BRIEFLY);
      await item.click(BRIEFLY);
    }, 3);
  }

  /** Answers the open input box or file dialog. */
  async answer(text: string) {
    await this.quickInput.fill(text);
    await this.quickInput.press('Enter');
  }

  /** Answers the file dialog that is about to open. */
  async chooseFile(file: string) {
    // The dialog fills in its first folder some time after it appears, over whatever has been typed.
    await this.page.locator('.quick-input-list .label-name').getByText('..', { exact: true }).waitFor();
    await retry(async () => {
      await this.answer(file);
      await this.quickInput.waitFor({ state: 'hidden', timeout: 3000 });
    });
  }

  /** Opens a file of the workspace by its name, in whichever editor is its default. */
  async open(name: string) {
    await this.fromPalette(() => this.pick(name));
    await this.activeTab(name).waitFor();
  }

  /** Opens a file whose default editor is GC Lens, and gives its page. */
  async openAnalysis(name: string) {
    const asText = this.page
      .locator('.editor-group-container.active')
      .locator('.monaco-editor, .monaco-editor-pane-placeholder');
    // Soon after start-up VS Code may not know of the custom editor yet, and opens the file as text.
    await retry(async () => {
      await this.open(name);
      await asText.or(this.page.locator('iframe.webview:visible')).first().waitFor();
      if (!(await asText.first().isVisible())) return;
      await this.command('View: Close Editor');
      throw new Error(`${name} opens as text.`);
    });
    return this.webview();
  }

  /** The page of a visible webview: the one made last, or the one at this index in order of making. */
  webview(index = -1) {
    return this.page.locator('iframe.webview.ready:visible').nth(index).contentFrame().frameLocator('#active-frame');
  }

  /** Waits until a run's page has drawn its charts, with the run in this state. */
  async drawn(status = 'complete', view = this.webview()) {
    await view.locator(`main[data-status=${status}]`).waitFor();
    return view;
  }

  /** Shows a tab of a run's detail pane, and gives its contents. */
  async detail(name: string, view = this.webview()) {
    await view.getByRole('tab', { name, exact: true }).click();
    return view.getByRole('tabpanel', { name, exact: true });
  }

  /** Opens a file at the top of the workspace with GC Lens, from the explorer's context menu. */
  async openWithGcLens(name: string, title = name) {
    // A menu ignores a click just after it opens. While VS Code starts, it may also close in the middle of one.
    await retry(async () => {
      await this.page.keyboard.press('Escape');
      await this.page.getByRole('treeitem', { name, exact: true }).click({ button: 'right' });
      await this.page.getByRole('menuitem', { name: 'Open with GC Lens' }).click({ delay: 200, ...BRIEFLY });
      await this.activeTab(title).waitFor({ timeout: 10_000 });
    }, 3);
    return this.webview();
  }

  /** Runs a workload from the palette, and gives its page. */
  async runWorkload(name: string) {
    await this.command('GC Lens: Run Workload…', name);
    await this.activeTab(name.replace(/\.workload\.[jt]s$/, '')).waitFor();
    return this.webview();
  }

  /** The tab that is showing in any editor group, by part of its title. */
  activeTab(title: string | RegExp) {
    return this.page.locator('.tab.active', { hasText: title }).first();
  }

  /** Where the cursor of the focused text editor is, as `wordfreq.c:14`. Made for `expect.poll`. */
  readonly cursor = () =>
    this.page.evaluate(() => {
      const file = document
        .querySelector('.editor-group-container.active .tab.active')
        ?.getAttribute('data-resource-name');
      const position = document.getElementById('status.editor.selection')?.textContent ?? '';
      return `${file}:${/Ln (\d+)/.exec(position)?.[1]}`;
    });

  /** The marks on screen, at the ends of their lines or above them, as `code => mark`. Made for `expect.poll`. */
  readonly marks = () =>
    this.page.locator('.view-line').evaluateAll((lines) =>
      lines.flatMap((line) => {
        const contents = [...line.querySelectorAll('span')].map((span) => getComputedStyle(span, '::after').content);
        const atEnd = contents.find((content) => /^".*\w/.test(content))?.slice(1, -1);
        const { top, height } = line.getBoundingClientRect();
        const above = [...(line.closest('.monaco-editor')?.querySelectorAll('.codelens-decoration') ?? [])]
          .filter((lens) => Math.abs(lens.getBoundingClientRect().bottom - top) < height / 2)
          .map((lens) => lens.textContent)
          .filter((text) => /\d [KMG]?B/.test(text));
        return [atEnd ?? [], above].flat().map((mark) => `${line.textContent.replace(/\s+/g, ' ').trim()} => ${mark}`);
      }),
    );

  /** Points at the mark of the line that holds this text, and gives the hover. */
  async hoverMark(text: string) {
    const hover = this.page.locator('.monaco-hover:visible', { hasText: 'Show in GC Lens' });
    await retry(async () => {
      await this.page.mouse.move(0, 0);
      await this.page
        .locator('.view-line', { hasText: text })
        .locator('[class*=TextEditorDecorationType]')
        .last()
        .hover();
      await hover.waitFor(BRIEFLY);
    });
    return hover;
  }

  /** The rows of the Problems view, which this opens, that come from GC Lens. */
  async problems() {
    await this.command('Problems: Focus on Problems View');
    return this.page.locator('.markers-panel .monaco-list-row', { hasText: 'GC Lens' });
  }

  notification(text: string | RegExp) {
    return this.page.locator('.notification-toast', { hasText: text }).first();
  }

  codeLens(title: string) {
    return this.page.locator('.codelens-decoration a', { hasText: title }).first();
  }

  async closeEditors() {
    await this.command('View: Close All Editor Groups');
    await this.page.locator('.tab').first().waitFor({ state: 'detached' });
  }

  async setTheme(theme: keyof typeof THEMES) {
    await this.command('Preferences: Color Theme', THEMES[theme].name);
    await this.page.locator(`.monaco-workbench.${THEMES[theme].className}`).waitFor();
  }

  /** Writes `NAME.png`, into `.cache/screenshots` unless told otherwise. */
  async screenshot(name: string, folder = '.cache/screenshots') {
    await this.page.screenshot({ path: path.resolve(root, folder, `${name}.png`) });
  }

  private get quickInput() {
    return this.page.locator('.quick-input-box input');
  }

  /** A webview that is loading swallows keys, and closes the palette when it takes the focus: hence the retries. */
  private async fromPalette(action: () => Promise<void>) {
    await retry(async () => {
      await this.page.keyboard.press('F1');
      await this.quickInput.waitFor(BRIEFLY);
      await action();
    });
  }
}

async function retry(action: () => Promise<void>, triesLeft = 10): Promise<void> {
  return triesLeft === 1 ? action() : action().catch(() => retry(action, triesLeft - 1));
}
