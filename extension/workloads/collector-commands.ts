/** "New Collector" and "Check Collector", and the CodeLenses of a collector file. */
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { checkCollector, type Conformance } from '../../collector/engine/collectors';
import { formatConformance, workloadOf } from '../../collector/lab/conformance';
import { isCollectorFile } from '../../collector/simulation/configuration';
import { command, inform, showFailure, withCancellableProgress } from '../feedback';
import { activeFile, diskPath } from '../files';
import type { RunPanels } from '../panels/run-panels';
import type { Sessions } from '../runs/sessions';
import { allowToRun, COLLECTOR, requireTrust } from '../runs/trust';
import { inert } from '../text';
import { COLLECTOR_GLOB, pickCollector } from './collectors';
import { newFile, writeWithTypes } from './new-file';
import { DEFAULT_EXPORT, saveSources } from './programs';

interface Surroundings {
  readonly sessions: Sessions;
  readonly panels: RunPanels;
  readonly output: vscode.OutputChannel;
  /** Where the programs that show a fault are kept. */
  readonly storage: vscode.Uri;
}

const exportLineOf = (document: vscode.TextDocument): vscode.TextLine =>
  document.lineAt(document.positionAt(DEFAULT_EXPORT.exec(document.getText())?.index ?? 0));

function provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
  const { range } = exportLineOf(document);
  return [
    { title: '$(check) Check Collector', command: 'gclens.checkCollector', arguments: [document.uri] },
    { title: 'Run a Workload on It…', command: 'gclens.runWorkload', arguments: [{ collector: document.fileName }] },
  ].map((lens) => new vscode.CodeLens(range, lens));
}

class Checker {
  readonly problems = vscode.languages.createDiagnosticCollection('gclens.conformance');
  /** The file that each collector's last failure was put in, which may be one that it imports. */
  private readonly marked = new Map<string, vscode.Uri>();

  constructor(private readonly surroundings: Surroundings) {}

  async check(target: unknown): Promise<void> {
    const active = [activeFile()].find((uri) => COLLECTOR.test(uri?.path ?? ''));
    const uri = target instanceof vscode.Uri ? target : active;
    const collector = uri ? diskPath(uri) : await pickCollector();
    if (collector === undefined) return;
    if (isCollectorFile(collector) && !(await requireTrust('Checking a collector'))) return;
    allowToRun(collector);
    await saveSources(collector);
    const before = this.marked.get(collector);
    if (before) this.problems.delete(before);

    const conformance = await withCancellableProgress(`Checking ${path.basename(collector)}`, (onProgress, token) => {
      const cancelling = new AbortController();
      token.onCancellationRequested(() => cancelling.abort());
      return checkCollector({ collector, trusted: true }, { signal: cancelling.signal, onProgress });
    });
    this.surroundings.output.appendLine(`\nChecking ${conformance.collector}\n${formatConformance(conformance)}`);
    if (conformance.failure) this.present(collector, conformance.failure).catch(showFailure);
    else void inform(`${conformance.collector} passes all ${conformance.passed.length} checks.`);
  }

  private async present(collector: string, failure: NonNullable<Conformance['failure']>): Promise<void> {
    const { sessions, panels, storage } = this.surroundings;
    const { message, file, line, program } = failure;
    if (file !== undefined) {
      const document = await vscode.workspace.openTextDocument(file);
      const { range } = line ? document.lineAt(Math.min(line, document.lineCount) - 1) : exportLineOf(document);
      const problem = new vscode.Diagnostic(range, message);
      this.problems.set(document.uri, [Object.assign(problem, { source: 'Check Collector' })]);
      this.marked.set(collector, document.uri);
    }
    const workload = workloadOf(failure);
    if (!program || workload === undefined) return void vscode.window.showErrorMessage(inert(message));

    const name = path.basename(collector).replace(COLLECTOR, '');
    const input = path.join(storage.fsPath, 'counterexamples', `${name}-fault.workload.ts`);
    fs.mkdirSync(path.dirname(input), { recursive: true });
    writeWithTypes('workload', input, workload);
    allowToRun(input);
    const { options, heapBytes, point } = program;
    if (point) {
      const request = { input, collector, options, heapBytes, verify: true };
      const open = sessions.all.findLast((session) => session.request.input === input);
      open?.start(request);
      panels.show(open ?? sessions.start(request)).reveal({ wordsAt: point });
    }
    if (await vscode.window.showErrorMessage(inert(message), 'Show the Program')) {
      await vscode.window.showTextDocument(vscode.Uri.file(input), { viewColumn: vscode.ViewColumn.One });
    }
  }
}

export function registerCollectorCommands(surroundings: Surroundings): vscode.Disposable[] {
  const checker = new Checker(surroundings);
  return [
    checker.problems,
    command('gclens.newCollector', () => newFile('collector')),
    command('gclens.checkCollector', (target?: unknown) => checker.check(target)),
    vscode.languages.registerCodeLensProvider({ scheme: 'file', pattern: COLLECTOR_GLOB }, { provideCodeLenses }),
  ];
}
