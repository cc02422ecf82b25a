/** The open panels. Invariant: a session lives exactly as long as some panel shows it. */
import * as vscode from 'vscode';
import { packageFile } from '../../collector/package-file';
import type { FromPanel } from '../../webview/protocol';
import type { Session } from '../runs/session';
import type { Sessions } from '../runs/sessions';
import type { SourceLinks } from '../source/links';
import { type Restore, RunPanel } from './run-panel';

export const RUN_VIEW_TYPE = 'gclens.run';

export class RunPanels implements vscode.WebviewPanelSerializer<{ restore?: string } | undefined> {
  private readonly panels = new Set<RunPanel>();

  constructor(
    private readonly sessions: Sessions,
    private readonly links: SourceLinks,
  ) {}

  /** Brings the session's panel, or that of one of its arenas, to the front, opening it if need be. */
  show(session: Session, onlyArena?: number): RunPanel {
    const open = [...this.panels].find((panel) => panel.session === session && panel.onlyArena === onlyArena);
    open?.host.reveal();
    if (open) return open;
    const host = vscode.window.createWebviewPanel(RUN_VIEW_TYPE, session.name, this.columnFor(onlyArena));
    return this.attach(host, session, onlyArena);
  }

  /** Fills a panel, whether VS Code has made it for a file or the extension for a run. */
  attach(host: vscode.WebviewPanel, session: Session, onlyArena?: number): RunPanel {
    const makeCurrent = (): void => this.sessions.makeCurrent(session);
    host.onDidChangeViewState(() => host.active && makeCurrent());
    // Commands act on the current session, and a click can arrive before the news that its panel is active.
    host.webview.onDidReceiveMessage(({ type }: FromPanel) => type !== 'request' && type !== 'ready' && makeCurrent());
    const panel = new RunPanel(host, session, this.links, onlyArena);
    this.panels.add(panel);
    host.onDidDispose(() => {
      this.panels.delete(panel);
      if (![...this.panels].some((other) => other.session === session)) this.sessions.close(session);
    });
    // Its title and icon tell it from the same file's text, which opens beside it.
    const retitle = (): void => void (session.run && (host.title = panel.title));
    session.on('change', retitle);
    host.onDidDispose(() => session.off('change', retitle));
    host.iconPath = vscode.Uri.file(packageFile('extension/media/icon.svg'));
    retitle();
    makeCurrent();
    return panel;
  }

  async deserializeWebviewPanel(host: vscode.WebviewPanel, state: { restore?: string } | undefined): Promise<void> {
    const restore = JSON.parse(state?.restore ?? '{}') as Partial<Restore>;
    const session = restore.session === undefined ? undefined : this.sessions.find(restore.session);
    if (session) this.attach(host, session, restore.onlyArena);
    else host.dispose();
  }

  /** Runs share a column, and leave the source that they came from in view. An arena goes beside its run. */
  private columnFor(onlyArena: number | undefined): vscode.ViewColumn {
    const shared = onlyArena === undefined ? [...this.panels].find(({ host }) => host.visible) : undefined;
    const beside = onlyArena !== undefined || vscode.window.activeTextEditor?.viewColumn !== undefined;
    return shared?.host.viewColumn ?? (beside ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active);
  }
}
