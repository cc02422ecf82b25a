/** The commands that compare, tune, export and run experiments, and the panels that they open. */
import * as vscode from 'vscode';
import { isRecorded } from '../../collector/lab/inputs';
import { UsageError } from '../../collector/run/errors';
import type { RunRequest } from '../../collector/run/request';
import type { Run } from '../../collector/run/run';
import { isScript } from '../../collector/simulation/program-files';
import type { ToLab } from '../../webview/lab/protocol';
import { command } from '../feedback';
import { diskPath, openDocument } from '../files';
import { titleOf } from '../runs/describe';
import { allowToRun, isBuiltin, requireTrust } from '../runs/trust';
import type { Services } from '../services';
import { inert } from '../text';
import { pickCollector } from '../workloads/collectors';
import { saveSources } from '../workloads/programs';
import { askToExportRun } from './export';
import { authorize, type Job, titleOfJob } from './jobs';
import { LAB_VIEW_TYPE, LabPanel } from './lab-panel';
import { askComparison, askExperiment, askTuning, comparisonOfFiles, EXPERIMENT_GLOB } from './questions';

/** A Run from its panel's buttons, a file from a menu, a row of the side bar, or anything else for none. */
type Target = Run | vscode.Uri | { readonly input?: string } | undefined;

interface Subject {
  readonly request: RunRequest;
  readonly run?: Run;
}

const isRun = (target: Target): target is Run => !!target && 'totals' in target;

/** Without what only made sense once, such as the file that it was recorded to. */
function subjectOfRun(run: Run): Subject {
  const { input, companions, stream, args, collector, options, heapBytes } = run.request;
  return { run, request: { input, companions, stream, args, collector, options, heapBytes } };
}

async function askFiles(title: string, canSelectMany = false): Promise<string[]> {
  return (await vscode.window.showOpenDialog({ title, canSelectMany, openLabel: 'Choose' }))?.map(diskPath) ?? [];
}

class Lab implements vscode.WebviewPanelSerializer<{ readonly last?: ToLab }> {
  private readonly panels = new Set<LabPanel>();

  constructor(private readonly services: Services) {}

  async deserializeWebviewPanel(host: vscode.WebviewPanel, state?: { readonly last?: ToLab }): Promise<void> {
    if (state?.last) this.adopt(host, state.last.job as Job).restore(state.last.state);
    else host.dispose();
  }

  async compare(target: Target): Promise<void> {
    const subject = await this.subjectOf(target, 'What to compare collectors on');
    if (!subject) return;
    if (await isRecorded(subject.request.input)) return this.compareFiles([subject.request]);
    authorize(subject.request);
    this.show(await askComparison(subject.request));
  }

  /** Some file dialogs choose one file at a time, so it asks until there are two. */
  async compareFiles(given: readonly RunRequest[]): Promise<void> {
    const files = new Map(given.map((request) => [request.input, request]));
    while (files.size < 2) {
      const more = await askFiles(
        files.size > 0 ? 'The Run or Log to Compare It With' : 'Runs and Logs to Compare',
        true,
      );
      if (more.length === 0) return;
      for (const input of more) files.set(input, files.get(input) ?? { input });
    }
    this.show(await comparisonOfFiles([...files.values()]));
  }

  async tune(target: Target): Promise<void> {
    const subject = await this.subjectOf(target, 'What to tune a collector for');
    if (!subject) return;
    const { request, run } = subject;
    if (await isRecorded(request.input)) {
      throw new UsageError('Tuning needs a workload or a trace: a log has no allocations to repeat.');
    }
    authorize(request);
    const collector = request.collector ?? (await pickCollector());
    if (collector !== undefined) this.show(await askTuning({ ...request, collector }, run?.totals));
  }

  async experiment(target: unknown): Promise<void> {
    const file = target instanceof vscode.Uri ? diskPath(target) : await askExperiment();
    if (file === undefined) return;
    const document = openDocument(vscode.Uri.file(file));
    if (document?.isDirty) await document.save();
    await saveSources(file);
    this.show({ kind: 'experiment', file });
  }

  export(target: Target): Promise<void> {
    const run = isRun(target) ? target : this.services.currentRun();
    if (!run) throw new UsageError('No run is open. Run a workload or open a trace first.');
    return askToExportRun(run);
  }

  /** The same job again takes the panel that it had. An experiment's goes beside its file. */
  private show(job: Job | undefined): void {
    if (!job) return;
    const beside = job.kind === 'experiment' && vscode.window.activeTextEditor?.document.fileName === job.file;
    const column = beside ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active;
    const panel =
      [...this.panels].find((each) => JSON.stringify(each.job) === JSON.stringify(job)) ??
      this.adopt(vscode.window.createWebviewPanel(LAB_VIEW_TYPE, titleOfJob(job), column), job);
    panel.host.reveal();
    void panel.run();
  }

  private adopt(host: vscode.WebviewPanel, job: Job): LabPanel {
    const panel = new LabPanel(host, job, this.services);
    this.panels.add(panel);
    host.onDidDispose(() => this.panels.delete(panel));
    return panel;
  }

  private async subjectOf(target: Target, placeHolder: string): Promise<Subject | undefined> {
    if (isRun(target)) return subjectOfRun(target);
    if (!(target instanceof vscode.Uri) && typeof target?.input === 'string') return this.chosen(target.input);
    const run = this.services.currentRun();
    // A panel's title bar passes an address: that of the file it shows, or one of its own.
    if (target instanceof vscode.Uri) return run ? subjectOfRun(run) : this.chosen(diskPath(target));

    const current = run && { label: inert(titleOf(run)), description: 'The current run', get: () => subjectOfRun(run) };
    const items: (vscode.QuickPickItem & { get(): Subject | Promise<Subject | undefined> })[] = [
      ...(current ? [current] : []),
      { label: 'Workload…', get: async () => this.chosen(await this.services.pickInput()) },
      { label: 'Trace, Log or Saved Run…', get: async () => this.chosen((await askFiles(placeHolder))[0]) },
    ];
    return (await vscode.window.showQuickPick(items, { placeHolder }))?.get();
  }

  /** The user has named this very input. */
  private async chosen(input: string | undefined): Promise<Subject | undefined> {
    if (input === undefined) return undefined;
    if (isScript(input) && !isBuiltin(input)) {
      if (!(await requireTrust('Running a workload'))) return undefined;
      allowToRun(input);
      await saveSources(input);
    }
    return { request: { input } };
  }
}

function provideCodeLenses({ uri }: vscode.TextDocument): vscode.CodeLens[] {
  const lens = { title: '$(play) Run Experiment', command: 'gclens.runExperiment', arguments: [uri] };
  return [new vscode.CodeLens(new vscode.Range(0, 0, 0, 0), lens)];
}

export function registerLab(services: Services): vscode.Disposable[] {
  const lab = new Lab(services);
  return [
    command('gclens.compare', (target?: Target) => lab.compare(target)),
    command('gclens.compareFiles', (_clicked?: unknown, selected?: unknown) =>
      lab.compareFiles(Array.isArray(selected) ? selected.map((uri) => ({ input: diskPath(uri) })) : []),
    ),
    command('gclens.tune', (target?: Target) => lab.tune(target)),
    command('gclens.export', (target?: Target) => lab.export(target)),
    command('gclens.runExperiment', (target?: unknown) => lab.experiment(target)),
    vscode.window.registerWebviewPanelSerializer(LAB_VIEW_TYPE, lab),
    vscode.languages.registerCodeLensProvider({ scheme: 'file', pattern: EXPERIMENT_GLOB }, { provideCodeLenses }),
  ];
}
