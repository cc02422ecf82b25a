/** Bundles each `NAME.bench.ts`, or only those named, runs it in a process of its own and prints its rows. */
import { build } from 'esbuild';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

await import('../../extension/scripts/build.mjs');

const root = path.resolve(import.meta.dirname, '../..');
const known = fs.readdirSync(import.meta.dirname).flatMap((file) => /^(.+)\.bench\.ts$/.exec(file)?.[1] ?? []);
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown) {
  console.error(`Unknown benchmark "${unknown}". The benchmarks are: ${known.join(', ')}.`);
  process.exit(2);
}

function verdict({ value, atMost, atLeast }) {
  if (atMost !== undefined) return `at most ${atMost}: ${value <= atMost ? 'met' : 'MISSED'}`;
  return atLeast === undefined ? '' : `at least ${atLeast}: ${value >= atLeast ? 'met' : 'MISSED'}`;
}

console.log(`Node ${process.version}, ${os.availableParallelism()} x ${os.cpus()[0].model}`);
for (const name of names) {
  // One level under the root, like dist/, so that the bundle finds the package's files.
  const outfile = path.join(root, '.cache', `${name}.bench.cjs`);
  const rowsFile = `${outfile}.json`;
  const contents = `require('./${name}.bench.ts').default().then((rows) =>
    require('node:fs').writeFileSync(${JSON.stringify(rowsFile)}, JSON.stringify(rows)));`;
  const stdin = { contents, resolveDir: import.meta.dirname };
  await build({ stdin, outfile, bundle: true, platform: 'node', packages: 'external', minifySyntax: true });
  console.log(`\n## ${name}\n`);
  if (spawnSync(process.execPath, [outfile], { stdio: 'inherit', cwd: root }).status !== 0) {
    process.exitCode = 1;
    continue;
  }
  console.log('| measure | value | target | detail |\n| --- | --- | --- | --- |');
  for (const row of JSON.parse(fs.readFileSync(rowsFile, 'utf8'))) {
    const value = `${Number(row.value?.toPrecision(3))}${row.unit === 'x' ? '' : ' '}${row.unit}`;
    console.log(`| ${row.name} | ${value} | ${verdict(row)} | ${row.detail ?? ''} |`);
  }
}
