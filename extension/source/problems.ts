/** A session's errors and findings as entries of the Problems view, at the lines where they now belong. */
import * as vscode from 'vscode';
import type { Session } from '../runs/session';
import type { SourceLinks } from './links';
import { openDocument, type Position } from './source-file';

const { Error: ERROR, Warning: WARNING } = vscode.DiagnosticSeverity;

interface Report {
  readonly message: string;
  readonly severity: vscode.DiagnosticSeverity;
  readonly file?: string | null;
  readonly line?: number | null;
  readonly kind?: string;
}

type Entry = [vscode.Uri, vscode.Diagnostic[]];

/** The line's text without its indentation. A file that is not open has no text to underline. */
function rangeOf(uri: vscode.Uri, line: number): vscode.Range {
  const document = openDocument(uri);
  if (!document || line >= document.lineCount) return new vscode.Range(line, 0, line, 0);
  const { firstNonWhitespaceCharacterIndex: indent, text } = document.lineAt(line);
  return new vscode.Range(line, indent, line, text.length);
}

function entryFor(uri: vscode.Uri, { line, stale }: Position, { message, severity, kind }: Report): Entry {
  const diagnostic = new vscode.Diagnostic(
    rangeOf(uri, line),
    stale ? `${message} (Stale. ${stale})` : message,
    severity,
  );
  return [uri, [Object.assign(diagnostic, { source: 'GC Lens', code: kind })]];
}

export async function problemsOf(session: Session, links: SourceLinks): Promise<Entry[]> {
  const { run, error } = session;
  const entries: Entry[] = [];
  // An error that left no Run is about the file as it is now.
  if (error?.file && error.line) {
    entries.push(entryFor(vscode.Uri.file(error.file), { line: error.line - 1 }, { ...error, severity: ERROR }));
  }
  const reports: Report[] = [
    ...(run?.errors ?? []).map((problem) => ({ ...problem, severity: ERROR })),
    ...(run?.findings ?? []).map((finding) => ({ ...finding, severity: WARNING })),
  ];
  for (const report of reports) {
    const source = report.file ? await links.sourceFile(session, report.file) : undefined;
    if (source) entries.push(entryFor(source.uri, source.position(report.line ?? 1), report));
  }
  return entries;
}
