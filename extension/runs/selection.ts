/**
 * Analyses text that is not a file of its own: the editor's selection, or else the clipboard. The engine reads the
 * disk, so the text is copied to the extension's storage. Invariant: a selected line keeps its number in the copy.
 */
import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { UsageError } from '../../collector/run/errors';
import { command } from '../feedback';
import { openDocument } from '../files';
import type { RunPanels } from '../panels/run-panels';
import type { Sessions } from './sessions';

/** As many as there are recent runs, which may be opened and run again. */
const MAX_COPIES = 20;
const FOLDER = 'selections';
/** Beside a copy: the address of the document that it was taken from. */
const ORIGIN = '.origin';

interface Excerpt {
  /** It never ends as a program's name does, so that the copy is never run. */
  readonly name: string;
  readonly text: string;
  readonly origin?: vscode.Uri;
}

function selected({ document, selections }: vscode.TextEditor): Excerpt | undefined {
  let [text, line] = ['', 0];
  for (const range of selections.toSorted((a, b) => a.start.compareTo(b.start))) {
    text += '\n'.repeat(range.start.line - line) + document.getText(range);
    line = range.end.line;
  }
  const name = path.posix.basename(document.uri.path).replace(/[\\:*?"<>|]/g, '-');
  return text.trim() === '' ? undefined : { name: `${name.slice(0, 100)} (selection)`, text, origin: document.uri };
}

async function copyOf({ name, text, origin }: Excerpt, storage: string): Promise<string> {
  const hash = createHash('sha256')
    .update(`${String(origin)}\n${text}`)
    .digest('hex');
  const folder = path.join(storage, hash.slice(0, 16));
  await fs.mkdir(folder, { recursive: true });
  await fs.utimes(folder, new Date(), new Date());
  if (origin) await fs.writeFile(path.join(folder, ORIGIN), origin.toString());
  await fs.writeFile(path.join(folder, name), `${text}\n`);
  return path.join(folder, name);
}

const remove = (folder: string): Promise<void> => fs.rm(folder, { recursive: true, force: true });

async function keepNewest(storage: string): Promise<void> {
  const folders = (await fs.readdir(storage)).map((name) => path.join(storage, name));
  const dated = await Promise.all(folders.map(async (folder) => ({ folder, ms: (await fs.stat(folder)).mtimeMs })));
  const oldest = dated.sort((a, b) => b.ms - a.ms).slice(MAX_COPIES);
  await Promise.allSettled(oldest.map(({ folder }) => remove(folder)));
}

/** The document that a copy was taken from, if it still has the same text on this line. */
export async function originOfCopy(file: string, line: number): Promise<vscode.TextDocument | undefined> {
  const folder = path.dirname(file);
  if (path.basename(path.dirname(folder)) !== FOLDER) return undefined;
  const address = await fs.readFile(path.join(folder, ORIGIN), 'utf8').catch(() => undefined);
  if (address === undefined) return undefined;
  try {
    const uri = vscode.Uri.parse(address);
    // An untitled document or an output channel is gone once it is closed.
    const origin =
      openDocument(uri) ??
      (uri.scheme === 'file' && !uri.authority ? await vscode.workspace.openTextDocument(uri) : undefined);
    const copied = (await fs.readFile(file, 'utf8')).split(/\r?\n/, line)[line - 1];
    return origin?.lineAt(line - 1).text.includes(copied) ? origin : undefined;
  } catch {
    return undefined;
  }
}

export function registerAnalyzeSelection(
  context: vscode.ExtensionContext,
  sessions: Sessions,
  panels: RunPanels,
): vscode.Disposable {
  const storage = path.join((context.storageUri ?? context.globalStorageUri).fsPath, FOLDER);
  return command('gclens.analyzeSelection', async () => {
    const editor = vscode.window.activeTextEditor;
    const excerpt = (editor && selected(editor)) ?? { name: 'clipboard', text: await vscode.env.clipboard.readText() };
    if (excerpt.text.trim() === '') throw new UsageError('Select some lines of a GC log, or copy them, first.');
    const input = await copyOf(excerpt, storage);
    const session = sessions.start({ input });
    // What is no log could be anything that was last copied, a password too.
    session.once('end', (run) => void (run ? keepNewest(storage) : remove(path.dirname(input))).catch(() => undefined));
    panels.show(session);
  });
}
