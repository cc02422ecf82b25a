/** Profiling and recording Node programs. */
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../../../collector/package-file';
import { suite } from './suite';

const FILES = {
  'leak;1.js': fs.readFileSync(packageFile('samples/programs/leaking-cache.js')),
  'server.mjs': 'export const seen = [];\nsetInterval(() => seen.push({}), 1);',
  'package.json': JSON.stringify({ scripts: { 'leak:all': 'node leak.js' } }),
  'leak.js': `const settings = new (require('node:events'))().setMaxListeners(0);
function handle(n) {
  const session = { rows: new Array(100).fill(n) };
  const onChange = () => session.rows.pop();
  settings.on('change', onChange);
}
for (let n = 0; n < 10_000; n++) handle(n);
`,
};

export default suite(FILES, (code) => {
  async function expectLeakIn(name: string) {
    // A later try finds the first one's file there, and numbers its own.
    await code.activeTab(new RegExp(`${name}(-\\d)?\\.gcrun · V8`)).waitFor({ timeout: 90_000 });
    const view = await code.drawn();
    await view.getByRole('status', { name: 'Verdict' }).getByText('leak.js:2').first().waitFor();
    await (await code.detail('Findings')).getByText('settings → _events.change → onChange → session').first().waitFor();
    expect(fs.existsSync(code.path(`${name}.gcrun`))).toBe(true);
  }

  test('profiles the current file, names the leak and what keeps it, and puts the terminal away', async () => {
    await code.open('leak.js');
    await code.command('GC Lens: Profile Current File');
    await expectLeakIn('leak');
    await code.page.locator('.part.panel').waitFor({ state: 'hidden' });
  });

  test('profiles a script of the package.json', async () => {
    await code.closeEditors();
    await code.command('GC Lens: Profile package.json Script…', 'leak:all');
    await expectLeakIn('leak-all');
  });

  test('records the current file, and opens its trace with the leak and the notes', async () => {
    await code.closeEditors();
    await code.open('leak;1.js');
    await code.command('GC Lens: Record Current File');
    const view = await code.drawn();
    await view.getByRole('listitem', { name: 'growing-live-set' }).waitFor();
    await view.getByText('leak;1.js:14').first().waitFor();
    await (await code.detail('About')).getByText('Not seen: strings').first().waitFor();
    expect(fs.existsSync(code.path('leak;1.gctrace'))).toBe(true);
  });

  test('stops a program that never ends on Cancel, and opens what it did', async () => {
    await code.closeEditors();
    await code.open('server.mjs');
    await code.command('GC Lens: Record Current File');
    await code
      .notification(/KB so far/)
      .getByRole('button', { name: 'Cancel' })
      .click();
    await code.activeTab('server.gctrace').waitFor();
    await code.drawn();
    expect(fs.readFileSync(code.path('server.gctrace'), 'utf8')).toMatch(/server\.mjs" 2\n.*\nend\n$/s);
  });
});
