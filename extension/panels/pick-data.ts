/** Asks for a file to analyse, offering first those of the workspace that look like one. */
import path from 'node:path';
import * as vscode from 'vscode';
import { findInWorkspace } from '../files';
import { inert } from '../text';

const TITLE = 'Open a recording, a profile, a GC log, a trace or a saved run';
/** Only a guess, by name: the format is told from the content once a file is chosen. */
const LIKELY_FILES = `**/{${[
  ...['jfr', 'gcrun', 'gctrace', 'mtrace', 'heapprofile', 'heapsnapshot', 'pprof', 'pb.gz'].map(
    (ending) => `*.${ending}`,
  ),
  ...['*[gG][cC]*.log', '*[gG][cC]*.log.gz', 'logs/*.log', 'heaptrack.*', 'traces/*.zst', 'trace.out'],
].join(',')}}`;

const browse = async (): Promise<vscode.Uri[] | undefined> =>
  vscode.window.showOpenDialog({ title: TITLE, canSelectMany: true });

export async function pickData(): Promise<vscode.Uri[] | undefined> {
  const found = await findInWorkspace(LIKELY_FILES);
  if (found.length === 0) return browse();
  const items = found.map((file) => ({
    uri: vscode.Uri.file(file),
    label: inert(path.basename(file)),
    description: inert(path.dirname(vscode.workspace.asRelativePath(file)).replace(/^\.$/, '')),
  }));
  const chosen = await vscode.window.showQuickPick<vscode.QuickPickItem & { uri?: vscode.Uri }>(
    [
      ...items,
      { label: 'Browse…', description: 'Any file on disk, or several that belong together', alwaysShow: true },
    ],
    { placeHolder: TITLE, matchOnDescription: true },
  );
  return chosen && (chosen.uri ? [chosen.uri] : browse());
}
