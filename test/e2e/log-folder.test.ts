import { test } from 'vitest';
import { openWindow } from './support/window';

const pause = (id: number) => `[${id + 1}.000s][info][gc] GC(${id}) Pause Young (Normal) 8M->2M(16M) 21.000ms\n`;
const files = { 'rotated/gc.log.0': pause(0) + pause(1), 'rotated/gc.log': pause(2) };
const code = await openWindow({ restricted: true, files });

test('opens a folder of rotated logs as one run', async () => {
  // A menu may close while VS Code is still starting.
  await code.open('gc.log.0');
  await code.closeEditors();
  await code.page.getByRole('treeitem', { name: 'rotated', exact: true }).click({ button: 'right' });
  await code.page.getByRole('menuitem', { name: 'Open with GC Lens' }).click({ delay: 400 });
  await code.webview().getByRole('group', { name: 'Total', exact: true }).getByText('63 ms').first().waitFor();
});
