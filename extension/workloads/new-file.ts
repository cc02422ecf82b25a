/** Starts a new workload or collector from one that runs, with the API's types beside it. */
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { writeFileAtomically } from '../../collector/files/atomic-file';
import { packageFile } from '../../collector/package-file';
import { askSavePath, freePath } from '../files';

const KINDS = {
  workload: { title: 'Workload', template: 'samples/template.workload.ts', types: 'samples/workloads/gclens.d.ts' },
  collector: {
    title: 'Collector',
    template: 'samples/collectors/semispace.collector.ts',
    types: 'samples/collectors/gclens-collector.d.ts',
  },
};

type Kind = keyof typeof KINDS;

export function writeWithTypes(kind: Kind, file: string, source: string): void {
  const shipped = packageFile(KINDS[kind].types);
  const types = path.join(path.dirname(file), path.basename(shipped));
  if (!fs.existsSync(types)) writeFileAtomically(types, fs.readFileSync(shipped));
  // Without a tsconfig.json, this line alone tells the editor where the types are.
  writeFileAtomically(file, `/// <reference path="./${path.basename(types)}" />\n${source}`);
}

export async function newFile(kind: Kind): Promise<void> {
  const { title, template } = KINDS[kind];
  const ending = `.${kind}.ts`;
  const chosen = await askSavePath(`my${ending}`, { [title]: ['ts'] });
  if (chosen === undefined) return;
  // The dialog has asked about replacing the name that was typed, and about no other.
  const stem = chosen.replace(new RegExp(`(\\.${kind})?(\\.ts)?$`), '');
  const file = chosen.endsWith(ending) ? chosen : freePath(stem, ending);
  writeWithTypes(kind, file, fs.readFileSync(packageFile(template), 'utf8'));
  await vscode.window.showTextDocument(vscode.Uri.file(file));
}
