/** Records three packages at work on acorn's source: what the trace has of their results, and what recording costs. */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { deserialize } from 'node:v8';
import { packageFile } from '../../collector/package-file';
import { formatBytes } from '../../collector/run/units';
import { reachable, readTrace, referencesFound, type TraceObject } from '../simulation/recorder/trace-graph';
import type { BenchRow } from './bench';

/** Enough that starting Node is a small part of the plain run. */
const ROUNDS = '20';
const CLI = packageFile('dist/cli.js');

const fixture = (name: string) => packageFile(`test/fixtures/recorder/${name}.cjs`);
const work = (name: string, ...args: string[]) => [fixture('package-work'), name, 'acorn', ...args];
const recorded = (name: string, trace: string, ...args: string[]) => [
  CLI,
  'record',
  '--include',
  name,
  '--out',
  trace,
  process.execPath,
  ...work(name, ...args),
];

function coverage(name: string, folder: string): BenchRow {
  const [trace, resultFile] = ['one.gctrace', 'result'].map((file) => path.join(folder, file));
  const [expected, result] = [work(name, '1', resultFile), recorded(name, trace, '1', resultFile)].map((args) => {
    execFileSync(process.execPath, args);
    return deserialize(fs.readFileSync(resultFile));
  });
  if (!isDeepStrictEqual(result, expected)) throw new Error(`Recording changed the result of ${name}.`);
  const { live } = JSON.parse(String(execFileSync(process.execPath, [CLI, 'analyze', trace, '--verify', '--json'])));
  const { roots, variables } = readTrace(trace);
  if (live.objects !== reachable(roots).filter(({ site }) => site).length)
    throw new Error('The replayed heap differs.');
  const { found, all } = referencesFound(result[0], variables.at(-1)?.slots[1]?.slots[0] as TraceObject);
  return {
    name: `References of ${name}'s result in the trace`,
    value: (100 * found) / all,
    unit: '%',
    atLeast: 98,
    detail: `${found} of ${all}`,
  };
}

/** Counts every thread of both processes. */
function cost(name: string, folder: string): BenchRow {
  const [times, trace] = ['times', 'many.gctrace'].map((file) => path.join(folder, file));
  const env = {
    ...process.env,
    CPU_TIME_FILE: times,
    NODE_OPTIONS: `--require ${JSON.stringify(fixture('cpu-time'))}`,
  };
  const [[plain], [program, rooting]] = [work(name, ROUNDS), recorded(name, trace, ROUNDS)].map((args) => {
    fs.writeFileSync(times, '');
    execFileSync(process.execPath, args, { env });
    return fs.readFileSync(times, 'utf8').trim().split('\n').map(Number);
  });
  const parts = `the program ${(program / plain).toFixed(1)}x, writing the trace ${(rooting / plain).toFixed(1)}x`;
  return {
    name: `CPU time of recording ${name}`,
    value: (program + rooting) / plain,
    unit: 'x',
    atMost: 10,
    detail: `${parts}; plain ${Math.round(plain)} ms; ${formatBytes(fs.statSync(trace).size)} of trace`,
  };
}

export default async function (): Promise<BenchRow[]> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-bench-'));
  try {
    return ['acorn', 'magic-string', 'sucrase'].flatMap((name) => [coverage(name, folder), cost(name, folder)]);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
