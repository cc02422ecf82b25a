/** "Profile Current File" and "Profile package.json Script…": two short ways to a command for `gclens profile`. */
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { UsageError } from '../../collector/run/errors';
import { command } from '../feedback';
import { diskPath, findInWorkspace, targetFile } from '../files';
import { requireTrust } from '../runs/trust';
import type { Services } from '../services';
import { findNode, savedProgram } from './node-program';
import { argumentsFor, packageManagerOf, scriptsIn } from './node-project';
import { profileAndOpen } from './profile';

async function profileFile(services: Services, uri: vscode.Uri | undefined): Promise<void> {
  const saved = (await requireTrust('Profiling a program')) && (await savedProgram(uri, 'profile'));
  if (!saved) return;
  const { program, folder } = saved;
  const words = [findNode().node, ...argumentsFor(program)];
  await profileAndOpen(services, { words, folder, name: path.parse(program).name });
}

async function profileScript(services: Services, uri: vscode.Uri | undefined): Promise<void> {
  if (!(await requireTrust('Profiling a script'))) return;
  const manifests = uri?.path.endsWith('/package.json') ? [diskPath(uri)] : await findInWorkspace('**/package.json');
  const items = manifests
    .sort((a, b) => a.length - b.length)
    .flatMap((manifest) =>
      scriptsIn(fs.readFileSync(manifest, 'utf8')).map(([label, detail]) => ({
        label,
        detail,
        description: vscode.workspace.asRelativePath(manifest),
        folder: path.dirname(manifest),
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
  return [
    command('gclens.profileCurrentFile', (uri?: unknown) => profileFile(services, targetFile(uri))),
    command('gclens.profileScript', (uri?: unknown) => profileScript(services, targetFile(uri))),
  ];
}
