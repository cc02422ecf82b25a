import fs from 'node:fs';
import { expect, test } from 'vitest';
import { openWindow } from './support/window';

const code = await openWindow({
  files: {
    'package.json': JSON.stringify({ scripts: { 'leak:all': 'node leak.js' } }),
    'leak.js': `const settings = new (require('node:events'))().setMaxListeners(0);
function handle(n) {
  const session = { rows: new Array(100).fill(n) };
  const onChange = () => session.rows.pop();
  settings.on('change', onChange);
}
for (let n = 0; n < 10_000; n++) handle(n);
`,
  },
  settings: { 'javascript.validate.enable': false, 'typescript.validate.enable': false },
});

async function expectLeakIn(name: string) {
  await code.activeTab(name).waitFor({ timeout: 90_000 });
  const view = await code.drawn();
  await view.getByRole('status', { name: 'Verdict' }).getByText('leak.js:2').first().waitFor();
  await (await code.detail('Findings')).getByText('settings → _events.change → onChange → session').first().waitFor();
  expect(fs.existsSync(code.path(name))).toBe(true);
}

test('profiles the current file, and names the leak and what keeps it', async () => {
  await code.open('leak.js');
  await code.command('GC Lens: Profile Current File');
  await expectLeakIn('leak.gcrun');
});

test('profiles a script of the package.json', async () => {
  await code.closeEditors();
  await code.command('GC Lens: Profile package.json Script…', 'leak:all');
  await expectLeakIn('leak-all.gcrun');
});
