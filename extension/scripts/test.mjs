/** `npm test`: every check. Each one runs whatever the others find, and the downloads overlap the first of them. */
import fs from 'node:fs';
import path from 'node:path';
import { ensureChromium } from './chromium.mjs';
import { ensureCodeServer } from './code-server.mjs';
import { ensureDependencies } from './dependencies.mjs';
import { report, root, run } from './shell.mjs';

/** @type {string[]} */
const verdicts = [];

/**
 * @param {string} name
 * @param {() => Promise<unknown>} action
 * @returns {Promise<boolean>} Whether it passed.
 */
async function step(name, action) {
  const startMs = performance.now();
  let passed = true;
  try {
    await action();
  } catch (error) {
    passed = false;
    report(error);
  }
  verdicts.push(`${passed ? 'ok    ' : 'FAILED'} ${name} (${Math.round((performance.now() - startMs) / 1000)} s)`);
  return passed;
}

/** @param {string} name */
const check = (name) => step(name, () => run('npm', ['run', '--silent', name], { quiet: true }));

/**
 * Names the tests that failed under the suite's verdict, since the end of the output is what people look at.
 * @param {string} name
 */
async function suite(name) {
  const results = path.join(root, '.cache', `${name.replace(':', '-')}.json`);
  fs.rmSync(results, { force: true });
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile.json=${results}`];
  if ((await step(name, () => run('npm', ['run', '--silent', name, '--', ...reporters]))) || !fs.existsSync(results))
    return;
  /** @type {{ name: string, status: string, message: string, assertionResults: { title: string, failureMessages: string[], status: string }[] }[]} */
  const files = JSON.parse(fs.readFileSync(results, 'utf8')).testResults;
  for (const file of files.filter(({ status }) => status === 'failed')) {
    const causes = file.assertionResults.flatMap(({ title, status, failureMessages }) =>
      status === 'failed' ? `${title}: ${failureMessages[0]?.split('\n')[0]}` : [],
    );
    verdicts.push(`         ${path.relative(root, file.name)}: ${causes.join('; ') || file.message}`);
  }
}

const editor = step('install VS Code and Chromium', () => Promise.all([ensureCodeServer(), ensureChromium()]));
if (await step('install packages', ensureDependencies)) {
  await Promise.all([check('lint'), check('types'), suite('test:unit')]);
  if (await editor) await suite('test:e2e');
}
await editor;
console.log(`\n${verdicts.join('\n')}`);
