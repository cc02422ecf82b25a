/** The extension's end of `webview/protocol.ts`: one panel that shows one session. */
import * as vscode from 'vscode';
import { answerQuery } from '../../collector/analysis/queries/answer';
import { describePlans } from '../../collector/gc/plans/registry';
import { UsageError } from '../../collector/run/errors';
import { formatAddress } from '../../collector/run/format';
import { isMeasured } from '../../collector/run/run';
import type { FromPanel, PanelRequest, RevealTarget, ToPanel } from '../../webview/protocol';
import { showFailure } from '../feedback';
import { saveImage } from '../files';
import { shortName, titleOf } from '../runs/describe';
import type { Session } from '../runs/session';
import type { SourceLinks } from '../source/links';
import { describeCollectors, listCollectors } from '../workloads/collectors';
import { saveSources } from '../workloads/programs';
import { loadPage, respond } from './page';

/** What a panel keeps across a reload of the window. */
export interface Restore {
  readonly session: string;
  readonly onlyArena?: number;
}

const COMMANDS = { save: 'gclens.saveRun', export: 'gclens.export', compare: 'gclens.compare', tune: 'gclens.tune' };

export class RunPanel {
  /** A hidden page is thrown away, and says that it is ready again when it comes back. */
  private listening = false;
  private toReveal: RevealTarget | undefined;
  private collectors = describePlans();

  constructor(
    readonly host: vscode.WebviewPanel,
    readonly session: Session,
    private readonly links: SourceLinks,
    readonly onlyArena?: number,
  ) {
    const update = (): void => this.sendState();
    session.on('change', update);
    const relist = (): void => void this.findCollectors();
    session.on('end', relist);
    const trust = vscode.workspace.onDidGrantWorkspaceTrust(relist);
    host.onDidDispose(() => {
      session.off('change', update).off('end', relist);
      this.listening = false;
      trust.dispose();
    });
    host.onDidChangeViewState(() => (this.listening &&= host.visible));
    host.webview.onDidReceiveMessage((message: FromPanel) => this.receive(message).catch(showFailure));
    loadPage(host.webview, 'panel', JSON.stringify({ session: session.id, onlyArena } satisfies Restore));
  }

  get title(): string {
    const { run, name, savedName } = this.session;
    const title = run ? titleOf(run, savedName) : shortName(name);
    return this.onlyArena === undefined ? title : `Arena ${formatAddress(this.onlyArena)} · ${title}`;
  }

  /** The page is told once it is listening, and has the Run. */
  reveal(target: RevealTarget): void {
    this.toReveal = target;
    this.sendState();
  }

  /** Opening a saved run or a log runs no code, so there the workspace's collector files are only named. */
  private async findCollectors(): Promise<void> {
    const { run, isSaved, origin } = this.session;
    const isLive = run && !isSaved && !isMeasured(run);
    this.collectors = await (isLive ? describeCollectors : listCollectors)(origin.collector);
    this.sendState();
  }

  private sendState(): void {
    if (!this.listening) return;
    const { title, onlyArena, toReveal } = this;
    const { revision, generation, progress, following, error, remedy, cannotRerun } = this.session;
    const state = { title, revision, generation, progress, following, error, remedy, cannotRerun, onlyArena };
    this.post({ type: 'state', state: { ...state, collectors: this.collectors } });
    if (!toReveal || revision === 0 || progress) return;
    this.post({ type: 'reveal', target: toReveal });
    this.toReveal = undefined;
  }

  private post(message: ToPanel): void {
    void this.host.webview.postMessage(message);
  }

  private answer(request: PanelRequest): unknown {
    if (request.type === 'inspect') return this.session.inspect(request.point, request.inspection);
    if (!this.session.run) throw new UsageError('There is no run yet.');
    return answerQuery(this.session.run, request.query);
  }

  private async receive(message: FromPanel): Promise<unknown> {
    const { session, links, host } = this;
    const beside = host.viewColumn;
    switch (message.type) {
      case 'ready':
        this.listening = true;
        this.sendState();
        return this.findCollectors();
      case 'request':
        return respond(host.webview, message.id, () => this.answer(message.request));
      case 'openSource':
        return links.open(message.source, { session, beside, preserveFocus: message.preserveFocus });
      case 'openError':
        // An error that left no Run is about the file as it is now, not as the Run before saw it.
        if (message.index === undefined) return links.open(session.error ?? {}, { beside });
        return links.open(session.run?.errors[message.index] ?? {}, { session, beside });
      case 'openLogLine': {
        const { input, companions = [] } = session.origin;
        const file = message.companion === undefined ? input : companions[message.companion];
        return links.open({ file, line: message.line }, { beside });
      }
      case 'rerun':
        await saveSources(session.origin.input, session.origin.collector);
        return session.rerun(message.changes);
      case 'tryRemedy':
        await saveSources(session.origin.input, session.origin.collector);
        return session.tryRemedy(message.finding);
      case 'cancel':
        return session.cancel();
      case 'inspectArena':
        return vscode.commands.executeCommand('gclens.inspectArena', message.address);
      case 'command':
        return vscode.commands.executeCommand(COMMANDS[message.command], session.run);
      case 'saveImage':
        return saveImage(message.name, message.png);
    }
  }
}
