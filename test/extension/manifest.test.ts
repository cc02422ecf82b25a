import fs from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../../collector/package-file';
import manifest from '../../package.json';

const { commands, menus, configuration, walkthroughs, viewsWelcome } = manifest.contributes;
const declared = commands.map(({ command }) => command);
const manual = fs.readFileSync(packageFile('docs/editor.md'), 'utf8');
const bundle = fs.readFileSync(packageFile('dist/extension.js'), 'utf8');
const registered = [...bundle.matchAll(/\bcommand\(\s*"(gclens\.[\w.]+)"/g)].map((match) => match[1]);

test('registers every command that it declares', () => {
  expect(registered).toEqual(expect.arrayContaining(declared));
});

test('registers every command that a menu or a link names', () => {
  const named = JSON.stringify([menus, walkthroughs, viewsWelcome]).matchAll(
    /command(?:":"|:(?:toSide:)?)(gclens\.[\w.]+)/g,
  );
  expect(registered).toEqual(expect.arrayContaining([...named].map((match) => match[1])));
});

test('has every command and setting in the manual', () => {
  const names = [...commands.map(({ title }) => title), ...Object.keys(configuration.properties)];
  expect(names.filter((name) => !manual.includes(name))).toEqual([]);
});
