/** Packages the extension and installs the `.vsix` once, for every window of the end-to-end tests. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { TestProject } from 'vitest/node';
import { ensureChromium } from '../../../extension/scripts/chromium.mjs';
import { ensureCodeServer, installExtension } from '../../../extension/scripts/code-server.mjs';
import { root, run } from '../../../extension/scripts/shell.mjs';

declare module 'vitest' {
  interface ProvidedContext {
    rig: { folder: string; extensions: string; chromium: string };
  }
}

export default async function installOnce(project: TestProject) {
  const [chromium] = await Promise.all([
    ensureChromium(),
    ensureCodeServer(),
    run('npm', ['run', 'package'], { quiet: true }),
  ]);
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-e2e-')));
  const extensions = path.join(folder, 'extensions');
  await installExtension({ data: path.join(folder, 'installer'), extensions }, path.join(root, 'gclens.vsix'));
  project.provide('rig', { folder, extensions, chromium });
  return () => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
