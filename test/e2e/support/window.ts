/** Gives a test file a VS Code window of its own: a fresh profile and workspace, with the packaged extension. */
import fs from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, inject } from 'vitest';
import { startCodeServer } from '../../../extension/scripts/code-server.mjs';
import { THEMES, Workbench } from './workbench';

interface WindowOptions {
  /** The workspace's files, by relative path. */
  files?: Record<string, string | Uint8Array>;
  settings?: Record<string, unknown>;
  restricted?: boolean;
  /** As after a first install: the walkthrough is offered. */
  isNew?: boolean;
}

const BROWSER_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

const STEADY_SETTINGS = {
  'workbench.colorTheme': THEMES.dark.name,
  'workbench.reduceMotion': 'on',
  'workbench.tips.enabled': false,
  // The full language server has no part in these tests, and would take one of two cores.
  'typescript.tsserver.useSyntaxServer': 'always',
  'editor.cursorBlinking': 'solid',
  'files.autoSave': 'off',
  'security.workspace.trust.startupPrompt': 'never',
};

/** A folder's files, for a workspace. */
export function filesUnder(folder: string, prefix = '') {
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const files = names.filter((name) => fs.statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [prefix + name, fs.readFileSync(path.join(folder, name))]));
}

/**
 * Call it with `await` at the top of a test file. The window closes after the file's last test, and a test that fails
 * leaves a picture of it in `.cache/screenshots`.
 */
export async function openWindow({ files = {}, settings, restricted = false, isNew = false }: WindowOptions = {}) {
  const rig = inject('rig');
  const home = fs.mkdtempSync(path.join(rig.folder, 'window-'));
  // With a space and an accent, so that every test also covers such paths.
  const folder = path.join(home, 'café project');
  fs.mkdirSync(folder);
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }

  const data = path.join(home, 'data');
  // This one is a setting of the machine, not of the user.
  fs.mkdirSync(path.join(data, 'Machine'), { recursive: true });
  fs.writeFileSync(
    path.join(data, 'Machine/settings.json'),
    JSON.stringify({ 'workbench.welcomePage.walkthroughs.openOnInstall': isNew }),
  );
  const profile = { data, extensions: rig.extensions, settings: { ...STEADY_SETTINGS, ...settings } };
  const [server, browser] = await Promise.all([
    startCodeServer(profile, { workspaceTrust: restricted }),
    chromium.launch({ executablePath: rig.chromium, args: BROWSER_FLAGS }),
  ]);
  const close = async () => {
    await browser.close();
    server.stop();
  };

  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    page.setDefaultTimeout(60_000);
    const workbench = new Workbench(page, folder);
    await page.goto(`${server.url}/?folder=${encodeURIComponent(folder)}`);
    await workbench.ready();
    afterEach(async ({ task }) => {
      if (task.result?.state === 'fail') await workbench.screenshot(`failed-${task.name.replace(/\W+/g, '-')}`);
    });
    afterAll(close);
    return workbench;
  } catch (error) {
    await close();
    throw error;
  }
}
