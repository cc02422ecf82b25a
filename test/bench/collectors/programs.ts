/** The programs that the collector benchmarks time. Each run is a fresh process that prints one JSON object. */
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { packageFile } from '../../../collector/package-file';
import type { OptionValues } from '../../../collector/run/options';

/** The part of the command line's summary that is used here. The baseline and Boehm give only the first two. */
export interface Outcome {
  elapsedMs: number;
  result: unknown;
  pauses: { p99Ms: number; totalWork: number; maxWork: number; byKind: { kind: string; count: number }[] };
  memory: { peakReservedBytes: number; meanUtilization: number };
  /** From the start of the process to its end. */
  processMs: number;
}

export type Program = () => Outcome;

const program =
  (command: string, ...args: string[]): Program =>
  () => {
    const startMs = performance.now();
    const output = execFileSync(command, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });
    return { ...JSON.parse(output), processMs: performance.now() - startMs };
  };

const flags = (flag: string, values: OptionValues) =>
  Object.entries(values).flatMap(([name, value]) => [flag, `${name}=${value}`]);

export function gclens(workload: string, collector: string, options: OptionValues = {}, args: OptionValues = {}) {
  const rest = ['--collector', collector, ...flags('--set', options), ...flags('--arg', args), '--json'];
  return program(process.execPath, packageFile('dist/cli.js'), 'run', workload, ...rest);
}

/** A built-in workload's file at another path, where it is a user's and so runs with every check. */
export function copyOf(workload: string) {
  const copy = packageFile(`.cache/${workload}.workload.ts`);
  fs.copyFileSync(packageFile(`samples/workloads/${workload}.workload.ts`), copy);
  return copy;
}

export const baseline = program(process.execPath, packageFile('test/bench/collectors/baseline.mjs'));

/** Nothing where there is no C compiler or no libgc-dev. */
export function boehm() {
  const binary = packageFile('.cache/gcbench-boehm');
  const { status } = spawnSync('cc', ['-O2', '-o', binary, packageFile('test/bench/collectors/gcbench.c'), '-lgc']);
  return status === 0 ? program(binary) : undefined;
}
