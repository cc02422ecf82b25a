/** A session's errors and findings as entries of the Problems view, at the lines where they now belong. */
import fs from 'node:fs';
import * as vscode from 'vscode';
import type { Finding } from '../../collector/run/finding';
import { openDocument } from '../files';
import { originOfCopy } from '../runs/selection';
import type { Session } from '../runs/session';
import type { SourceLinks } from './links';
import type { Position } from './source-file';

const { Error: ERROR, Warning: WARNING, Information: INFORMATION } = vscode.DiagnosticSeverity;

interface Report {
  readonly message: string;
  readonly severity: vscode.DiagnosticSeverity;
  readonly kind?: string;
  readonly related?: vscode.DiagnosticRelatedInformation[];
}

type Place = Position & { readonly uri: vscode.Uri };
type Entry = [vscode.Uri, vscode.Diagnostic[]];

/** The line's text without its indentation. A file that is not open has no text to underline. */
function rangeOf(uri: vscode.Uri, line: number): vscode.Range {
  const document = openDocument(uri);
  if (!document || line >= document.lineCount) return new vscode.Range(line, 0, line, 0);
  const { firstNonWhitespaceCharacterIndex: indent, text } = document.lineAt(line);
  return new vscode.Range(line, indent, line, text.length);
}

function entryFor({ uri, line, stale }: Place, { message, severity, kind, related }: Report): Entry {
  const diagnostic = new vscode.Diagnostic(
    rangeOf(uri, line),
    stale ? `${message} (Stale. ${stale})` : message,
    severity,
  );
  return [uri, [Object.assign(diagnostic, { source: 'GC Lens', code: kind, relatedInformation: related })]];
}

async function placeInSource(
  session: Session,
  links: SourceLinks,
  { file, line }: { readonly file?: string | null; readonly line?: number | null } = {},
): Promise<Place | undefined> {
  const source = file ? await links.sourceFile(session, file) : undefined;
  return source && { uri: source.uri, ...source.position(line ?? 1) };
}

/** A log only grows, so its lines stay where they were. */
async function placeInLog({ origin }: Session, { logLine, logFile = 0 }: Finding): Promise<Place | undefined> {
  const file = [origin.input, ...(origin.companions ?? [])].at(logFile);
  if (!logLine || !file || !fs.existsSync(file)) return undefined;
  const copied = await originOfCopy(file, logLine);
  return { uri: copied?.uri ?? vscode.Uri.file(file), line: logLine - 1 };
}

/** A finding shows at its line; failing that, where its objects are held; failing that, in its log. */
async function entriesOf(finding: Finding, session: Session, links: SourceLinks): Promise<Entry[]> {
  const holder = session.run?.retention?.[finding.retention ?? -1]?.path.find(({ source }) => source?.file);
  const [own, held] = await Promise.all([finding, holder?.source].map((each) => placeInSource(session, links, each)));
  const place = own ?? held ?? (await placeInLog(session, finding));
  if (!place) return [];
  const location = own && held && new vscode.Location(held.uri, rangeOf(held.uri, held.line));
  const report = {
    kind: finding.kind,
    message: [finding.message, finding.advice?.text ?? []].flat().join(' '),
    severity: finding.severity === 'info' ? INFORMATION : WARNING,
    related: location && [new vscode.DiagnosticRelatedInformation(location, `Held by ${holder?.name}`)],
  };
  return [entryFor(place, report)];
}

export async function problemsOf(session: Session, links: SourceLinks): Promise<Entry[]> {
  const { run, error } = session;
  const entries: Entry[] = [];
  // An error that left no Run is about the file as it is now.
  if (error?.file && error.line) {
    entries.push(entryFor({ uri: vscode.Uri.file(error.file), line: error.line - 1 }, { ...error, severity: ERROR }));
  }
  for (const problem of run?.errors ?? []) {
    const place = await placeInSource(session, links, problem);
    if (place) entries.push(entryFor(place, { ...problem, severity: ERROR }));
  }
  for (const finding of run?.findings ?? []) entries.push(...(await entriesOf(finding, session, links)));
  return entries;
}
