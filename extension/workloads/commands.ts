/** Running programs, from the palette, a CodeLens or the side bar, and starting a new one. */
import path from 'node:path';
import * as vscode from 'vscode';
import type { RunRequest } from '../../collector/run/request';
import { isCollectorFile } from '../../collector/simulation/configuration';
import { command } from '../feedback';
import { diskPath, workspaceRoots } from '../files';
import type { RunPanels } from '../panels/run-panels';
import type { Sessions } from '../runs/sessions';
import { allowToRun, isBuiltin, requireTrust } from '../runs/trust';
import { pickCollector } from './collectors';
import { newFile } from './new-file';
import {
  collectorToOpenOn,
  DEFAULT_EXPORT,
  findMutators,
  MUTATOR_GLOB,
  MUTATOR_LANG,
  pickProgram,
  saveSources,
  WORKLOAD_GLOB,
} from './programs';

/** A file from a menu or a CodeLens, a row of the side bar, the argument of a link or key binding, or nothing. */
type Target = vscode.Uri | Partial<Pick<RunRequest, 'input' | 'collector' | 'options' | 'args'>> | undefined;

/** A collector file may be named relative to the workspace. */
const located = (collector: string | undefined): string | undefined =>
  collector && isCollectorFile(collector) ? path.resolve(workspaceRoots()[0] ?? '', collector) : collector;

async function provideCodeLenses(document: vscode.TextDocument): Promise<vscode.CodeLens[]> {
  const isRacket = document.fileName.endsWith('.rkt');
  const match = (isRacket ? MUTATOR_LANG : DEFAULT_EXPORT).exec(document.getText());
  if (isRacket && (!match || (await findMutators()).libraries.has(document.fileName))) return [];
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
    const collector = chooseCollector ? await pickCollector() : located(given.collector);
    if (chooseCollector && collector === undefined) return;
    if (isCollectorFile(collector) && !(await requireTrust('Running a collector file'))) return;
    allowToRun(input);
    if (collector !== undefined) allowToRun(collector);

    // After an edit, the same panel shows the new run, on the collector and options that were chosen in it.
    const open = sessions.all.findLast((session) => session.origin.input === input && !path.isAbsolute(session.id));
    const { options, args } = given;
    const changes = { ...(collector && { collector, options }), ...(options && { options }), ...(args && { args }) };
    const setting = located(vscode.workspace.getConfiguration('gclens').get<string>('defaultCollector'));
    const preferred = setting || (await collectorToOpenOn(input));
    await saveSources(input, collector ?? open?.origin.collector ?? preferred);
    open?.rerun(changes);
    panels.show(open ?? sessions.start({ input, collector: preferred, ...changes }));
  }

  return [
    command('gclens.runWorkload', (target?: Target) => run(target, false)),
    command('gclens.runWorkloadOn', (target?: Target) => run(target, true)),
    command('gclens.newWorkload', () => newFile('workload')),
    vscode.languages.registerCodeLensProvider(
      [WORKLOAD_GLOB, MUTATOR_GLOB].map((pattern) => ({ scheme: 'file', pattern })),
      { provideCodeLenses },
    ),
  ];
}
