/** What a new user meets: the offer of the walkthrough, its commands, and a workspace that opens on a run. */
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { packageFile } from '../collector/package-file';
import { command, inform, showFailure } from './feedback';
import { workspaceRoots } from './files';
import { openFile } from './panels/analysis-editor';
import type { Sessions } from './runs/sessions';
import type { SourceLinks } from './source/links';

const WALKTHROUGH = 'gclens.gclens#start';
const OFFERED = 'walkthroughOffered';
/** What the user has to look at, as the walkthrough's steps are named. It is both a memento and a context key. */
const HAS = 'gclens.has';

const execute = vscode.commands.executeCommand;

/** Once, and not to those who have told VS Code that they want no walkthroughs. */
async function offerWalkthrough(state: vscode.Memento): Promise<void> {
  const isWanted = vscode.workspace.getConfiguration('workbench.welcomePage.walkthroughs').get('openOnInstall', true);
  if (!isWanted || state.get(OFFERED)) return;
  await state.update(OFFERED, true);
  if (await inform('GC Lens is installed. A short walkthrough takes a program of yours to its line.', 'Start')) {
    await execute('workbench.action.openWalkthrough', WALKTHROUGH);
  }
}

/** The workspace's own copy of a sample if it has one, so that links lead to files which the user can edit. */
function sampleFile(name: string): vscode.Uri {
  const copies = workspaceRoots().flatMap((root) => [path.join(root, name), path.join(root, 'samples', name)]);
  return vscode.Uri.file(copies.find((file) => fs.existsSync(file)) ?? packageFile(`samples/${name}`));
}

/** Opens the file of `gclens.openOnStartup` in a window that shows no other, with its worst finding's line beside it. */
async function openOnStartup(sessions: Sessions, links: SourceLinks): Promise<void> {
  const name = vscode.workspace.getConfiguration('gclens').get<string>('openOnStartup');
  const [root] = workspaceRoots();
  // Of a Welcome page, the input is unknown.
  if (!name || !root || vscode.window.tabGroups.all.some(({ tabs }) => tabs.some(({ input }) => input))) return;
  const input = path.resolve(root, name);
  const session = sessions.find(input) ?? sessions.start({ input }, input);
  const ended = new Promise((resolve) => session.once('end', resolve));
  await Promise.all([openFile(vscode.Uri.file(input)), ended]);
  const finding = session.run?.findings.find(({ file }) => file !== null);
  if (finding) await links.open(finding, { session, preserveFocus: true });
}

export function registerFirstMinute(
  state: vscode.Memento,
  sessions: Sessions,
  links: SourceLinks,
): vscode.Disposable[] {
  void execute('setContext', HAS, state.get(HAS));
  offerWalkthrough(state).catch(showFailure);
  openOnStartup(sessions, links).catch(showFailure);
  return [
    command('gclens.startWith', async (has: string) => {
      await Promise.all([state.update(HAS, has), execute('setContext', HAS, has)]);
      await execute('workbench.action.openWalkthrough', { category: WALKTHROUGH, step: has });
    }),
    // Some samples are to be opened, and others to be run: `then` is the command that does it.
    command('gclens.openSample', (name: string, then: string = 'gclens.open') => execute(then, sampleFile(name))),
  ];
}
