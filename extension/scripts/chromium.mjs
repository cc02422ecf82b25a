/** Finds the browser that the end-to-end tests drive, installing it where that needs no password. */
import fs from 'node:fs';
import { findOnPath, run, ScriptError } from './shell.mjs';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const MAC_CHROME = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

/** @returns {string | undefined} */
function findChromium() {
  return [process.env.CHROMIUM, ...NAMES.map(findOnPath), MAC_CHROME].find((file) => file && fs.existsSync(file));
}

/** @returns {Promise<string>} The browser's path. */
export async function ensureChromium() {
  if (!findChromium() && process.getuid?.() === 0 && findOnPath('apt-get')) {
    console.log('Installing Chromium');
    const options = { env: { DEBIAN_FRONTEND: 'noninteractive' }, quiet: true };
    const patient = ['-o', 'DPkg::Lock::Timeout=300'];
    const packages = ['chromium', 'fonts-dejavu-core'];
    await run('apt-get', [...patient, 'update'], options);
    await run('apt-get', [...patient, 'install', '-y', '--no-install-recommends', ...packages], options);
  }
  const found = findChromium();
  if (found) return found;
  throw new ScriptError(
    'The end-to-end tests need Chromium or Chrome. Install it (on Debian: sudo apt-get install chromium), ' +
      'or set CHROMIUM to its path.',
  );
}
