/** Commands, notifications and progress. Invariant: text from a file is shown as it is, never as a link or an icon. */
import * as vscode from 'vscode';
import { CancelledError } from '../collector/engine/client';
import { formatProblem, toProblem } from '../collector/run/failures';
import type { Progress } from '../collector/run/request';
import { inert } from './text';

export function showFailure(error: unknown): void {
  if (!(error instanceof CancelledError)) void vscode.window.showErrorMessage(inert(formatProblem(toProblem(error))));
}

/** Registers a command whose failures are shown in GC Lens's own words. */
export function command<Args extends unknown[]>(id: string, handler: (...args: Args) => unknown): vscode.Disposable {
  return vscode.commands.registerCommand(id, async (...args: Args) => {
    try {
      await handler(...args);
    } catch (error) {
      showFailure(error);
    }
  });
}

/** Gives the button that was chosen, if any. */
export async function inform<Button extends string>(text: string, ...buttons: Button[]): Promise<Button | undefined> {
  return vscode.window.showInformationMessage(inert(text), ...buttons);
}

/** Runs a task under a notification with a Cancel button. */
export async function withCancellableProgress<Result>(
  title: string,
  task: (report: (progress: Progress) => void, token: vscode.CancellationToken) => Promise<Result>,
): Promise<Result> {
  const options = { location: vscode.ProgressLocation.Notification, title: inert(title), cancellable: true };
  return vscode.window.withProgress(options, (bar, token) => {
    let shown = 0;
    return task(({ text, share = shown }) => {
      bar.report({ message: inert(text), increment: share > shown ? 100 * (share - shown) : undefined });
      shown = Math.max(shown, share);
    }, token);
  });
}
