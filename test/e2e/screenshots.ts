/** `npm run screenshots`: the pictures of the README and the manual, taken in the real VS Code. */
import { expect, test } from 'vitest';
import { packageFile } from '../../collector/package-file';
import { filesUnder, openWindow } from './support/window';

const FOLDER = 'docs/images';

const code = await openWindow({
  files: filesUnder(packageFile('samples')),
  settings: {
    'editor.stickyScroll.enabled': false,
    'typescript.validate.enable': false,
    'window.commandCenter': false,
    'window.title': 'GC Lens',
  },
});

async function take(name: string) {
  // Charts redraw on the frame after a change of size or theme.
  await code.page.waitForTimeout(2000);
  await code.screenshot(name, FOLDER);
}

test('a leak and its line, in the dark theme', async () => {
  await code.drawn();
  await expect.poll(code.marks).not.toEqual([]);
  await code.command('View: Toggle Primary Side Bar Visibility');
  await take('overview');
});

test('pinned arenas and their line, in the light theme', async () => {
  const name = 'pinning.workload.ts';
  await code.setTheme('light');
  await code.closeEditors();
  await code.runWorkload(name);
  const view = await code.drawn();
  await view.getByRole('status', { name: 'Verdict' }).getByRole('button', { name }).click();
  await expect.poll(code.marks).not.toEqual([]);
  await code.detail('Arenas');
  await take('arenas');
});
