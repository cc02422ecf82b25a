/** What every webview of the extension shares. Invariant: a page runs its one bundle, and loads only from `dist/`. */
import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import { CancelledError } from '../../collector/engine/client';
import { packageFile } from '../../collector/package-file';
import { formatProblem, toProblem } from '../../collector/run/failures';
import { escapeMarkup } from '../text';

/**
 * Shows `dist/BUNDLE.js` with `dist/BUNDLE.css`.
 * @param restore For the page to keep in its state, as `restore`, from which a serializer brings the panel back.
 */
export function loadPage(webview: vscode.Webview, bundle: string, restore = ''): void {
  const dist = vscode.Uri.file(packageFile('dist'));
  const address = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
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
  webview.options = { enableScripts: true, localResourceRoots: [dist] };
  webview.html = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>GC Lens</title>
    <link rel="stylesheet" href="${address(`${bundle}.css`)}">
  </head>
  <body>
    <div id="root" data-restore="${escapeMarkup(restore)}"></div>
    <script nonce="${nonce}" src="${address(`${bundle}.js`)}"></script>
  </body>
</html>`;
}

/** Sends exactly one response to a page's request, also when the handler throws. */
export async function respond(webview: vscode.Webview, id: number, handler: () => unknown): Promise<void> {
  let outcome: { result: unknown } | { error: string };
  try {
    outcome = { result: await handler() };
  } catch (error) {
    outcome = { error: error instanceof CancelledError ? error.message : formatProblem(toProblem(error)) };
  }
  await webview.postMessage({ type: 'response', id, ...outcome });
}
