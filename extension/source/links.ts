/** From a file and line of a run to that place in the editor, across re-rooting and edits. */
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { UsageError } from '../../collector/run/errors';
import { originOfCopy } from '../runs/selection';
import type { Session } from '../runs/session';
import { isBuiltin } from '../runs/trust';
import type { Locator } from './locator';
import { SourceFile } from './source-file';

/** A checkout or a copy writes a trace or a profile and its sources in no set order, but within moments of each other. */
const COPY_SLACK_MS = 60_000;

interface OpenOptions {
  /** The session whose Run gave the line. Without one, it is a line of the file as it is now. */
  readonly session?: Session;
  /** The column of the panel, which stays in view. */
  readonly beside?: vscode.ViewColumn;
  readonly preserveFocus?: boolean;
}

/** The time after which a change to a source file is one that the session's Run has not seen. */
async function sourcesAsOfMs({ run, request, isSaved, startedAtMs }: Session): Promise<number> {
  if (isBuiltin(run?.request.input ?? '')) return Infinity;
  const isRecorded = run?.input.kind === 'trace' || (run?.input.kind === 'profile' && !isSaved);
  if (!isRecorded && !isSaved) return startedAtMs + 1;
  const writtenMs = (await fs.stat(request.input).catch(() => undefined))?.mtimeMs ?? Infinity;
  return writtenMs + (isRecorded ? COPY_SLACK_MS : 0);
}

function columnFor(uri: vscode.Uri, panel = vscode.window.tabGroups.activeTabGroup.viewColumn): vscode.ViewColumn {
  const editors = vscode.window.visibleTextEditors.filter(({ viewColumn }) => viewColumn && viewColumn !== panel);
  const editor = editors.find(({ document }) => document.uri.toString() === uri.toString()) ?? editors[0];
  // A page that is no file, such as the walkthrough, is not to be covered.
  const left = vscode.window.tabGroups.all.find(({ viewColumn }) => viewColumn === panel - 1);
  return editor?.viewColumn ?? (left && (!left.activeTab || left.activeTab.input) ? panel - 1 : panel + 1);
}

export class SourceLinks {
  private readonly seen = new WeakMap<Session, { atMs: number; files: Map<string, Promise<SourceFile | undefined>> }>();
  /** Lookups made since the user last located a file. An older one that found nothing is worth repeating. */
  private fresh = new WeakSet<Promise<unknown>>();
  private highlighted: vscode.Disposable | undefined;

  constructor(readonly locator: Locator) {
    locator.onDidLocate(() => (this.fresh = new WeakSet()));
  }

  /** The file that a path of the session's Run means, if that is clear. Its text is read once for each Run. */
  async sourceFile(session: Session, file: string): Promise<SourceFile | undefined> {
    let seen = this.seen.get(session);
    if (seen?.atMs !== session.startedAtMs)
      this.seen.set(session, (seen = { atMs: session.startedAtMs, files: new Map() }));
    const known = seen.files.get(file);
    if (known && (this.fresh.has(known) || (await known))) return known;
    const lookup = this.locator
      .find(file, session.origin.input)
      .then(async (found) =>
        found.length === 1 ? SourceFile.read(found[0], await sourcesAsOfMs(session)) : undefined,
      );
    seen.files.set(file, lookup);
    this.fresh.add(lookup);
    return lookup;
  }

  async open(
    { file, line }: { readonly file?: string | null; readonly line?: number | null },
    { session, beside, preserveFocus = false }: OpenOptions = {},
  ): Promise<void> {
    if (!file) {
      if (preserveFocus) return;
      throw new UsageError('The input does not say where in the source this is.');
    }
    const candidates = await this.locator.find(file, session?.origin.input);
    // Stepping through a run opens line after line, and must not ask about each.
    if (candidates.length !== 1 && preserveFocus) return;
    const found = candidates.length === 1 ? candidates[0] : await this.locator.ask(file, candidates);
    if (found === undefined) return;

    const origin = line ? await originOfCopy(found, line) : undefined;
    const document = await vscode.workspace
      .openTextDocument(origin?.uri ?? vscode.Uri.file(found))
      .then(undefined, () => {
        const where = line ? `Line ${line} of ${path.basename(found)}` : path.basename(found);
        throw new UsageError(`${where} cannot be shown: the file is compressed, binary or too large for the editor.`);
      });
    const source = session && (await this.sourceFile(session, file));
    const index = line ? (source?.position(line).line ?? line - 1) : 0;
    const { lineNumber, firstNonWhitespaceCharacterIndex: column } = document.lineAt(
      Math.max(0, Math.min(index, document.lineCount - 1)),
    );
    const selection = new vscode.Range(lineNumber, column, lineNumber, column);
    const viewColumn = columnFor(document.uri, beside);
    this.highlight(await vscode.window.showTextDocument(document, { viewColumn, preserveFocus, selection }), selection);
  }

  /** An editor without the focus shows no cursor, so the line is marked until the user moves on. */
  private highlight(editor: vscode.TextEditor, range: vscode.Range): void {
    this.highlighted?.dispose();
    const backgroundColor = new vscode.ThemeColor('editor.rangeHighlightBackground');
    const style = vscode.window.createTextEditorDecorationType({ isWholeLine: true, backgroundColor });
    editor.setDecorations(style, [range]);
    this.highlighted = vscode.Disposable.from(
      style,
      vscode.window.onDidChangeTextEditorSelection(({ textEditor, selections }) => {
        if (textEditor === editor && selections[0].active.line !== range.start.line) this.highlighted?.dispose();
      }),
    );
  }
}
