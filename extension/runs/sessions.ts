/** The open sessions, which of them is current, and what brings each back after the window is reloaded. */
import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import type { RunRequest } from '../../collector/run/request';
import type { Run } from '../../collector/run/run';
import { isScript } from '../../collector/simulation/program-files';
import type { RecentRuns } from './recent';
import { Session } from './session';
import { authorized, isBuiltin, whyNotRunnable } from './trust';

interface Memo {
  readonly request: RunRequest;
  readonly generation: number;
}

const memoKey = (id: string): string => `session:${id}`;
const isProgram = (input: string): boolean => isScript(input) || isBuiltin(input);

export class Sessions {
  /** From the least to the most recently used. */
  private open: Session[] = [];
  private readonly created = new vscode.EventEmitter<Session>();
  private readonly currentChanged = new vscode.EventEmitter<void>();
  /** Fires before the session starts. */
  readonly onDidCreate = this.created.event;
  /** Another session is current, or the current one has changed. */
  readonly onDidChangeCurrent = this.currentChanged.event;

  constructor(
    private readonly memos: vscode.Memento,
    private readonly recent: RecentRuns,
  ) {}

  get current(): Session | undefined {
    return this.open.at(-1);
  }

  get all(): readonly Session[] {
    return this.open;
  }

  start(request: RunRequest, id: string = randomUUID()): Session {
    const session = this.create(id, { request: { ...request, recordTo: undefined }, generation: 0 });
    this.remember(session, session.request);
    session.start(request);
    return session;
  }

  /** The session that has this id, or had it before a reload. Data is read again; no program runs again unasked. */
  find(id: string): Session | undefined {
    const open = this.open.find((session) => session.id === id);
    const memo = this.memos.get<Memo>(memoKey(id));
    if (open || !memo) return open;
    const session = this.create(id, memo);
    if (!isProgram(memo.request.input)) session.start(memo.request, { sameRun: true });
    else session.fail({ message: 'The window was reloaded before this run had a result. "Run Again" starts it anew.' });
    return session;
  }

  makeCurrent(session: Session): void {
    if (session === this.current || !this.open.includes(session)) return;
    this.open = [...this.open.filter((other) => other !== session), session];
    this.currentChanged.fire();
  }

  /** For good: the user has closed its last panel. */
  close(session: Session): void {
    if (!this.open.includes(session)) return;
    this.open = this.open.filter((other) => other !== session);
    void session.dispose();
    void this.memos.update(memoKey(session.id), undefined);
    this.currentChanged.fire();
  }

  /** For a reload or an exit, after which `find` brings the sessions back. */
  async suspend(): Promise<void> {
    await Promise.all(this.open.splice(0).map((session) => session.dispose()));
  }

  private create(id: string, { request, generation }: Memo): Session {
    const session = new Session(id, request, { authorized, whyNotRunnable }, generation);
    session.on('change', () => session === this.current && this.currentChanged.fire());
    session.on('end', (run) => run && void this.keep(session, run));
    this.open.unshift(session);
    this.created.fire(session);
    return session;
  }

  private async keep(session: Session, run: Run): Promise<void> {
    const { request } = session;
    const saved = session.isSaved ? undefined : await this.recent.add(run);
    if (session.run !== run || !this.open.includes(session)) return;
    this.remember(session, saved !== undefined && isProgram(request.input) ? { input: saved } : request);
  }

  private remember({ id, generation }: Session, request: RunRequest): void {
    void this.memos.update(memoKey(id), { request, generation } satisfies Memo);
  }
}
