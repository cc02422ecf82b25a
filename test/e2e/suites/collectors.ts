/** A user's own collector, from its first run to a failed check. */
import fs from 'node:fs';
import { test } from 'vitest';
import { changed } from '../../support/collectors';
import { suite } from './suite';

export default suite({}, (code) => {
  test('writes a new collector, runs a workload on it, and offers its options in the form', async () => {
    await code.command('GC Lens: New Collector…');
    await code.chooseFile(code.path('my.collector.ts'));
    await code.codeLens('Run a Workload on It').click();
    await code.pick('nqueens');
    await code.activeTab('nqueens · my.collector.ts').waitFor();
    const view = await code.drawn();
    await view.getByRole('button', { name: 'Options' }).click();
    await view.getByLabel('growth', { exact: true }).waitFor();
  });

  test('checks it, and opens a missed root in the word view', async () => {
    await code.closeEditors();
    const file = code.path('my.collector.ts');
    fs.writeFileSync(file, changed(fs.readFileSync(file, 'utf8'), 'roots.visitAll', 'roots.visitStack'));
    await code.open('my.collector.ts');
    await code.codeLens('Check Collector').click();
    await code.notification('Object 1 was reachable through entry 0 of the root table').waitFor();
    const view = await code.drawn('failed');
    await view.getByRole('tabpanel', { name: 'Words' }).getByText('after pause 1').first().waitFor();
  });
});
