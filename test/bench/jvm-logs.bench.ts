/** How fast the logs of Java 8 and of OpenJ9 are read, from the file to the finished Run. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { findFormat } from '../../collector/engine/formats';
import { openInput, UNHEARD } from '../../collector/files/input/open';
import { readLog } from '../../collector/measurement/logs/read-log';
import { MB } from '../../collector/run/units';
import { FORMS } from '../measurement/jvm/forms';
import { type BenchRow, median } from './bench';

const SIZE_BYTES = 40 * MB;
const REPEATS = 7;
const START_MS = Date.parse('2020-05-01T10:00:00Z');

const dateOf = (second: number) => new Date(START_MS + 1000 * second).toISOString().slice(0, -'.000Z'.length);
const stamp = (second: number) => `${dateOf(second)}.000+0000: ${second}.000: `;
const TIMES = '[Times: user=0.03 sys=0.00, real=0.01 secs] ';

/** Each gives the text of one pause. */
const SHAPES: Record<string, (second: number) => string> = {
  'Java 8, `-verbose:gc`': (second) =>
    `${second}.000: [GC (Allocation Failure)  917024K->113057K(2083008K), 0.0144346 secs]`,
  'Java 8, Parallel with details': (second) =>
    `${stamp(second)}[GC (Allocation Failure) [PSYoungGen: 614400K->81920K(716800K)] 814400K->284800K(2355200K), 0.0120000 secs] ${TIMES}`,
  'Java 8, CMS with ages and stopped time': (second) =>
    [
      `${stamp(second)}[GC (Allocation Failure) ${stamp(second)}[ParNew`,
      'Desired survivor size 33554432 bytes, new threshold 6 (max 6)',
      ...[1, 2, 3].map((age) => `- age   ${age}:    1234568 bytes,    ${age}234568 total`),
      `: 614400K->61440K(691200K), 0.0140000 secs] 814400K->262400K(2457600K), 0.0150000 secs] ${TIMES}`,
      `${stamp(second).replaceAll('.000', '.016')}Total time for which application threads were stopped: 0.0160000 seconds, Stopping threads took: 0.0001000 seconds`,
    ].join('\n'),
  'Java 8, G1 with details': (second) =>
    [
      `${stamp(second)}[GC pause (G1 Evacuation Pause) (young), 0.0080000 secs]`,
      '   [Parallel Time: 7.0 ms, GC Workers: 4]',
      ...['GC Worker Start', 'Ext Root Scanning', 'Update RS', 'Scan RS', 'Object Copy', 'Termination'].map(
        (name) => `      [${name} (ms): Min: 0.1, Avg: 0.2, Max: 0.3, Diff: 0.2, Sum: 0.8]`,
      ),
      ...['Code Root Fixup', 'Clear CT', 'Other'].map((name) => `   [${name}: 0.1 ms]`),
      ...['Choose CSet', 'Ref Proc', 'Ref Enq', 'Free CSet'].map((name) => `      [${name}: 0.0 ms]`),
      '   [Eden: 24.0M(24.0M)->0.0B(20.0M) Survivors: 0.0B->3072.0K Heap: 24.0M(256.0M)->6144.0K(256.0M)]',
      ` ${TIMES}`,
    ].join('\n'),
  'OpenJ9, gencon': (second) =>
    FORMS.openj9['a scavenge'].lines.join('\n').replaceAll('2020-05-01T10:00:01', dateOf(second)),
};

/** Gives the number of pauses written. */
function write(file: string, shape: (second: number) => string): number {
  const texts = [];
  for (let bytes = 0; bytes < SIZE_BYTES; bytes += texts[texts.length - 1].length) texts.push(shape(texts.length + 1));
  fs.writeFileSync(file, `${texts.join('\n')}\n`);
  return texts.length;
}

async function cpuSeconds(input: string, pauses: number): Promise<number> {
  const before = process.cpuUsage();
  const { format, file } = await findFormat(await openInput(input, UNHEARD));
  const { totals, warnings } = await readLog(format, file, { input }, { listener: UNHEARD });
  const { user, system } = process.cpuUsage(before);
  if (totals.pauses.count !== pauses || warnings.length > 0)
    throw new Error(`Read ${totals.pauses.count} of ${pauses} pauses. ${warnings.join(' ')}`);
  return (user + system) / 1e6;
}

export default async function (): Promise<BenchRow[]> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-'));
  const file = path.join(folder, 'gc.log');
  const rows: BenchRow[] = [];
  try {
    for (const [name, shape] of Object.entries(SHAPES)) {
      const pauses = write(file, shape);
      const seconds = [];
      while (seconds.length < REPEATS) seconds.push(await cpuSeconds(file, pauses));
      const megabytes = fs.statSync(file).size / MB;
      const detail = `${Math.round(megabytes)} MB, ${pauses} pauses, CPU time`;
      rows.push({ name, value: megabytes / median(seconds), unit: 'MB/s', atLeast: 30, detail });
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
  return rows;
}
