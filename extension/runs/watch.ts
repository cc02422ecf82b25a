/** Keeps a session up to date with its file: a log that grows is followed, and a trace that changes is replayed. */
import fs from 'node:fs';
import * as vscode from 'vscode';
import type { Session } from './session';

const POLL_INTERVAL_MS = 1000;

export function watchInput(session: Session, file: string): void {
  let changed = false;
  let followed = false;
  const refresh = (): void => {
    const { request, run } = session;
    if (!changed || session.progress || request.input !== file) return;
    changed = false;
    if (run?.input.kind !== 'log' || session.isSaved) session.start(request);
    // Whoever stops following a log wants it to hold still.
    else if (!followed) session.rerun({ follow: true });
  };
  // Polling also sees files outside the workspace and on network disks. A deleted file leaves its analysis in place.
  const onPoll = (now: fs.Stats, before: fs.Stats): void => {
    if (!now.isFile() || (now.mtimeMs === before.mtimeMs && now.size === before.size)) return;
    changed = vscode.workspace.getConfiguration('gclens').get('followFiles', true);
    refresh();
  };
  fs.watchFile(file, { interval: POLL_INTERVAL_MS, persistent: false }, onPoll);

  const settings = vscode.workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration('gclens.tickRateMHz') && session.run?.input.kind === 'log' && !session.isSaved) {
      session.rerun({ follow: session.following || undefined });
    }
  });
  session.on('start', () => (followed ||= session.following));
  session.on('end', (run) => run?.status !== 'cancelled' && refresh());
  session.on('dispose', () => {
    fs.unwatchFile(file, onPoll);
    settings.dispose();
  });
}
