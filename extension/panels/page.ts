/** What every webview of the extension shares. Invariant: a page runs its one bundle and its guard, and loads only from `dist/`. */
import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import { CancelledError } from '../../collector/engine/client';
import { packageFile } from '../../collector/package-file';
import { formatProblem, toProblem } from '../../collector/run/failures';
import { escapeMarkup } from '../text';
import { inOneBuffer } from './one-buffer';

const DIST = vscode.Uri.file(packageFile('dist'));
const PATIENCE_MS = 10_000;
const RELOAD = 'reloadPage';

/**
 * Runs before the bundle, and cannot itself fail to load. It shows the notice when a file does not arrive or nothing
 * has been drawn in good time. VS Code's API can be acquired only once, so it shares it.
 */
const GUARD = `{
  const api = acquireVsCodeApi();
  window.acquireVsCodeApi = () => api;
  const [root, notice] = ['root', 'unloaded'].map((id) => document.getElementById(id));
  const showIfEmpty = () => (notice.hidden = root.hasChildNodes());
  const timer = setTimeout(showIfEmpty, ${PATIENCE_MS});
  const drawing = new MutationObserver(showIfEmpty);
  drawing.observe(root, { childList: true });
  addEventListener('error', ({ target }) => {
    if (target === window) return void (notice.hidden &&= root.hasChildNodes());
    clearTimeout(timer);
    drawing.disconnect();
    notice.hidden = false;
  }, true);
  notice.querySelector('button').onclick = () => api.postMessage({ type: '${RELOAD}' });
}`;

/**
 * Shows `dist/BUNDLE.js` with `dist/BUNDLE.css`.
 * @param restore For the page to keep in its state, as `restore`, from which a serializer brings the panel back.
 */
export function loadPage(webview: vscode.Webview, bundle: string, restore = ''): void {
  const load = (): void => void (webview.html = pageOf(webview, bundle, restore));
  webview.options = { enableScripts: true, localResourceRoots: [DIST] };
  webview.onDidReceiveMessage(({ type }: { type: string }) => type === RELOAD && load());
  load();
}

function pageOf(webview: vscode.Webview, bundle: string, restore: string): string {
  const address = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(DIST, name)).toString();
  const nonce = randomBytes(16).toString('base64');
  const policy = [
    `default-src 'none'`,
    `script-src 'nonce-${nonce}'`,
    `style-src ${webview.cspSource}`,
    `font-src ${webview.cspSource}`,
    `img-src ${webview.cspSource} data: blob:`,
    `base-uri 'none'`,
    `form-action 'none'`,
  ];
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>GC Lens</title>
  </head>
  <body>
    <p id="unloaded" role="alert" hidden>This page did not load. <button class="primary">Reload</button></p>
    <div id="root" data-restore="${escapeMarkup(restore)}"></div>
    <script nonce="${nonce}">${GUARD}</script>
    <link rel="stylesheet" href="${address(`${bundle}.css`)}">
    <script nonce="${nonce}" src="${address(`${bundle}.js`)}"></script>
  </body>
</html>`;
}

/** Sends exactly one response to a page's request, also when the handler throws. */
export async function respond(webview: vscode.Webview, id: number, handler: () => unknown): Promise<void> {
  let outcome: { result: unknown } | { error: string };
  try {
    outcome = { result: inOneBuffer(await handler()) };
  } catch (error) {
    outcome = { error: error instanceof CancelledError ? error.message : formatProblem(toProblem(error)) };
  }
  await webview.postMessage({ type: 'response', id, ...outcome });
}
