/** `npm test`: every check. Each one runs whatever the others find, and the downloads overlap the first of them. */
import { ensureChromium } from './chromium.mjs';
import { ensureCodeServer } from './code-server.mjs';
import { ensureDependencies } from './dependencies.mjs';
import { report, run } from './shell.mjs';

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

/**
 * @param {string} name
 * @param {{ quiet?: boolean }} [options]
 */
const script = (name, options) => step(name, () => run('npm', ['run', '--silent', name], options));

const editor = step('install VS Code and Chromium', () => Promise.all([ensureCodeServer(), ensureChromium()]));
if (await step('install packages', ensureDependencies)) {
  await Promise.all([script('lint', { quiet: true }), script('types', { quiet: true }), script('test:unit')]);
  if (await editor) await script('test:e2e');
}
await editor;
console.log(`\n${verdicts.join('\n')}`);
