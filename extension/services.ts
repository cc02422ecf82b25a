/** What the core of the extension offers to the features that are built on it. */
import type * as vscode from 'vscode';
import type { SourceLocation } from '../collector/run/errors';
import type { RunRequest } from '../collector/run/request';
import type { Run } from '../collector/run/run';

export interface Services {
  readonly output: vscode.OutputChannel;
  /** The Run of the panel that was used last. */
  currentRun(): Run | undefined;
  /** Starts a run in a panel of its own. */
  showRun(request: RunRequest): void;
  /** Opens a trace, a log or a saved run in the analysis editor. */
  openFile(uri: vscode.Uri): Promise<void>;
  /** Opens a line beside the active panel, asking for the file if it cannot be found. */
  openSource(location: SourceLocation): Promise<void>;
  /** Asks for a program: gives the name of a built-in workload, or a path. */
  pickInput(): Promise<string | undefined>;
}
