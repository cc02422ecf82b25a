/** What the findings add to the reading of a large JVM log. Every rule on its pauses has work to do. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { verdictOf } from '../../collector/analysis/verdict';
import { diagnose } from '../../collector/engine/diagnose';
import { UNHEARD, openInput } from '../../collector/files/input/open';
import { readLog } from '../../collector/measurement/logs/read-log';
import { UNIFIED_LOG } from '../../collector/measurement/jvm/unified';
import { MB } from '../../collector/run/units';
import { type BenchRow, median } from './bench';

const LOG_BYTES = 100 * MB;
const REPEATS = 3;
const NAMES = [
  'Young (Normal) (G1 Evacuation Pause)',
  'Young (Concurrent Start) (G1 Humongous Allocation)',
  'Remark',
  'Young (Mixed) (G1 Evacuation Pause) (Evacuation Failure)',
  'Full (G1 Compaction Pause)',
  'Young (Concurrent Start) (Metadata GC Threshold)',
  'Full (System.gc())',
];

/** The lines of one pause, with as few others as each set of flags allows: the most pauses for the bytes. */
const SHAPES: Record<string, (stamp: string, id: number, pause: string) => string> = {
  gc: (stamp, _, pause) => `${stamp}[gc] ${pause}\n`,
  'gc,gc+cpu,safepoint': (stamp, id, pause) =>
    `${stamp}[gc] ${pause}\n${stamp}[gc,cpu] GC(${id}) User=0.00s Sys=0.00s Real=0.04s\n` +
    `${stamp}[safepoint] Safepoint "G1CollectForAllocation", Time since last: 1000 ns, Reaching safepoint: 9000000 ns, At safepoint: 40000000 ns, Total: 49000000 ns\n`,
};

function write(file: string, shape: (typeof SHAPES)[string]): void {
  const lines = ['[0.001s][info][gc] Using G1\n'];
  for (let id = 0, bytes = 0; bytes < LOG_BYTES; id++) {
    const left = 100 + (id >> 12) + 40 * (id % NAMES.length < 4 ? id % NAMES.length : 0);
    const pause = `GC(${id}) Pause ${NAMES[id % NAMES.length]} ${left + 200}M->${left}M(2048M) 40.000ms`;
    bytes += lines[lines.push(shape(`[${((id + 1) / 10).toFixed(3)}s][info]`, id, pause)) - 1].length;
  }
  fs.writeFileSync(file, lines.join(''));
}

async function cpuMs<Result>(task: () => Result | Promise<Result>): Promise<[Result, number]> {
  const before = process.cpuUsage();
  const result = await task();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1000];
}

export default async function (): Promise<BenchRow[]> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-'));
  const file = path.join(folder, 'gc.log');
  const rows: BenchRow[] = [];
  try {
    for (const [flags, shape] of Object.entries(SHAPES)) {
      write(file, shape);
      const ratios = [];
      let detail = '';
      for (let repeat = 0; repeat < REPEATS; repeat++) {
        const [run, readMs] = await cpuMs(async () =>
          readLog(UNIFIED_LOG, await openInput(file, UNHEARD), { input: file }, { listener: UNHEARD }),
        );
        const [diagnosed, findMs] = await cpuMs(() => diagnose(run));
        if (verdictOf(diagnosed).finding === undefined) throw new Error('The log gave no finding.');
        ratios.push(findMs / readMs);
        detail = `100 MB, ${run.totals.pauses.count} pauses, ${diagnosed.findings.length} findings, CPU time`;
      }
      rows.push({
        name: `findings against reading, \`-Xlog:${flags}\``,
        value: median(ratios),
        unit: 'x',
        atMost: 0.2,
        detail,
      });
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
  return rows;
}
