/** The activity-bar views: the programs that there are to run, and recent runs. */
import * as vscode from 'vscode';
import { command } from './feedback';
import type { RunPanels } from './panels/run-panels';
import type { RecentRun, RecentRuns } from './runs/recent';
import type { Sessions } from './runs/sessions';
import { listPrograms, MUTATOR_GLOB, type Program, WORKLOAD_GLOB } from './workloads/programs';

const BUILT_IN = 'Built in';
const STATUS_ICONS = { complete: 'graph', running: 'graph', cancelled: 'circle-slash', failed: 'error' };

function programItem(row: Program | typeof BUILT_IN): vscode.TreeItem {
  if (row === BUILT_IN) return new vscode.TreeItem(row, vscode.TreeItemCollapsibleState.Expanded);
  return {
    label: row.label,
    description: row.description,
    tooltip: row.input === row.file ? row.file : row.description,
    iconPath: new vscode.ThemeIcon('beaker'),
    contextValue: 'program',
    command: { command: 'vscode.open', title: 'Open Source', arguments: [vscode.Uri.file(row.file)] },
  };
}

function runItem(run: RecentRun): vscode.TreeItem {
  const ended = new Date(run.endedAtMs);
  const isToday = ended.toDateString() === new Date().toDateString();
  const when = ended.toLocaleString(undefined, isToday ? { timeStyle: 'short' } : { month: 'short', day: 'numeric' });
  return {
    label: run.title,
    description: `${when} · ${run.summary}`,
    tooltip: [run.title, run.summary, run.detail, ended.toLocaleString()].filter(Boolean).join('\n'),
    iconPath: new vscode.ThemeIcon(STATUS_ICONS[run.status]),
    contextValue: 'run',
    command: { command: 'gclens.openRecent', title: 'Open Run', arguments: [run] },
  };
}

export function registerSideBar(sessions: Sessions, panels: RunPanels, recent: RecentRuns): vscode.Disposable[] {
  const programsChanged = new vscode.EventEmitter<void>();
  const refresh = (): void => programsChanged.fire();
  const watchers = [WORKLOAD_GLOB, MUTATOR_GLOB].map((glob) => vscode.workspace.createFileSystemWatcher(glob));
  for (const watcher of watchers) {
    for (const event of [watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete]) event(refresh);
  }
  return [
    ...watchers,
    vscode.workspace.onDidChangeWorkspaceFolders(refresh),
    vscode.workspace.onDidGrantWorkspaceTrust(refresh),
    vscode.window.registerTreeDataProvider<Program | typeof BUILT_IN>('gclens.workloads', {
      onDidChangeTreeData: programsChanged.event,
      getTreeItem: programItem,
      getChildren: async (parent) => {
        const { workspace, builtin } = await listPrograms();
        return parent ? builtin : builtin.length > 0 ? [...workspace, BUILT_IN] : workspace;
      },
    }),
    vscode.window.registerTreeDataProvider<RecentRun>('gclens.recent', {
      onDidChangeTreeData: recent.onDidChange,
      getTreeItem: runItem,
      getChildren: () => [...recent.all],
    }),
    command('gclens.openRecent', ({ file }: RecentRun) => {
      const open = sessions.all.find(
        ({ run, request }) => request.input === file || (run && recent.fileFor(run) === file),
      );
      panels.show(open ?? sessions.start({ input: file }));
    }),
    command('gclens.removeRecent', ({ file }: RecentRun) =>
      recent.keepOnly(recent.all.filter((run) => run.file !== file)),
    ),
    command('gclens.clearRecent', () => recent.keepOnly([])),
  ];
}
