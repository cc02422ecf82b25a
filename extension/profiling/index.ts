/** "Profile Command…": runs `gclens profile` in a terminal, where the program has its input and Ctrl-C, and opens the result. */
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { programName } from '../../collector/measurement/profiling/profiler';
import { packageFile } from '../../collector/package-file';
import { InputError, UsageError } from '../../collector/run/errors';
import { command } from '../feedback';
import { diskPath } from '../files';
import { requireTrust } from '../runs/trust';
import type { Services } from '../services';
import { wordsOf } from './command-line';

const LAST_COMMAND = 'profile.lastCommand';

export interface ProfileRequest {
  /** The program and its arguments. */
  readonly words: readonly string[];
  /** The working folder, which also gets the result. */
  readonly folder: string;
  /** Of the result, without its ending. */
  readonly name: string;
}

/** Those of commands that still run, and so are not on disk yet. */
const promisedPaths = new Set<string>();

/** A name that no file has: an earlier profile is what a fix is compared with. */
function freePath(folder: string, name: string): string {
  for (let count = 1; ; count++) {
    const file = path.join(folder, `${name}${count === 1 ? '' : `-${count}`}.gcrun`);
    if (!fs.existsSync(file) && !promisedPaths.has(file)) return file;
  }
}

async function runTask(task: vscode.Task): Promise<void> {
  let listener: vscode.Disposable | undefined;
  try {
    await new Promise<void>((resolve, reject) => {
      listener = vscode.tasks.onDidEndTask(({ execution }) => {
        if (execution.task.definition.out === task.definition.out) resolve();
      });
      vscode.tasks.executeTask(task).then(undefined, reject);
    });
  } finally {
    listener?.dispose();
  }
}

/** The caller has made sure of Workspace Trust. */
export async function profileAndOpen({ openFile }: Services, { words, folder, name }: ProfileRequest): Promise<void> {
  const out = freePath(folder, name);
  const execution = new vscode.ProcessExecution(
    process.execPath,
    [packageFile('dist/cli.js'), 'profile', '--out', out, '--', ...words],
    { cwd: folder, env: { ELECTRON_RUN_AS_NODE: '1' } },
  );
  const scope = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(folder)) ?? vscode.TaskScope.Workspace;
  const task = new vscode.Task({ type: 'gclens', out }, scope, `Profile ${path.parse(out).name}`, 'GC Lens', execution);
  task.presentationOptions = { echo: false, focus: true, clear: true, showReuseMessage: false };
  promisedPaths.add(out);
  try {
    await runTask(task);
  } finally {
    promisedPaths.delete(out);
  }
  if (!fs.existsSync(out)) throw new InputError('The command left no profile. Its terminal says why.');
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
