/** The licences of the packages whose code is bundled, taken from what the bundler really read. */
import fs from 'node:fs';
import path from 'node:path';
import { root } from './shell.mjs';

const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^licen[cs]e/i;

/**
 * @param {string[]} inputs The bundled files, relative to the project.
 * @returns {string}
 */
export function thirdPartyNotices(inputs) {
  const folders = new Set(inputs.flatMap((input) => PACKAGE_FOLDER.exec(input)?.[0] ?? []));
  const notices = [...folders].map((relative) => {
    const folder = path.resolve(root, relative);
    const read = (/** @type {string} */ name) => fs.readFileSync(path.join(folder, name), 'utf8').trim();
    const { name, version, license } = JSON.parse(read('package.json'));
    const texts = fs.readdirSync(folder).flatMap((file) => (LICENCE_FILE.test(file) ? read(file) : []));
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  });
  return ['GC Lens includes these packages.', ...notices.sort()].join(`\n\n${'-'.repeat(80)}\n\n`) + '\n';
}
