/** The commands that act on a run. From the palette or a title bar, that is the run of the panel used last. */
import path from 'node:path';
import * as vscode from 'vscode';
import { wouldOverwrite } from '../../collector/files/atomic-file';
import { saveRun } from '../../collector/files/gcrun/gcrun';
import { UsageError } from '../../collector/run/errors';
import { formatAddress } from '../../collector/run/format';
import { isMeasured, type Run } from '../../collector/run/run';
import { formatBytes } from '../../collector/run/units';
import { command, inform } from '../feedback';
import { askSavePath } from '../files';
import { openFile } from '../panels/analysis-editor';
import type { RunPanels } from '../panels/run-panels';
import { inert } from '../text';
import { saveSources } from '../workloads/programs';
import { shortName } from './describe';
import type { Session } from './session';
import type { Sessions } from './sessions';

async function announce(file: string): Promise<void> {
  if (await inform(`Saved ${path.basename(file)}.`, 'Open')) await openFile(vscode.Uri.file(file));
}

async function save(run: Run): Promise<void> {
  const name = [shortName(run.input.name), run.collector?.name].filter(Boolean).join('-');
  const file = await askSavePath(`${name}.gcrun`, { 'GC Lens run': ['gcrun'] });
  if (file === undefined) return;
  await saveRun(run, file);
  await announce(file);
}

/** Runs the session's input once more, writing its trace. */
async function record(session: Session): Promise<void> {
  const refusal =
    session.run && isMeasured(session.run) ? 'A log or a profile has no allocations to record.' : session.cannotRerun;
  if (refusal !== undefined) throw new UsageError(refusal);
  const recordTo = await askSavePath(`${shortName(session.name)}.gctrace.gz`, {
    'Allocation trace': ['gz', 'gctrace'],
  });
  if (recordTo === undefined) return;
  const { origin } = session;
  if (wouldOverwrite(recordTo, [origin.input, ...(origin.companions ?? [])])) {
    throw new UsageError('A trace cannot be recorded over its own input.');
  }
  session.start({ ...origin, recordTo }, { sameRun: true });
  const onEnd = (run: Run | undefined): void => {
    void (run?.status === 'complete' ? announce(recordTo) : inform('The run did not finish, so no trace was saved.'));
  };
  session.once('end', onEnd).once('start', () => session.off('end', onEnd));
}

/** Offers the arenas of the fullest snapshot. */
async function pickArena({ arenas, missing }: Run): Promise<number | undefined> {
  const snapshot = arenas?.snapshots.reduce(
    (a, b) => (b.address.length > a.address.length ? b : a),
    arenas.snapshots[0],
  );
  if (!arenas || !snapshot) throw new UsageError(missing.arenas ?? 'This run has no arenas.');
  const items = Array.from(snapshot.address, (address, row) => ({
    address,
    label: formatAddress(address),
    description: inert(
      `${arenas.spaceNames[snapshot.space[row]]}, ` +
        `${formatBytes(snapshot.allocatedBytes[row])} of ${formatBytes(snapshot.sizeBytes[row])} allocated`,
    ),
  }));
  // When the palette closes, the panel may take the focus back after this list has opened.
  const options = {
    title: 'Inspect Arena',
    placeHolder: 'An arena, by its address',
    matchOnDescription: true,
    ignoreFocusOut: true,
  };
  return (await vscode.window.showQuickPick(items, options))?.address;
}

export function registerRunCommands(sessions: Sessions, panels: RunPanels): vscode.Disposable[] {
  const current = (): Session => {
    if (sessions.current) return sessions.current;
    throw new UsageError('No run is open. Run a workload or open a trace first.');
  };
  const runOf = ({ run }: Session): Run => {
    if (run) return run;
    throw new UsageError('This run has no result yet.');
  };
  return [
    command('gclens.runAgain', async () => {
      const session = current();
      await saveSources(session.origin.input, session.origin.collector);
      session.rerun();
    }),
    command('gclens.cancel', (id?: unknown) => (sessions.all.find((each) => each.id === id) ?? current()).cancel()),
    command('gclens.saveRun', () => save(runOf(current()))),
    command('gclens.recordTrace', () => record(current())),
    command('gclens.inspectArena', async (given?: unknown) => {
      const session = current();
      const address = typeof given === 'number' ? given : await pickArena(runOf(session));
      if (address !== undefined) panels.show(session, address);
    }),
    command('gclens.revealSite', (id: string, site: number) => {
      const session = sessions.all.find((each) => each.id === id);
      if (session) panels.show(session).reveal({ site });
    }),
    sessions.onDidChangeCurrent(contextKeys(sessions)),
  ];
}

/** Tells menus what there is to act on. */
function contextKeys(sessions: Sessions): () => void {
  let before: string | undefined;
  return () => {
    const session = sessions.current;
    const state = session && (session.progress ? 'running' : 'ended');
    if (state !== before) void vscode.commands.executeCommand('setContext', 'gclens.run', (before = state));
  };
}
