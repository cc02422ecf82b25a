/** Where files are read from and saved to. The engine reads the disk, so only `file:` addresses will do. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';
import { writeFileAtomically } from '../collector/files/atomic-file';
import { UsageError } from '../collector/run/errors';

const MAX_FOUND_FILES = 500;

export function workspaceRoots(): string[] {
  return (vscode.workspace.workspaceFolders ?? []).flatMap(({ uri }) => (uri.scheme === 'file' ? [uri.fsPath] : []));
}

export function diskPath(uri: vscode.Uri): string {
  if (uri.scheme === 'file') return uri.fsPath;
  throw new UsageError(`GC Lens reads and writes files on disk. Save ${path.posix.basename(uri.path)} there first.`);
}

/** The file in the active tab, whichever editor shows it. */
export function activeFile(): vscode.Uri | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  return input instanceof vscode.TabInputText || input instanceof vscode.TabInputCustom ? input.uri : undefined;
}

/** The file that a menu gave a command, or else the active one. */
export const targetFile = (given: unknown): vscode.Uri | undefined =>
  given instanceof vscode.Uri ? given : activeFile();

export function openDocument(uri: vscode.Uri): vscode.TextDocument | undefined {
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === uri.toString());
}

export async function findInWorkspace(glob: string): Promise<string[]> {
  const found = await vscode.workspace.findFiles(glob, '**/node_modules/**', MAX_FOUND_FILES);
  return found.map((uri) => uri.fsPath).sort();
}

/** The first of `STEM.END`, `STEM-2.END` and so on that is not taken. */
export function freePath(stem: string, ending: string, isTaken: (file: string) => boolean = fs.existsSync): string {
  for (let count = 1; ; count++) {
    const file = `${stem}${count === 1 ? '' : `-${count}`}${ending}`;
    if (!isTaken(file)) return file;
  }
}

/** Asks where to save a file, starting in the workspace. `filters` maps a description to file extensions. */
export async function askSavePath(name: string, filters: Record<string, string[]>): Promise<string | undefined> {
  const folder = workspaceRoots()[0] ?? os.homedir();
  const defaultUri = vscode.Uri.file(path.join(folder, name.replace(/[\\/:*?"<>|]/g, '-')));
  const uri = await vscode.window.showSaveDialog({ defaultUri, filters });
  return uri && diskPath(uri);
}

/** Asks where to save a picture, and writes it. `name` has no extension. */
export async function saveImage(name: string, png: Uint8Array): Promise<void> {
  const file = await askSavePath(`${name}.png`, { 'PNG image': ['png'] });
  if (file !== undefined) writeFileAtomically(file, png);
}
