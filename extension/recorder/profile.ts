/** "Profile Current File" and "Profile package.json Script…": two short ways to a command for `gclens profile`. */
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { UsageError } from '../../collector/run/errors';
import { command } from '../feedback';
import { activeFile, diskPath } from '../files';
import { profileAndOpen } from '../profiling';
import { requireTrust } from '../runs/trust';
import type { Services } from '../services';
import { findNode, savedProgram } from './program';
import { argumentsFor, packageManagerOf, scriptsIn } from './project';

const MAX_MANIFESTS = 200;

async function profileFile(services: Services, uri: vscode.Uri | undefined): Promise<void> {
  const saved = (await requireTrust('Profiling a program')) && (await savedProgram(uri, 'profile'));
  if (!saved) return;
  const { program, folder } = saved;
  const words = [findNode().node, ...argumentsFor(program)];
  await profileAndOpen(services, { words, folder, name: path.parse(program).name });
}

async function profileScript(services: Services, uri: vscode.Uri | undefined): Promise<void> {
  if (!(await requireTrust('Profiling a script'))) return;
  const manifests = uri?.path.endsWith('/package.json')
    ? [uri]
    : await vscode.workspace.findFiles('**/package.json', '**/node_modules/**', MAX_MANIFESTS);
  const items = manifests
    .sort((a, b) => a.path.length - b.path.length)
    .flatMap((manifest) =>
      scriptsIn(fs.readFileSync(diskPath(manifest), 'utf8')).map(([label, detail]) => ({
        label,
        detail,
        description: vscode.workspace.asRelativePath(manifest),
        folder: path.dirname(diskPath(manifest)),
      })),
    );
  if (items.length === 0) throw new UsageError('There is no package.json with scripts here.');
  const placeHolder = 'The script to profile. Ctrl-C in its terminal stops it and opens the profile.';
  const chosen = await vscode.window.showQuickPick(items, { placeHolder, matchOnDescription: true });
  if (!chosen) return;
  const { label, folder } = chosen;
  const words = [packageManagerOf(folder), 'run', label];
  await profileAndOpen(services, { words, folder, name: label.replace(/[^\w.-]/g, '-') });
}

export function registerNodeProfiling(services: Services): vscode.Disposable[] {
  const chosen = (uri: unknown): vscode.Uri | undefined => (uri instanceof vscode.Uri ? uri : activeFile());
  return [
    command('gclens.profileCurrentFile', (uri?: unknown) => profileFile(services, chosen(uri))),
    command('gclens.profileScript', (uri?: unknown) => profileScript(services, chosen(uri))),
  ];
}
