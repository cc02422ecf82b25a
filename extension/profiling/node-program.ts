/** The Node program in an editor, and the Node to run it with. */
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { UsageError } from '../../collector/run/errors';
import { JAVASCRIPT_FILE } from '../../collector/simulation/program-files';
import { diskPath, openDocument } from '../files';

/** The user's Node, or failing that the one that runs the editor. */
export function findNode(): { node: string; env: NodeJS.ProcessEnv } {
  const name = process.platform === 'win32' ? 'node.exe' : 'node';
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  const node = folders.map((folder) => path.join(folder, name)).find((file) => fs.existsSync(file));
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: node ? undefined : '1' };
  return { node: node ?? process.execPath, env };
}

/** Its path and the folder to run it in. Nothing if it has changes that cannot be saved. */
export async function savedProgram(
  uri: vscode.Uri | undefined,
  verb: string,
): Promise<{ program: string; folder: string } | undefined> {
  if (!uri || !JAVASCRIPT_FILE.test(diskPath(uri))) {
    throw new UsageError(`Open the JavaScript or TypeScript program that you want to ${verb}.`);
  }
  const document = openDocument(uri);
  if (document?.isDirty && !(await document.save())) return undefined;
  const program = diskPath(uri);
  return { program, folder: vscode.workspace.getWorkspaceFolder(uri)?.uri.fsPath ?? path.dirname(program) };
}
