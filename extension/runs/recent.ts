/** The latest runs of this workspace, kept as `.gcrun` files in the extension's own storage. */
import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { verdictOf } from '../../collector/analysis/verdict';
import { saveRun } from '../../collector/files/gcrun/gcrun';
import { formatProblem, toProblem } from '../../collector/run/failures';
import type { Run } from '../../collector/run/run';
import { changesOf, outcomeOf, titleOf } from './describe';

const MAX_RUNS = 20;
const KEY = 'recentRuns';

export interface RecentRun {
  readonly file: string;
  readonly title: string;
  readonly summary: string;
  /** The input's path and the verdict. Absent in what older versions kept. */
  readonly detail?: string;
  readonly status: Run['status'];
  readonly endedAtMs: number;
}

export class RecentRuns {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly output: vscode.OutputChannel,
  ) {}

  /** Newest first. */
  get all(): readonly RecentRun[] {
    return this.context.workspaceState.get(KEY, []);
  }

  /** Where a run is or would be kept. A repeat replaces the run that it repeats. */
  fileFor({ request, input, collector, status }: Run): string {
    const folder = (this.context.storageUri ?? this.context.globalStorageUri).fsPath;
    const hash = createHash('sha256').update(JSON.stringify([request.input, input, collector, status]));
    return path.join(folder, 'runs', `${hash.digest('hex').slice(0, 16)}.gcrun`);
  }

  /** Gives the file that holds the run, unless it could not be written. */
  async add(run: Run): Promise<string | undefined> {
    const file = this.fileFor(run);
    try {
      await fs.mkdir(path.dirname(file), { recursive: true });
      await saveRun(run, file);
    } catch (error) {
      this.output.appendLine(`${titleOf(run)} is not kept among the recent runs. ${formatProblem(toProblem(error))}`);
      return undefined;
    }
    const entry = {
      file,
      title: titleOf(run),
      summary: [changesOf(run), outcomeOf(run)].filter(Boolean).join(' · '),
      detail: `${run.request.input}\n${verdictOf(run).text}`,
      status: run.status,
      endedAtMs: Date.now(),
    };
    await this.keepOnly([entry, ...this.all.filter((other) => other.file !== file)].slice(0, MAX_RUNS));
    return file;
  }

  async keepOnly(runs: readonly RecentRun[]): Promise<void> {
    const dropped = this.all.filter(({ file }) => !runs.some((kept) => kept.file === file));
    await this.context.workspaceState.update(KEY, runs);
    this.changed.fire();
    await Promise.allSettled(dropped.map(({ file }) => fs.rm(file)));
  }
}
