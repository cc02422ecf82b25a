/**
 * One profiled command: how to start it, and afterwards its Run. A command that no profiler recognizes may be a script
 * that starts any runtime, so all of them listen. Invariant: neither the command nor its environment reaches the Run.
 */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { InputError } from '../../run/errors';
import type { Run } from '../../run/run';
import { type Launch, type ProfiledProcess, type Profiler, programName } from './profiler';

/** What a shell gives for a hang-up, Ctrl-C, a closed pipe and `kill`: the usual ends of a server or a pipeline. */
const ASKED_TO_STOP = [129, 130, 141, 143];

const weightOf = ({ run }: ProfiledProcess): number => run.totals.allocations.bytes ?? 0;

export class ProfilingSession {
  readonly launch: Launch;
  private readonly profilers: readonly Profiler[];
  private readonly scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-profile-'));

  /** Call `dispose` in the end. */
  constructor(profilers: readonly Profiler[], command: Launch) {
    const recognizing = profilers.filter((profiler) => profiler.recognizes(programName(command.executable)));
    this.profilers = recognizing.length > 0 ? recognizing : profilers;
    try {
      this.launch = this.profilers.reduce((launch, profiler, index) => {
        fs.mkdirSync(this.scratchOf(index));
        return profiler.prepare(launch, this.scratchOf(index));
      }, command);
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** The processes by name, the busiest first and launchers last. `out` is where their Run will be saved. */
  async collect(out: string, exitStatus = 0): Promise<Map<string, Run>> {
    const request = { input: out, workspaceRoots: [this.launch.folder] };
    const warnings: string[] = [];
    const processes: ProfiledProcess[] = [];
    for (const [index, profiler] of this.profilers.entries()) {
      processes.push(...(await profiler.collect(this.scratchOf(index), request, (text) => warnings.push(text))));
    }
    if (processes.length === 0) {
      const cause = warnings.join(' ') || 'The command ran no Java or Node program.';
      throw new InputError(`There is no profile. ${cause}`);
    }
    processes.sort((a, b) => Number(a.isLauncher) - Number(b.isLauncher) || weightOf(b) - weightOf(a));

    const failure = exitStatus !== 0 && !ASKED_TO_STOP.includes(exitStatus) && { exitStatus };
    const runs = new Map<string, Run>();
    for (const { name: stem, run } of processes) {
      let name = stem;
      for (let count = 2; runs.has(name); count++) name = `${stem} (${count})`;
      const allWarnings = [...new Set([...run.warnings, ...warnings])];
      runs.set(name, { ...run, ...failure, request, input: { ...run.input, name }, warnings: allWarnings });
    }
    return runs;
  }

  dispose(): void {
    fs.rmSync(this.scratch, { recursive: true, force: true });
  }

  private scratchOf(index: number): string {
    return path.join(this.scratch, String(index));
  }
}
