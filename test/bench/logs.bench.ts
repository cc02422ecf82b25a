/** How fast JVM logs are read, from the file to the finished Run, and whether that is linear in their length. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { detectFormat } from '../../collector/engine/formats';
import { openInput, UNHEARD } from '../../collector/files/input/open';
import { readLog } from '../../collector/measurement/logs/read-log';
import { MB } from '../../collector/run/units';
import { type BenchRow, median } from './bench';

const SMALL_BYTES = 10 * MB;
const REPEATS = 3;

/** The sample's lines, as these flags would have logged them. */
const SHAPES: Record<string, (line: string) => boolean> = {
  gc: (line) => /\[gc *\]/.test(line),
  'gc*,safepoint': (line) => !line.includes('gc,heap,region'),
  'gc*,gc+heap+region=trace': () => true,
};

/** Repeats the collections with rising times and ids. Gives the number of pauses written. */
function write(file: string, lines: readonly string[], bytes: number): number {
  const text = `${lines.join('\n').replaceAll(/^\[[^\]]*\]/gm, '')}\n`;
  const handle = fs.openSync(file, 'w');
  let round = 0;
  for (let written = 0; written < bytes; round++) {
    const later = text
      .replaceAll(/^\[(\d+)\./gm, (_, seconds) => `[${Number(seconds) + 10 * round}.`)
      .replaceAll(/GC\((\d+)\)/g, (_, id) => `GC(${Number(id) + 100 * round})`);
    written += fs.writeSync(handle, later);
  }
  fs.closeSync(handle);
  return round * lines.filter((line) => /\) Pause .*ms$/.test(line)).length;
}

async function cpuSeconds(file: string, pauses: number): Promise<number> {
  const times = [];
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const before = process.cpuUsage();
    const input = await openInput(file, UNHEARD);
    const run = await readLog(detectFormat(input), input, { input: file }, { listener: UNHEARD });
    const { user, system } = process.cpuUsage(before);
    if (run.totals.pauses.count !== pauses) throw new Error(`Read ${run.totals.pauses.count} of ${pauses} pauses.`);
    times.push((user + system) / 1e6);
  }
  return median(times);
}

export default async function (): Promise<BenchRow[]> {
  const sample = fs.readFileSync('samples/logs/jvm-g1.log', 'utf8').split('\n');
  const collections = sample.filter((line) => /GC\(\d|Safepoint/.test(line));
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-'));
  const file = path.join(folder, 'gc.log');
  const rows: BenchRow[] = [];
  try {
    for (const [flags, keeps] of Object.entries(SHAPES)) {
      const lines = collections.filter(keeps);
      const small = await cpuSeconds(file, write(file, lines, SMALL_BYTES));
      const pauses = write(file, lines, 10 * SMALL_BYTES);
      const large = await cpuSeconds(file, pauses);
      const megabytes = fs.statSync(file).size / MB;
      const detail = `${Math.round(megabytes)} MB, ${pauses} pauses, CPU time`;
      rows.push(
        { name: `JVM log, \`-Xlog:${flags}\``, value: megabytes / large, unit: 'MB/s', atLeast: 50, detail },
        { name: `time for ten times the log, \`-Xlog:${flags}\``, value: large / small, unit: 'x', atMost: 12 },
      );
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
  return rows;
}
