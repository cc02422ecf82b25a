/** The editor of traces, logs and saved runs, and "Open with GC Lens". */
import picomatch from 'picomatch';
import * as vscode from 'vscode';
import { rotatedSiblings } from '../../collector/measurement/logs/rotation';
import { plural } from '../../collector/run/format';
import { contributes } from '../../package.json';
import { command, inform } from '../feedback';
import { activeFile, diskPath } from '../files';
import type { Session } from '../runs/session';
import type { Sessions } from '../runs/sessions';
import { PROGRAM } from '../runs/trust';
import { watchInput } from '../runs/watch';
import { pickData } from './pick-data';
import type { RunPanels } from './run-panels';

/** One editor under two names, as a manifest can make it either the default for some files or an option for all. */
const OWN_FILES_VIEW_TYPE = 'gclens.analysis';
const ANY_FILE_VIEW_TYPE = 'gclens.analysis.anyFile';

const isOwnFile = picomatch(
  contributes.customEditors
    .filter(({ viewType }) => viewType === OWN_FILES_VIEW_TYPE)
    .flatMap(({ selector }) => selector.map(({ filenamePattern }) => filenamePattern)),
  { basename: true, dot: true, nocase: true },
);

/** The analysis takes the place of the file's text, if that is what is showing, and is never opened twice. */
export async function openFile(uri: vscode.Uri): Promise<void> {
  const viewType = isOwnFile(uri.path) ? OWN_FILES_VIEW_TYPE : ANY_FILE_VIEW_TYPE;
  const { tabGroups } = vscode.window;
  const tabsOf = (Input: typeof vscode.TabInputText | typeof vscode.TabInputCustom): vscode.Tab[] =>
    tabGroups.all
      .flatMap(({ tabs }) => tabs)
      .filter(({ input }) => input instanceof Input && input.uri.toString() === uri.toString());
  const viewColumn = tabsOf(vscode.TabInputCustom).at(0)?.group.viewColumn;
  await vscode.commands.executeCommand('vscode.openWith', uri, viewType, { preview: false, viewColumn });
  await tabGroups.close(tabsOf(vscode.TabInputText).filter(({ group, isDirty }) => group.isActive && !isDirty));
}

/** Only offers: the JVM also rotates its log when it starts, so files of one name may come from different runs. */
async function offerCompanions(session: Session): Promise<void> {
  const { request, run } = session;
  if (run?.input.kind !== 'log' || session.isSaved || run.request.companions) return;
  const companions = await rotatedSiblings(request.input);
  if (companions.length === 0) return;
  const text = `${session.name} is part of a rotated log, with ${plural(companions.length, 'more file')}.`;
  if (await inform(text, 'Read Together')) session.start({ ...session.origin, companions });
}

export function registerAnalysisEditor(sessions: Sessions, panels: RunPanels): vscode.Disposable[] {
  const watched = new WeakSet<Session>();
  const provider: vscode.CustomReadonlyEditorProvider = {
    openCustomDocument: (uri) => ({ uri, dispose: () => undefined }),
    resolveCustomEditor({ uri }, host) {
      const input = diskPath(uri);
      const session = sessions.find(input) ?? sessions.start({ input }, input);
      panels.attach(host, session);
      if (watched.has(session)) return;
      watched.add(session);
      watchInput(session, input);
      session.once('end', () => void offerCompanions(session));
    },
  };

  /** The explorer gives the file that was clicked, then all that are selected. */
  async function open(clicked?: unknown, selection?: unknown): Promise<void> {
    const given = Array.isArray(selection) && selection.length > 0 ? selection : [clicked ?? activeFile()];
    const files = given.filter((each) => each instanceof vscode.Uri);
    if (files.length === 0) return browse();
    const [input, ...companions] = files.map(diskPath);
    // No editor opens a folder, so its logs get a panel as a workload's run does.
    if ((await vscode.workspace.fs.stat(files[0])).type & vscode.FileType.Directory) {
      return void panels.show(sessions.start({ input, companions }));
    }
    if (PROGRAM.test(input)) return vscode.commands.executeCommand('gclens.runWorkload', files[0]);
    if (companions.length > 0) {
      const session = sessions.find(input);
      if (session) session.start({ input, companions });
      else sessions.start({ input, companions }, input);
    }
    await openFile(files[0]);
  }

  async function browse(): Promise<void> {
    const files = await pickData();
    if (files?.length) await open(files[0], files);
  }

  return [
    ...[OWN_FILES_VIEW_TYPE, ANY_FILE_VIEW_TYPE].map((viewType) =>
      vscode.window.registerCustomEditorProvider(viewType, provider, { supportsMultipleEditorsPerDocument: true }),
    ),
    command('gclens.open', open),
    command('gclens.openFile', browse),
    command('gclens.openAsText', (uri = activeFile()) =>
      vscode.commands.executeCommand('vscode.openWith', uri, 'default', vscode.ViewColumn.Beside),
    ),
  ];
}
