/** The extension's entry point: builds its parts and hands each what it needs. */
import * as vscode from 'vscode';
import { registerFirstMinute } from './first-minute';
import { registerLab } from './lab/index';
import { openFile, registerAnalysisEditor } from './panels/analysis-editor';
import { RUN_VIEW_TYPE, RunPanels } from './panels/run-panels';
import { registerNodeProfiling } from './profiling/node';
import { registerProfiling } from './profiling/profile';
import { registerRecorder } from './profiling/recorder';
import { showActivity } from './runs/activity';
import { registerRunCommands } from './runs/commands';
import { RecentRuns } from './runs/recent';
import { registerAnalyzeSelection } from './runs/selection';
import { Sessions } from './runs/sessions';
import type { Services } from './services';
import { registerSideBar } from './side-bar';
import { SourceLinks } from './source/links';
import { Locator } from './source/locator';
import { SourceMarks } from './source/marks';
import { registerCollectorCommands } from './workloads/collector-commands';
import { registerWorkloadCommands } from './workloads/commands';
import { highlightMutators } from './workloads/highlighting';
import { pickProgram } from './workloads/programs';

let suspend: (() => Promise<void>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const output = vscode.window.createOutputChannel('GC Lens');
  const recent = new RecentRuns(context, output);
  const sessions = new Sessions(context.workspaceState, recent);
  const links = new SourceLinks(new Locator(context.workspaceState));
  const panels = new RunPanels(sessions, links);
  const services: Services = {
    output,
    currentRun: () => sessions.current?.run,
    showRun: (request) => void panels.show(sessions.start(request)),
    openFile,
    openSource: (location) => links.open(location),
    pickInput: pickProgram,
  };

  suspend = () => sessions.suspend();
  context.subscriptions.push(
    output,
    new SourceMarks(sessions, links),
    highlightMutators(),
    sessions.onDidCreate((session) => showActivity(session, output)),
    vscode.window.registerWebviewPanelSerializer(RUN_VIEW_TYPE, panels),
    ...registerAnalysisEditor(sessions, panels),
    registerAnalyzeSelection(context, sessions, panels),
    ...registerWorkloadCommands(sessions, panels),
    ...registerCollectorCommands({ sessions, panels, output, storage: context.globalStorageUri }),
    ...registerRunCommands(sessions, panels),
    ...registerSideBar(sessions, panels, recent),
    registerProfiling(services, context.workspaceState),
    ...registerNodeProfiling(services),
    ...registerRecorder(services),
    ...registerLab(services),
    ...registerFirstMinute(context.globalState, sessions, links),
  );
}

/** VS Code waits for this, unlike for subscriptions, so a recording that is cut short leaves no file behind. */
export async function deactivate(): Promise<void> {
  await suspend?.();
}
