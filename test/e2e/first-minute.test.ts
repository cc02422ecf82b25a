/** `samples/` as `npm start` opens it, in a new profile, with the shop's recording and sources where they are at hand. */
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../../collector/package-file';
import { changed } from '../support/collectors';
import { hasShared, sharedFile } from '../support/shared';
import { filesUnder, openWindow } from './support/window';

const RECORDING = 'jdk17-g1-regions.jfr';
const TABLE = 'workloads/table.workload.ts';
const samples = filesUnder(packageFile('samples'));

const code = await openWindow({
  files: {
    ...samples,
    // A third of the rows shows the same fault, sooner.
    [TABLE]: changed(samples[TABLE].toString(), 'rows: 1000', 'rows: 333'),
    ...(hasShared && {
      ...filesUnder(sharedFile('data/recordings/jfr/src'), 'src/'),
      [RECORDING]: fs.readFileSync(sharedFile(`data/recordings/jfr/${RECORDING}`)),
    }),
  },
  isNew: true,
  settings: { 'typescript.validate.enable': false },
});
const { page } = code;

test('opens on a finished run with a finding beside its source, and offers the walkthrough', async () => {
  await code.notification('GC Lens is installed').getByRole('button', { name: 'Start' }).waitFor();
  const view = await code.drawn();
  await view.getByRole('listitem', { name: 'growing-live-set' }).waitFor();
  await code.activeTab('Search.java').waitFor();
  await expect.poll(code.marks).toContain('RESULTS.add(hits); => ~506 KB…');
  await code.screenshot('first-minute');
});

test("takes the walkthrough from what the user has to a remedy, in view and on the workspace's files", async () => {
  await code.closeEditors();
  await code.command('Welcome: Open Walkthrough...', 'Get Started with GC Lens');
  await page.getByRole('button', { name: 'A collector to study' }).click();
  await page.getByRole('button', { name: 'Run the Sample' }).click();
  const view = await code.drawn();
  const finding = view.getByRole('listitem', { name: 'rescanned-object' });
  await finding.getByRole('button', { name: /^table\.workload\.ts:/ }).click();
  await page.locator('.monaco-editor[data-uri*="project/workloads/table.workload.ts"]').waitFor();
  expect(await page.getByText('Try the remedy').isVisible()).toBe(true);
  await code.screenshot('walkthrough');

  await finding.getByRole('button', { name: /^Re-run with/ }).click();
  await view
    .getByRole('note')
    .getByText(/It helped/)
    .waitFor();
  expect(await finding.count()).toBe(0);
});

test.skipIf(!hasShared)("draws a flight recording's three panels, and leads to its top site and its leak", async () => {
  await code.closeEditors();
  const view = await code.openAnalysis(RECORDING);
  await code.drawn();
  for (const name of ['Pause timeline', 'Memory over time', 'Region heat map']) {
    await view.getByRole('img', { name, exact: true }).and(view.locator('[data-drawn]')).waitFor();
  }
  // A region near the top lies past the list's first page.
  await view.getByRole('img', { name: 'Region heat map', exact: true }).click({ position: { x: 400, y: 10 } });
  await view.getByRole('table', { name: 'Regions' }).locator('[aria-current]').waitFor();
  await (await code.detail('Sites')).locator('tbody tr').first().click();
  await expect.poll(code.cursor).toBe('ReceiptPrinter.java:9');
  await (await code.detail('Survivors')).getByRole('button').first().click();
  await expect.poll(code.cursor).toBe('SessionCache.java:10');
  await code.screenshot('flight-recording');
});
