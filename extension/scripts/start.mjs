/** `npm start`: packages the extension and opens `samples/` with it, in the user's VS Code or else an embedded one. */
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { ensureCodeServer, installExtension, startCodeServer } from './code-server.mjs';
import { ensureDependencies } from './dependencies.mjs';
import { findOnPath, report, root, run } from './shell.mjs';

const USUAL_PORT = 8765;
const vsix = path.join(root, 'gclens.vsix');
const samples = path.join(root, 'samples');

async function packageExtension() {
  await ensureDependencies();
  console.log('Packaging gclens.vsix');
  await run('npm', ['run', 'package'], { quiet: true });
}

/** @param {string} code */
async function openInOwnEditor(code) {
  await packageExtension();
  await run(code, ['--install-extension', vsix, '--force']);
  await run(code, ['--new-window', samples]);
}

async function openInEmbeddedEditor() {
  await Promise.all([packageExtension(), ensureCodeServer()]);
  const folder = path.join(root, '.cache/code-server');
  const password = randomBytes(12).toString('hex');
  const profile = { data: path.join(folder, 'data'), extensions: path.join(folder, 'extensions'), password };
  await installExtension(profile, vsix);
  // The browser keeps the window's layout by address, so the same port is worth a try.
  const { url } = await startCodeServer(profile, { port: USUAL_PORT }).catch(() => startCodeServer(profile));
  console.log(`
VS Code is running with GC Lens. Press Ctrl+C to stop it.

  Address:  ${url}/?folder=${encodeURIComponent(samples).replaceAll('%2F', '/')}
  Password: ${password}
`);
}

const code = findOnPath('code');
await (code ? openInOwnEditor(code) : openInEmbeddedEditor()).catch(report);
