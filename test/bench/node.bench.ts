/** Profiles three packages on the real V8, against plain runs; and opens a large heap snapshot. */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { execute } from '../../collector/engine/execute';
import { packageFile } from '../../collector/package-file';
import { formatBytes, MB } from '../../collector/run/units';
import { type BenchRow, median } from './bench';

const NODE = process.env.GCLENS_TEST_NODE ?? process.execPath;
const CLI = packageFile('dist/cli.js');
/** Enough that starting Node is a small part of the plain run. */
const ROUNDS = { acorn: 80, 'magic-string': 60, sucrase: 100 };
const REPEATS = 3;
/** Some 200 MB. Five times as many make the 1 GB of the target. */
const SNAPSHOT_ROWS = Number(process.env.GCLENS_SNAPSHOT_ROWS ?? 550_000);

const fixture = (name: string) => packageFile(`test/fixtures/recorder/${name}.cjs`);

async function profiled(name: string, rounds: number, folder: string): Promise<BenchRow[]> {
  const [times, out, log] = ['times', 'out.gcrun', 'gc.log'].map((file) => path.join(folder, file));
  const work = ['--require', fixture('cpu-time'), fixture('package-work'), name, 'acorn', String(rounds)];
  // The probe's exit handler runs first, so this counts all that it does, on every thread.
  const cpuMs = (executable: string, ...args: string[]) => {
    fs.writeFileSync(times, '');
    fs.writeFileSync(log, execFileSync(executable, args, { env: { ...process.env, CPU_TIME_FILE: times } }));
    return Number(fs.readFileSync(times, 'utf8'));
  };
  const trials = [];
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const wholeMs = cpuMs(process.execPath, CLI, 'profile', '--out', out, '--', NODE, ...work);
    const { counters, totals } = await execute({ input: out });
    const snapshotMs = counters.find(({ key }) => key === 'snapshotCpuMs')?.value ?? 0;
    const plainMs = cpuMs(NODE, '--trace-gc', ...work);
    const logged = (await execute({ input: log })).totals.allocations.bytes;
    trials.push({
      plainMs,
      snapshotMs,
      ratio: (wholeMs - snapshotMs) / plainMs,
      sampled: totals.allocations.bytes,
      logged,
    });
  }
  const of = (key: string) => median(trials.map((trial) => trial[key]));
  return [
    {
      name: `CPU time of profiling ${name}`,
      value: of('ratio'),
      unit: 'x',
      atMost: 1.3,
      detail: `plain ${Math.round(of('plainMs'))} ms; the closing snapshot ${Math.round(of('snapshotMs'))} ms more`,
    },
    {
      name: `Bytes allocated by ${name}, off those of a plain run's --trace-gc`,
      value: 100 * Math.abs(of('sampled') / of('logged') - 1),
      unit: '%',
      atMost: 15,
      detail: `${formatBytes(of('sampled'))} against ${formatBytes(of('logged'))}`,
    },
  ];
}

function snapshotMemory(folder: string): BenchRow {
  const file = path.join(folder, 'large.heapsnapshot');
  const write = `globalThis.rows = new Map();
    for (let n = 0; n < ${SNAPSHOT_ROWS}; n++) rows.set('row' + n, { n, tags: [n, 'tag' + n], last: rows.get('row' + (n >> 1)) });
    require('v8').writeHeapSnapshot(process.argv[1]);`;
  execFileSync(NODE, ['-e', write, file]);
  const read = `require(process.argv[1]).startRun({ input: process.argv[2] }).result.then(({ totals }) =>
    console.log(JSON.stringify({ ...process.resourceUsage(), ...totals.live })));`;
  const usage = JSON.parse(String(execFileSync(process.execPath, ['-e', read, packageFile('dist/index.js'), file])));
  const { size } = fs.statSync(file);
  const seconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  return {
    name: "Peak memory of opening a heap snapshot, over the file's size",
    value: (usage.maxRSS * 1024) / size,
    unit: 'x',
    atMost: 3,
    detail: `${formatBytes(size)}, ${usage.objects} objects, ${Math.round(size / MB / seconds)} MB a CPU second`,
  };
}

export default async function (): Promise<BenchRow[]> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-bench-'));
  try {
    const rows: BenchRow[] = [];
    for (const [name, rounds] of Object.entries(ROUNDS)) rows.push(...(await profiled(name, rounds, folder)));
    return [...rows, snapshotMemory(folder)];
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
