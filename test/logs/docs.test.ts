import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { gclens } from '../support/run';

const root = path.resolve(__dirname, '../..');
const page = fs.readFileSync(path.join(root, 'docs/logs.md'), 'utf8');

it.each(page.match(/(?<=^gclens ).*/gm) ?? [])('runs the example: gclens %s', async (command) => {
  const args = command.split(' ').map((word) => (word.startsWith('samples/') ? path.join(root, word) : word));
  const { status, stdout, stderr } = await gclens(...args);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/pauses/i);
});
