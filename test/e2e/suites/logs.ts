/** Logs that are not one file: selected text, the clipboard, a folder. */
import { expect, test } from 'vitest';
import { suite } from './suite';

const REPORT = [
  'The service stalls. Its log says:',
  '1.000: [GC (Allocation Failure) [PSYoungGen: 900K->100K(1000K)] 900K->200K(4000K), 0.0120000 secs]',
  '2.000: [Full GC (Ergonomics) [PSYoungGen: 100K->0K(1000K)] 3000K->900K(4000K), 0.2500000 secs]',
  '3.000: [GC (Allocation Failure) [PSYoungGen: 900K->100K(1000K)] 1800K->1000K(4000K), 0.5000000 secs]',
];

const pause = (id: number) => `[${id + 1}.000s][info][gc] GC(${id}) Pause Young (Normal) 8M->2M(16M) 21.000ms\n`;

const FILES = {
  'report.txt': `${REPORT.join('\n')}\n`,
  'rotated/jvm.log.0': pause(0) + pause(1),
  'rotated/jvm.log': pause(2),
  'died.log': `${pause(0)}${pause(1)}java.lang.OutOfMemoryError: unable to create native thread
\tat java.base/java.lang.Thread.start(Thread.java:802)
\tat net.pool.Workers.add(Workers.java:4)
`,
  'pool/src/main/java/net/pool/Workers.java': `package net.pool;
class Workers {
  void add(Runnable job) {
    new Thread(job).start();
  }
}
`,
};

export default suite(FILES, (code) => {
  const { keyboard } = code.page;
  const total = () => code.webview().getByRole('group', { name: 'Total', exact: true });

  async function selectLines(first: number, count: number) {
    await code.closeEditors();
    await code.open('report.txt');
    await code.page.locator('.view-line', { hasText: 'stalls' }).click();
    await keyboard.press('Control+Home');
    for (let line = 1; line < first; line++) await keyboard.press('ArrowDown');
    for (let line = 0; line < count; line++) await keyboard.press('Shift+ArrowDown');
  }

  test('analyses the selected lines alone, and links a pause back to the document', async () => {
    await selectLines(2, 2);
    await code.command('GC Lens: Analyze Selection');
    await total().getByText('262 ms').first().waitFor();
    await code
      .webview()
      .getByRole('button', { name: /^line 3/ })
      .first()
      .click();
    await expect.poll(code.cursor).toBe('report.txt:3');
  });

  test('analyses the clipboard when nothing is selected', async () => {
    await code.page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await selectLines(4, 1);
    await keyboard.press('Control+C');
    await code.closeEditors();
    await code.command('GC Lens: Analyze Selection');
    await total().getByText('500 ms').first().waitFor();
  });

  test("leads from an error in a log to the program's line", async () => {
    await code.closeEditors();
    await code.openWithGcLens('died.log');
    const verdict = code.webview().getByRole('status', { name: 'Verdict' });
    await verdict.getByText('could not start another thread').waitFor();
    await verdict.getByRole('button', { name: 'Workers.java:4' }).click();
    await expect.poll(code.cursor).toBe('Workers.java:4');
  });

  test('opens a folder of rotated logs as one run', async () => {
    await code.closeEditors();
    await code.openWithGcLens('rotated', 'jvm.log');
    await total().getByText('63 ms').first().waitFor();
  });
});
