/** Shows a session's doings outside its panel: progress in the status bar, and its program's output in a channel. */
import * as vscode from 'vscode';
import { formatBytes, MB } from '../../collector/run/units';
import { inert } from '../text';
import type { Session } from './session';

/** A loop that prints without end must not fill the window's memory. */
const MAX_OUTPUT_BYTES = 4 * MB;
/** The Output panel takes a third of the run's page. So few lines go to the status bar instead. */
const QUIET_LINES = 3;
const BRIEF_MS = 10_000;
const BRIEF_LENGTH = 100;

function showBriefly(text: string, name: string): void {
  const line = text.trim().split('\n').at(-1)?.slice(0, BRIEF_LENGTH);
  if (line) vscode.window.setStatusBarMessage(`$(output) ${inert(`${name}: ${line}`)}`, BRIEF_MS);
}

export function showActivity(session: Session, output: vscode.OutputChannel): void {
  const item = vscode.window.createStatusBarItem(`run.${session.id}`, vscode.StatusBarAlignment.Left);
  item.name = 'GC Lens Run';
  item.command = { command: 'gclens.cancel', title: 'Cancel', arguments: [session.id] };
  session.on('dispose', () => item.dispose());
  session.on('change', () => {
    const { name, progress, following } = session;
    if (!progress) return item.hide();
    item.text = following ? `$(eye) ${inert(name)}` : `$(loading~spin) ${inert(`${name}: ${progress.text}`)}`;
    item.tooltip = following ? 'GC Lens is following this log. Click to stop.' : 'Click to cancel this GC Lens run.';
    item.show();
  });

  let printedBytes = 0;
  let printedLines = 0;
  session.on('start', () => (printedBytes = printedLines = 0));
  session.on('output', (text) => {
    if (printedBytes > MAX_OUTPUT_BYTES) return;
    if (printedBytes === 0) output.appendLine(`\n--- ${session.name}`);
    const linesBefore = printedLines;
    printedLines += text.split('\n').length - 1;
    if (linesBefore <= QUIET_LINES && printedLines > QUIET_LINES) output.show(true);
    else if (printedLines <= QUIET_LINES) showBriefly(text, session.name);
    printedBytes += Buffer.byteLength(text);
    output.append(text);
    if (printedBytes > MAX_OUTPUT_BYTES)
      output.appendLine(`\n--- Output past ${formatBytes(MAX_OUTPUT_BYTES)} is left out.`);
  });
}
