/** Gives plai mutators our small grammar, but never in place of a real Racket extension's. */
import * as vscode from 'vscode';
import { MUTATOR_LANG } from './programs';

const RACKET = 'racket';

interface Manifest {
  readonly contributes?: { readonly grammars?: readonly { readonly language?: string }[] };
}

const highlightsRacket = ({ packageJSON }: vscode.Extension<unknown>): boolean =>
  (packageJSON as Manifest).contributes?.grammars?.some(({ language }) => language === RACKET) ?? false;

export function highlightMutators(): vscode.Disposable {
  // A change of language opens the document again, and the second choice is the user's.
  const changed = new WeakSet<vscode.TextDocument>();
  const highlight = (document: vscode.TextDocument): void => {
    if (document.languageId !== RACKET || changed.has(document) || !MUTATOR_LANG.test(document.getText())) return;
    if (vscode.extensions.all.some(highlightsRacket)) return;
    changed.add(document);
    void vscode.languages.setTextDocumentLanguage(document, 'plai-mutator');
  };
  vscode.workspace.textDocuments.forEach(highlight);
  return vscode.workspace.onDidOpenTextDocument(highlight);
}
