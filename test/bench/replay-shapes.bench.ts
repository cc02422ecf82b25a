/** Whether replay stays near linear when a program's only way into a structure keeps moving. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { startRun } from '../../collector/engine/client';
import { SHAPES } from '../simulation/replay/shapes';
import type { BenchRow } from './bench';

const SMALL_NODES = 20_000;

async function cpuSeconds(file: string, lines: Iterable<string>, nodes: number): Promise<number> {
  fs.writeFileSync(file, `${['gctrace 1', ...lines].join('\n')}\n`);
  const before = process.cpuUsage();
  const { totals, errors } = await startRun({ input: file }).result;
  const { user, system } = process.cpuUsage(before);
  if (totals.live.objects !== nodes) throw new Error(errors[0]?.message ?? `${totals.live.objects} objects were left.`);
  return (user + system) / 1e6;
}

export default async function (): Promise<BenchRow[]> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-bench-'));
  const file = path.join(folder, 'shape.gctrace');
  const rows: BenchRow[] = [];
  try {
    for (const [name, shape] of Object.entries(SHAPES)) {
      const small = await cpuSeconds(file, shape(SMALL_NODES), SMALL_NODES);
      const large = await cpuSeconds(file, shape(10 * SMALL_NODES), 10 * SMALL_NODES);
      const detail = `${small.toFixed(2)} s of CPU for 20,000 nodes, ${large.toFixed(2)} s for 200,000, start-up included`;
      rows.push({ name: `time for ten times the nodes: ${name}`, value: large / small, unit: 'x', atMost: 12, detail });
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
  return rows;
}
