/** "Profile Command…": runs `gclens profile` in a terminal, where the program has its input and Ctrl-C, and opens the result. */
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { programName } from '../../collector/measurement/profiling/profiler';
import { packageFile } from '../../collector/package-file';
import { InputError, UsageError } from '../../collector/run/errors';
import { command } from '../feedback';
import { diskPath, freePath } from '../files';
import { requireTrust } from '../runs/trust';
import type { Services } from '../services';
import { wordsOf } from './command-line';

const LAST_COMMAND = 'profile.lastCommand';
/** The exit status after Ctrl-C. */
const INTERRUPTED = 130;

interface ProfileRequest {
  /** The program and its arguments. */
  readonly words: readonly string[];
  /** The working folder, which also gets the result. */
  readonly folder: string;
  /** Of the result, without its ending. */
  readonly name: string;
}

/** Those of commands that still run, and so are not on disk yet. */
const promisedPaths = new Set<string>();

/** Gives its exit status, if it has one. */
async function runTask(task: vscode.Task): Promise<number | undefined> {
  const isOurs = ({ execution }: vscode.TaskEndEvent): boolean => execution.task.definition.out === task.definition.out;
  let status: number | undefined;
  const listeners = [vscode.tasks.onDidEndTaskProcess((event) => isOurs(event) && (status = event.exitCode))];
  try {
    await new Promise<void>((resolve, reject) => {
      listeners.push(vscode.tasks.onDidEndTask((event) => isOurs(event) && resolve()));
      vscode.tasks.executeTask(task).then(undefined, reject);
    });
    return status;
  } finally {
    vscode.Disposable.from(...listeners).dispose();
  }
}

/** The caller has made sure of Workspace Trust. */
export async function profileAndOpen({ openFile }: Services, { words, folder, name }: ProfileRequest): Promise<void> {
  // An earlier profile is what a fix is compared with.
  const out = freePath(path.join(folder, name), '.gcrun', (file) => fs.existsSync(file) || promisedPaths.has(file));
  const execution = new vscode.ProcessExecution(
    process.execPath,
    [packageFile('dist/cli.js'), 'profile', '--out', out, '--', ...words],
    { cwd: folder, env: { ELECTRON_RUN_AS_NODE: '1' } },
  );
  const scope = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(folder)) ?? vscode.TaskScope.Workspace;
  const task = new vscode.Task({ type: 'gclens', out }, scope, `Profile ${path.parse(out).name}`, 'GC Lens', execution);
  task.presentationOptions = { echo: false, focus: true, clear: true, showReuseMessage: false };
  promisedPaths.add(out);
  const status = await runTask(task).finally(() => promisedPaths.delete(out));
  if (!fs.existsSync(out)) throw new InputError('The command left no profile. Its terminal says why.');
  // The terminal takes a third of the run's page, which only a failure's last words are worth.
  const { activeTerminal } = vscode.window;
  if ((!status || status === INTERRUPTED) && activeTerminal?.name.includes(task.name)) activeTerminal.hide();
  await openFile(vscode.Uri.file(out));
}

async function askFolder(): Promise<vscode.WorkspaceFolder | undefined> {
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (folders.length === 0) throw new UsageError('Open the folder in which the command is to run.');
  return folders.length === 1
    ? folders[0]
    : vscode.window.showWorkspaceFolderPick({ placeHolder: 'The folder in which the command is to run' });
}

async function profileCommand(services: Services, state: vscode.Memento): Promise<void> {
  if (!(await requireTrust('Profiling a command'))) return;
  const folder = await askFolder();
  if (!folder) return;
  const line = await vscode.window.showInputBox({
    title: 'Profile Command',
    prompt: 'A command that runs a Java or Node program. Ctrl-C in its terminal stops it and opens the profile.',
    placeHolder: 'java -jar target/app.jar, mvn test, ./gradlew run, node server.js, npm start',
    value: state.get<string>(LAST_COMMAND),
    ignoreFocusOut: true,
  });
  if (!line?.trim()) return;
  await state.update(LAST_COMMAND, line);
  const name = /^[\w.-]+$/.exec(programName(line.trim().split(/\s/)[0]))?.[0] ?? 'profile';
  await profileAndOpen(services, { words: wordsOf(line), folder: diskPath(folder.uri), name });
}

export function registerProfiling(services: Services, state: vscode.Memento): vscode.Disposable {
  return command('gclens.profileCommand', () => profileCommand(services, state));
}
