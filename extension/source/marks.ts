/** Shows the current run in the source: figures at the ends of lines, and findings and errors in Problems. */
import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import { classOfPath, JVM_SOURCE } from '../../collector/measurement/jvm/sources';
import type { Run } from '../../collector/run/run';
import type { Site } from '../../collector/run/sites';
import { command, showFailure } from '../feedback';
import type { Session } from '../runs/session';
import type { Sessions } from '../runs/sessions';
import { columnsShown, type EditorLayout } from './editor-width';
import type { SourceLinks } from './links';
import { briefMark, hoverText, isNotable, largestSite, markText, REVEAL_COMMAND } from './mark-text';
import { baseNameOf } from './paths';
import { problemsOf } from './problems';

const REFRESH_DELAY_MS = 100;
/** No event tells of an editor's new width, so the layout is asked for this often while any mark shows. */
const LAYOUT_POLL_MS = 500;
/** The margin before a mark. */
const GAP_COLUMNS = 3;

interface Mark {
  readonly decoration: vscode.DecorationOptions;
  /** Shows above its line a mark that would be out of sight at its end. */
  readonly lens?: vscode.CodeLens;
}

const editorLayout = (): Thenable<EditorLayout> => vscode.commands.executeCommand('vscode.getEditorLayout');

/** Whether a line, with a mark at its end, fits every editor that shows its document. */
function fitsIn(document: vscode.TextDocument, layout: EditorLayout): (line: string) => boolean {
  const settings = vscode.workspace.getConfiguration('editor', document);
  if (settings.get('wordWrap') !== 'off') return () => true;
  const look = { fontSizePx: settings.get('fontSize', 14), hasMinimap: settings.get('minimap.enabled', true) };
  const editors = vscode.window.visibleTextEditors.filter((editor) => editor.document === document);
  const columns = Math.min(...editors.map(({ viewColumn = 1 }) => columnsShown(layout, viewColumn, look)));
  const tab = ' '.repeat(settings.get('tabSize', 4));
  return (line) => line.replaceAll('\t', tab).length + GAP_COLUMNS <= columns;
}

/** Only files that are on screen are looked for: a trace may name thousands. A class need not be in a file of its name. */
function mayBe(file: string, document: vscode.TextDocument): boolean {
  const name = baseNameOf(file);
  if (name === baseNameOf(document.fileName)) return true;
  if (!classOfPath(file) || !JVM_SOURCE.test(document.fileName)) return false;
  return name.endsWith('.kt')
    ? document.fileName.endsWith('.kt')
    : document.getText().includes(name.replace(JVM_SOURCE, ''));
}

/** The sites of a Run by file, then by line, then by id. */
type SiteIndex = Map<string, Map<number, Map<number, Site>>>;

function indexSites({ sites = [] }: Run): SiteIndex {
  const files: SiteIndex = new Map();
  sites.forEach((site, id) => {
    if (!site.file || !site.line) return;
    const lines = files.get(site.file) ?? new Map<number, Map<number, Site>>();
    files.set(site.file, lines.set(site.line, (lines.get(site.line) ?? new Map<number, Site>()).set(id, site)));
  });
  return files;
}

export class SourceMarks implements vscode.Disposable {
  private readonly style = vscode.window.createTextEditorDecorationType({
    after: {
      color: new vscode.ThemeColor('editorCodeLens.foreground'),
      margin: `0 0 0 ${GAP_COLUMNS}ch`,
      fontStyle: 'italic',
    },
  });
  private readonly problems = vscode.languages.createDiagnosticCollection('gclens');
  private readonly lensesChanged = new vscode.EventEmitter<void>();
  private lenses = new Map<vscode.TextDocument, vscode.CodeLens[]>();
  private readonly subscriptions: vscode.Disposable;
  private index: { run: Run; sites: SiteIndex } | undefined;
  private cleared = false;
  private timer: NodeJS.Timeout | undefined;
  private layoutPoll: NodeJS.Timeout | undefined;
  private refreshes = 0;

  constructor(
    private readonly sessions: Sessions,
    private readonly links: SourceLinks,
  ) {
    const schedule = (): void => {
      this.timer ??= setTimeout(() => void this.refresh().catch(showFailure), REFRESH_DELAY_MS);
    };
    const setCleared = (cleared: boolean): void => {
      this.cleared = cleared;
      void vscode.commands.executeCommand('setContext', 'gclens.marksCleared', cleared);
      schedule();
    };
    this.subscriptions = vscode.Disposable.from(
      this.style,
      this.problems,
      this.lensesChanged,
      vscode.languages.registerCodeLensProvider(
        { scheme: 'file' },
        { onDidChangeCodeLenses: this.lensesChanged.event, provideCodeLenses: (document) => this.lenses.get(document) },
      ),
      vscode.window.tabGroups.onDidChangeTabGroups(schedule),
      sessions.onDidChangeCurrent(schedule),
      sessions.onDidCreate((session) => session.on('start', () => setCleared(false))),
      links.locator.onDidLocate(schedule),
      vscode.window.onDidChangeVisibleTextEditors(schedule),
      // An editor that loses the focus drops the request for lenses that it was about to make.
      vscode.window.onDidChangeActiveTextEditor(() => this.lenses.size > 0 && this.lensesChanged.fire()),
      vscode.workspace.onDidChangeTextDocument(({ document }) => document.uri.scheme === 'file' && schedule()),
      vscode.workspace.onDidChangeConfiguration(schedule),
      command('gclens.clearMarks', () => setCleared(true)),
      command('gclens.showMarks', () => setCleared(false)),
    );
  }

  dispose(): void {
    clearTimeout(this.timer);
    clearInterval(this.layoutPoll);
    this.subscriptions.dispose();
  }

  private async refresh(): Promise<void> {
    this.timer = undefined;
    const refresh = ++this.refreshes;
    const session = this.cleared ? undefined : this.sessions.current;
    const editors = vscode.window.visibleTextEditors;
    const layout = await editorLayout();
    const marks = await Promise.all(
      editors.map(({ document }) => (session ? this.marksIn(document, session, layout) : [])),
    );
    const problems = session ? await problemsOf(session, this.links) : [];
    if (refresh !== this.refreshes) return;
    editors.forEach((editor, index) =>
      editor.setDecorations(
        this.style,
        marks[index].map(({ decoration }) => decoration),
      ),
    );
    const lenses = editors.map(
      ({ document }, index) => [document, marks[index].flatMap(({ lens }) => lens ?? [])] as const,
    );
    const before = JSON.stringify([...this.lenses.values()]);
    this.lenses = new Map(lenses.filter(([, ofDocument]) => ofDocument.length > 0));
    // This has every other extension's lenses worked out again, too.
    if (JSON.stringify([...this.lenses.values()]) !== before) this.lensesChanged.fire();
    this.problems.clear();
    this.problems.set(problems);
    clearInterval(this.layoutPoll);
    if (marks.flat().length > 0) {
      this.layoutPoll = setInterval(() => void this.refreshIfResized(layout).catch(showFailure), LAYOUT_POLL_MS);
    }
  }

  private async refreshIfResized(since: EditorLayout): Promise<void> {
    if (!isDeepStrictEqual(await editorLayout(), since)) await this.refresh();
  }

  private async marksIn(document: vscode.TextDocument, session: Session, layout: EditorLayout): Promise<Mark[]> {
    const { run } = session;
    if (!run || !vscode.workspace.getConfiguration('gclens', document).get('inlineMarks', true)) return [];
    if (this.index?.run !== run) this.index = { run, sites: indexSites(run) };
    const files = this.index.sites;
    const fits = fitsIn(document, layout);
    const marks: Mark[] = [];
    for (const [file, lines] of files) {
      const source = mayBe(file, document) ? await this.links.sourceFile(session, file) : undefined;
      if (source?.uri.toString() !== document.uri.toString()) continue;
      for (const [recordedLine, sites] of lines) {
        const { line, stale } = source.position(recordedLine);
        const text = markText(run, sites);
        if (text === '' || line >= document.lineCount) continue;
        const hoverMessage = new vscode.MarkdownString(hoverText(session.id, run, sites, stale));
        hoverMessage.isTrusted = { enabledCommands: [REVEAL_COMMAND] };
        const title = stale ? `stale: ${text}` : text;
        const { range, text: code } = document.lineAt(line);
        const mayGoAbove = isNotable(run, sites);
        const contentText = (mayGoAbove ? [title] : [title, briefMark(title)]).find((each) => fits(code + each));
        if (contentText) {
          const renderOptions = { after: { contentText } };
          marks.push({ decoration: { range: range.with(range.end), hoverMessage, renderOptions } });
        } else {
          // A lens has no hover, so the whole line gets it.
          const reveal = { title, command: REVEAL_COMMAND, arguments: [session.id, largestSite(sites)] };
          const lens = mayGoAbove ? new vscode.CodeLens(range, reveal) : undefined;
          marks.push({ decoration: { range, hoverMessage }, lens });
        }
      }
    }
    return marks;
  }
}
