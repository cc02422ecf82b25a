/**
 * Decides whether code may run. Invariant: no file makes that decision. A saved run may name any script as its input or
 * collector, so a script runs only if the user chose it in this window, or it is a workload, mutator or collector of the
 * trusted workspace.
 */
import path from 'node:path';
import * as vscode from 'vscode';
import type { RunRequest } from '../../collector/run/request';
import { isScript } from '../../collector/simulation/program-files';
import { findBuiltin } from '../../collector/simulation/workload/builtins';
import { inform } from '../feedback';
import { workspaceRoots } from '../files';

/** What was written to be run by GC Lens. */
export const PROGRAM = /\.(workload\.[cm]?[jt]s|rkt)$/i;

export const COLLECTOR = /\.collector\.[cm]?[jt]s$/i;

const chosen = new Set<string>();

export function isBuiltin(input: string): boolean {
  return findBuiltin(input) !== undefined;
}

/** Notes that the user has asked for this very file to run. */
export function allowToRun(file: string): void {
  chosen.add(file);
}

/** A sentence, or nothing if the input or collector is data, is built in or may run. */
export function whyNotRunnable(input = ''): string | undefined {
  if (!isScript(input) || isBuiltin(input)) return undefined;
  const name = path.basename(input);
  if (!vscode.workspace.isTrusted) return `${name} is a program, and running it needs Workspace Trust.`;
  const inWorkspace = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(path.resolve(input))) !== undefined;
  if (chosen.has(input) || (inWorkspace && (PROGRAM.test(input) || COLLECTOR.test(input)))) return undefined;
  if (COLLECTOR.test(input))
    return `${name} is not a collector of this workspace. To run it, open it and use its CodeLens.`;
  return `${name} is a program, but not a workload of this workspace. To run it, use "GC Lens: Run Workload…".`;
}

/** The request with what this window has to say: its trust, its folders and its settings. */
export function authorized(request: RunRequest): RunRequest {
  return {
    ...request,
    trusted:
      vscode.workspace.isTrusted && (whyNotRunnable(request.input) ?? whyNotRunnable(request.collector)) === undefined,
    workspaceRoots: workspaceRoots(),
    tickRateMHz: vscode.workspace.getConfiguration('gclens').get<number | null>('tickRateMHz') ?? undefined,
  };
}

/** Whether the workspace is trusted; if not, says so. `what` starts a sentence: `Running a workload`. */
export async function requireTrust(what: string): Promise<boolean> {
  if (vscode.workspace.isTrusted) return true;
  const text = `${what} needs Workspace Trust. Traces, logs, saved runs and the built-in workloads open without it.`;
  if (await inform(text, 'Manage Workspace Trust')) await vscode.commands.executeCommand('workbench.trust.manage');
  return false;
}
