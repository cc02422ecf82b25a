/** Java's marks, and profiling a JVM. */
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../../../collector/package-file';
import { suite } from './suite';

const SOURCES = 'src/main/java/org/example/catalogue';
const sample = (name: string) => fs.readFileSync(packageFile(`samples/java/${name}`));
const sources = ['Main', 'Search', 'Backup'].map((name) => `${SOURCES}/${name}.java`);

const LEAK_MARK = /^long\[\] hits.* => ~.* live \(sampled\)$/;

const FILES = Object.fromEntries(sources.map((name) => [`module/${name}`, sample(name)]));

export default suite(FILES, (code) => {
  test('marks a run that was saved without its sources, above a line that leaves its mark no room', async () => {
    const [cli, recording] = ['dist/cli.js', 'samples/java/catalogue.jfr'].map(packageFile);
    execFileSync(process.execPath, [cli, 'analyze', recording, '--out', code.path('elsewhere.gcrun')], {
      cwd: packageFile('docs'),
    });
    await code.openAnalysis('elsewhere.gcrun');
    const view = await code.drawn();
    // Without sources the leak was put in History.java, which is no file.
    await (await code.detail('Sites', view)).getByText('History.java:23').first().click();
    await expect.poll(code.cursor).toBe('Search.java:23');
    await expect.poll(code.marks).toContainEqual(expect.stringMatching(LEAK_MARK));

    const minimap = await code.page.locator('.minimap').first().boundingBox();
    const lensEnd = () =>
      code.codeLens('live (sampled)').evaluate((lens) => lens.getBoundingClientRect().right || Infinity);
    await expect.poll(lensEnd).toBeLessThan(Number(minimap?.x));
    expect((await code.marks()).filter((mark) => LEAK_MARK.test(mark))).toHaveLength(1);
    await (await code.problems()).getByText('History.RESULTS').first().waitFor();
  });

  test.skipIf(spawnSync('javac', ['-version']).status !== 0)(
    'profiles a command in a terminal, and opens its run',
    async () => {
      await code.closeEditors();
      execFileSync('javac', ['-d', 'my classes', ...sources.map((name) => `module/${name}`)], { cwd: code.path() });
      await code.command('GC Lens: Profile Command…');
      await code.page.getByText('A command that runs a Java or Node program').waitFor();
      await code.answer('java -Xmx64m -cp "my classes" org.example.catalogue.Main 30');
      await code.activeTab(/java(-2)?\.gcrun · /).waitFor();
      const view = await code.drawn();
      await (await code.detail('Sites', view)).getByText('Search.java:11').first().waitFor();
    },
  );
});
