/** Running programs, from the palette, a CodeLens or the side bar, and starting a new one. */
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { writeFileAtomically } from '../../collector/files/atomic-file';
import { packageFile } from '../../collector/package-file';
import type { RunRequest } from '../../collector/run/request';
import { command } from '../feedback';
import { askSavePath, diskPath } from '../files';
import type { RunPanels } from '../panels/run-panels';
import type { Sessions } from '../runs/sessions';
import { allowToRun, isBuiltin, requireTrust } from '../runs/trust';
import { MUTATOR_GLOB, MUTATOR_LANG, pickCollector, pickProgram, saveSources, WORKLOAD_GLOB } from './programs';

const TYPES_FILE = 'gclens.d.ts';
const WORKLOAD_START = /^export default\b|^module\.exports\b/m;

/** A file from a menu or a CodeLens, a row of the side bar, the argument of a link or key binding, or nothing. */
type Target = vscode.Uri | Pick<RunRequest, 'input' | 'collector' | 'options' | 'args'> | undefined;

async function newWorkload(): Promise<void> {
  const chosen = await askSavePath('my.workload.ts', { Workload: ['ts'] });
  if (chosen === undefined) return;
  // The dialog has asked about replacing the name that was typed, and about no other.
  let file = chosen;
  const stem = chosen.replace(/(\.workload)?(\.ts)?$/, '');
  for (let copy = 1; !file.endsWith('.workload.ts') || (file !== chosen && fs.existsSync(file)); copy++) {
    file = `${stem}${copy === 1 ? '' : `-${copy}`}.workload.ts`;
  }
  const types = path.join(path.dirname(file), TYPES_FILE);
  if (!fs.existsSync(types))
    writeFileAtomically(types, fs.readFileSync(packageFile(`samples/workloads/${TYPES_FILE}`)));
  const template = fs.readFileSync(packageFile('samples/template.workload.ts'), 'utf8');
  // Without a tsconfig.json, this line alone tells the editor where the types are.
  writeFileAtomically(file, `/// <reference path="./${TYPES_FILE}" />\n${template}`);
  await vscode.window.showTextDocument(vscode.Uri.file(file));
}

function provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
  const isRacket = document.fileName.endsWith('.rkt');
  const match = (isRacket ? MUTATOR_LANG : WORKLOAD_START).exec(document.getText());
  if (isRacket && !match) return [];
  const { range } = document.lineAt(document.positionAt(match ? match.index + match[0].length : 0));
  return [
    { title: '$(play) Run with GC Lens', command: 'gclens.runWorkload' },
    { title: 'Choose Collector…', command: 'gclens.runWorkloadOn' },
  ].map((lens) => new vscode.CodeLens(range, { ...lens, arguments: [document.uri] }));
}

export function registerWorkloadCommands(sessions: Sessions, panels: RunPanels): vscode.Disposable[] {
  async function run(target: Target, chooseCollector: boolean): Promise<void> {
    const given: Partial<RunRequest> = target instanceof vscode.Uri ? { input: diskPath(target) } : (target ?? {});
    const input = given.input ?? (await pickProgram());
    if (input === undefined) return;
    if (!isBuiltin(input) && !(await requireTrust('Running a workload'))) return;
    const collector = chooseCollector ? await pickCollector() : given.collector;
    if (chooseCollector && collector === undefined) return;
    allowToRun(input);
    await saveSources(input);

    // After an edit, the same panel shows the new run, on the collector and options that were chosen in it.
    const open = sessions.all.findLast((session) => session.origin.input === input && !path.isAbsolute(session.id));
    const { options, args } = given;
    const changes = { ...(collector && { collector, options }), ...(options && { options }), ...(args && { args }) };
    open?.rerun(changes);
    const preferred = vscode.workspace.getConfiguration('gclens').get<string>('defaultCollector') || undefined;
    panels.show(open ?? sessions.start({ input, collector: preferred, ...changes }));
  }

  return [
    command('gclens.runWorkload', (target?: Target) => run(target, false)),
    command('gclens.runWorkloadOn', (target?: Target) => run(target, true)),
    command('gclens.newWorkload', newWorkload),
    vscode.languages.registerCodeLensProvider(
      [WORKLOAD_GLOB, MUTATOR_GLOB].map((pattern) => ({ scheme: 'file', pattern })),
      { provideCodeLenses },
    ),
  ];
}
