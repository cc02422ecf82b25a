/**
 * How fast logs are read, from the file to the finished Run, whether that is linear in their length, and what it holds.
 * With GCLENS_BASELINE set to a built checkout of another version, each speed is also set against that one's.
 */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import type { execute } from '../../collector/engine/execute';
import { KB, MB } from '../../collector/run/units';
import { ENVELOPES } from '../measurement/logs/envelopes';
import { type BenchRow, median } from './bench';

const SMALL_BYTES = 4 * MB;
const REPEATS = 7;
const ROUND_SECONDS = 100;
const MANY_PAUSES = 10_000_000;

interface Shape {
  readonly name: string;
  /** The text of one round, with later times and ids than the last. */
  round(index: number): string;
  readonly pauses: number;
  readonly atLeast: number;
}

const linesOf = (name: string) => fs.readFileSync(`samples/logs/${name}`, 'utf8').trimEnd().split('\n');
const count = (lines: readonly string[], pattern: RegExp) => lines.filter((line) => pattern.test(line)).length;
const raised = (text: string, figure: RegExp, by: number) => text.replaceAll(figure, (digits) => `${+digits + by}`);

/** The sample's lines, as these flags would have logged them. */
function jvm(flags: string, keeps: RegExp): Shape {
  const lines = linesOf('jvm-g1.log').filter((line) => /GC\(\d|Safepoint/.test(line) && keeps.test(line));
  const text = `${lines.join('\n').replaceAll(/^\[[^\]]*\]/gm, '')}\n`;
  const ids = new Set(text.match(/GC\(\d+\)/g)).size;
  return {
    name: `JVM, \`-Xlog:${flags}\``,
    round: (index) => raised(raised(text, /(?<=^\[)\d+/gm, ROUND_SECONDS * index), /(?<=GC\()\d+/g, ids * index),
    pauses: count(lines, /\) Pause .*ms$/),
    atLeast: 50,
  };
}

function v8(flags: string, keeps: RegExp): Shape {
  const all = linesOf('node-verbose.log');
  const lines = all.slice(0, all.indexOf('<--- Last few GCs --->')).filter((line) => keeps.test(line));
  return {
    name: `V8, \`${flags}\``,
    round: (index) => raised(`${lines.join('\n')}\n`, /\d+(?= ms: )/g, 1000 * ROUND_SECONDS * index),
    pauses: count(lines, / -> \d.* MB/),
    atLeast: 30,
  };
}

function go(): Shape {
  const lines = linesOf('go-gctrace.log');
  const text = `${lines.join('\n')}\n`;
  return {
    name: 'Go',
    round: (index) => raised(raised(text, /(?<=@)\d+/g, ROUND_SECONDS * index), /(?<=^gc )\d+/gm, lines.length * index),
    pauses: 2 * lines.length,
    atLeast: 30,
  };
}

function wrapped(shape: Shape, envelope: string): Shape {
  const shipped = (index: number) =>
    shape
      .round(index)
      .trimEnd()
      .split('\n')
      .map((text) => ({ text, source: 'web-1' }));
  const round = (index: number) => `${ENVELOPES[envelope](shipped(index)).join('\n')}\n`;
  return { name: `${shape.name}, from ${envelope}`, round, pauses: shape.pauses, atLeast: 30 };
}

/** Gives the number of pauses written. */
function write(file: string, { round, pauses }: Pick<Shape, 'round' | 'pauses'>, bytes: number, most = Infinity) {
  const handle = fs.openSync(file, 'w');
  let rounds = 0;
  for (let written = 0; written < bytes && rounds * pauses < most;) written += fs.writeSync(handle, round(rounds++));
  fs.closeSync(handle);
  return rounds * pauses;
}

const libraryOf = (checkout: string) => path.resolve(checkout, 'dist/index.js');

/** For each version, in turns, so that the machine's other work weighs on all alike. */
async function cpuSeconds(checkouts: readonly string[], input: string, pauses: number): Promise<number[][]> {
  const times = checkouts.map((): number[] => []);
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    for (const [index, checkout] of checkouts.entries()) {
      const library = createRequire(__filename)(libraryOf(checkout)) as { execute: typeof execute };
      const before = process.cpuUsage();
      const run = await library.execute({ input });
      const { user, system } = process.cpuUsage(before);
      if (run.totals.pauses.count !== pauses) throw new Error(`Read ${run.totals.pauses.count} of ${pauses} pauses.`);
      times[index].push((user + system) / 1e6);
    }
  }
  return times;
}

async function speedRows(shape: Shape, file: string, baseline?: string): Promise<BenchRow[]> {
  const { name, atLeast } = shape;
  const [small] = (await cpuSeconds(['.'], file, write(file, shape, SMALL_BYTES))).map(median);
  const pauses = write(file, shape, 10 * SMALL_BYTES);
  const [turns, baselineTurns = []] = await cpuSeconds(baseline ? ['.', baseline] : ['.'], file, pauses);
  const large = median(turns);
  // The machine's speed drifts, so each turn is held against the one next to it.
  const ratios = baselineTurns.map((seconds, turn) => seconds / turns[turn]);
  const megabytes = fs.statSync(file).size / MB;
  const detail = `${Math.round(megabytes)} MB, ${pauses} pauses, CPU time`;
  return [
    { name, value: megabytes / large, unit: 'MB/s', atLeast, detail },
    { name: `${name}: time for ten times the log`, value: large / small, unit: 'x', atMost: 12 },
    ...(baseline ? [{ name: `${name}: speed / the baseline's`, value: median(ratios), unit: 'x', atLeast: 0.9 }] : []),
  ];
}

/** Of the command line, whose worker reads the log and hands the Run over. */
function memoryRow(file: string): BenchRow {
  const line = (id: number) =>
    `[${(1 + id / 100).toFixed(3)}s][info][gc] GC(${id}) Pause Young (Normal) (G1 Evacuation Pause) 60M->10M(256M) 1.${100 + (id % 811)}ms\n`;
  const pauses = 10_000;
  const round = (index: number) => Array.from({ length: pauses }, (_, row) => line(index * pauses + row)).join('');
  write(file, { round, pauses }, Infinity, MANY_PAUSES);
  const report = `data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))`;
  const output = execFileSync(process.execPath, ['--import', report, 'dist/cli.js', 'analyze', file, '--json'], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
  if (!output.includes(`"count": ${MANY_PAUSES}`)) throw new Error('Not every pause was read.');
  const value = (Number(output.trimEnd().split('\n').at(-1)) * KB) / MB;
  return { name: 'peak memory of `gclens analyze` for ten million pauses', value, unit: 'MB', atMost: 830 };
}

export default async function (): Promise<BenchRow[]> {
  const detailed = jvm('gc*,safepoint', /^(?!.*gc,heap,region)/);
  const shapes = [jvm('gc', /\[gc *\]/), detailed, jvm('gc*,gc+heap+region=trace', /./)];
  shapes.push(v8('--trace-gc', / -> \d.* MB/), v8('--trace-gc-verbose', /./), go());
  shapes.push(wrapped(detailed, 'Docker'), wrapped(detailed, 'Kubernetes'));
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-'));
  const file = path.join(folder, 'gc.log');
  const rows: BenchRow[] = [];
  try {
    for (const shape of shapes) rows.push(...(await speedRows(shape, file, process.env.GCLENS_BASELINE)));
    rows.push(memoryRow(file));
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
  return rows;
}
