/** The panel's bundle in plain Chromium, under the extension's content security policy, answered from a Run. */
import type { Browser } from 'playwright-core';
import { answerQuery } from '../../collector/analysis/queries/answer';
import { packageFile } from '../../collector/package-file';
import type { Run } from '../../collector/run/run';
import type { FromPanel, PanelState, ToPanel } from '../../webview/protocol';

/** Never contacted: every request to it is answered from `dist`. */
const ORIGIN = 'http://127.0.0.1';
const PAGE = `<!doctype html><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'">
<link rel="stylesheet" href="panel.css"><div id="root"></div><script src="panel.js"></script>`;

const THEME = `--vscode-font-family: sans-serif; --vscode-font-size: 13px; --vscode-foreground: #ccc;
  --vscode-descriptionForeground: #999; --vscode-editor-background: #1f1f1f; --vscode-charts-blue: #3794ff;`;

export async function openPanel(browser: Browser, run: Run) {
  const page = await browser.newPage({ viewport: { width: 1100, height: 900 } });
  const post = (message: ToPanel) =>
    page.evaluate((data) => window.postMessage(data, '*'), message).catch(() => undefined);
  const state: PanelState = {
    title: '',
    revision: 1,
    generation: 1,
    following: false,
    collectors: [],
    cannotRerun: 'Synthetic.',
  };
  await page.exposeFunction('toHost', (message: FromPanel) => {
    if (message.type === 'ready') void post({ type: 'state', state });
    if (message.type === 'request' && message.request.type === 'query') {
      void post({ type: 'response', id: message.id, result: answerQuery(run, message.request.query) });
    }
  });
  await page.addInitScript(`window.acquireVsCodeApi = () => {
    document.documentElement.style.cssText = ${JSON.stringify(THEME)};
    return { postMessage: toHost, getState() {}, setState() {} };
  };`);
  await page.route(`${ORIGIN}/**`, (route) => {
    const name = new URL(route.request().url()).pathname;
    return route.fulfill(
      name === '/' ? { contentType: 'text/html', body: PAGE } : { path: packageFile(`dist${name}`) },
    );
  });
  await page.goto(ORIGIN, { waitUntil: 'commit' });
  const drawn = await page.waitForFunction(() => document.querySelector('main[data-status]') && performance.now());
  return { page, drawnMs: Number(await drawn.jsonValue()) };
}
