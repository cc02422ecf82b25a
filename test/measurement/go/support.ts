import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { execute } from '../../../collector/engine/execute';
import { checkConsistency } from '../../../collector/files/gcrun/consistency';
import type { Run } from '../../../collector/run/run';

export const fixture = (name: string) => path.resolve(__dirname, '../../fixtures/go', name);
export const unpacked = (name: string) => gunzipSync(fs.readFileSync(fixture(name)));
export const readJson = (file: string) => JSON.parse(fs.readFileSync(file, 'utf8'));

export async function open([input, ...companions]: readonly string[], ...workspaceRoots: string[]) {
  const run = await execute({ input, companions, workspaceRoots });
  checkConsistency(run);
  return run;
}

export const placeOf = ({ sites }: Run, site: number) => `${sites?.[site].file}:${sites?.[site].line}`;

export function cyclesByLine(run: Run) {
  const counts: Record<string, number> = {};
  const { triggerSite, kind, kindNames } = run.pauses as NonNullable<Run['pauses']>;
  triggerSite?.forEach((site, pause) => {
    if (kindNames[kind[pause]] === 'Sweep termination')
      counts[placeOf(run, site)] = (counts[placeOf(run, site)] ?? 0) + 1;
  });
  return counts;
}

export const leaksOf = ({ findings }: Run) =>
  findings.filter(({ kind }) => kind === 'growing-live-set').map(({ file, line }) => `${file}:${line}`);
