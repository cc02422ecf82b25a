/** A source file as a run saw it, and where its lines are now. */
import fs from 'node:fs/promises';
import * as vscode from 'vscode';
import { MB } from '../../collector/run/units';
import { openDocument } from '../files';
import { type Alignment, alignLines } from './align';

/** Lines of a larger file are taken to be where they were. */
const MAX_TRACKED_BYTES = 4 * MB;

export interface Position {
  /** From 0. */
  readonly line: number;
  /** Why the run's figures may no longer hold for this line. */
  readonly stale?: string;
}

export class SourceFile {
  private aligned: { document: vscode.TextDocument; version: number; lines: Alignment[] } | undefined;

  /** @param newer The file had changed since the run by the time that `text` was read. */
  private constructor(
    readonly uri: vscode.Uri,
    private readonly text: string | undefined,
    private readonly newer: boolean,
  ) {}

  static async read(file: string, asOfMs: number): Promise<SourceFile> {
    const uri = vscode.Uri.file(file);
    try {
      const { size, mtimeMs } = await fs.stat(file);
      const text =
        size > MAX_TRACKED_BYTES ? undefined : await vscode.workspace.decode(await fs.readFile(file), { uri });
      return new SourceFile(uri, text, mtimeMs > asOfMs);
    } catch {
      return new SourceFile(uri, undefined, false);
    }
  }

  /** @param line From 1, as the run has it. */
  position(line: number): Position {
    const alignment = this.alignments()?.[line - 1];
    const stale = alignment?.edited
      ? 'This line has been edited since the run.'
      : this.newer
        ? 'This file is newer than the run, so the figures may belong to another line.'
        : undefined;
    return { line: alignment?.line ?? Math.max(0, line - 1), stale };
  }

  private alignments(): Alignment[] | undefined {
    const document = openDocument(this.uri);
    if (!document || this.text === undefined) return undefined;
    if (this.aligned?.document !== document || this.aligned.version !== document.version) {
      this.aligned = { document, version: document.version, lines: alignLines(this.text, document.getText()) };
    }
    return this.aligned.lines;
  }
}
