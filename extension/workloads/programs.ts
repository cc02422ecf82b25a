/** The programs that there are to run: the workspace's workloads and plai mutators, and the built-in workloads. */
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { isScript } from '../../collector/engine/inputs';
import { describePlans } from '../../collector/gc/plans/registry';
import { builtinWorkloads } from '../../collector/simulation/workload/builtins';
import { activeFile, diskPath } from '../files';
import { allowToRun } from '../runs/trust';
import { inert } from '../text';

export const WORKLOAD_GLOB = '**/*.workload.{ts,js,mts,mjs,cts,cjs}';
export const MUTATOR_GLOB = '**/*.rkt';
export const MUTATOR_LANG = /^\s*#lang\s+plai\/gc2\/mutator\b/m;
const MAX_FILES = 500;

export interface Program {
  /** As a request names it. */
  readonly input: string;
  readonly file: string;
  readonly label: string;
  readonly description: string;
}

/** Most Racket files are not mutators. */
async function isMutator(file: string): Promise<boolean> {
  const bytes = await fs.readFile(file).catch(() => Buffer.alloc(0));
  // Without its zero bytes, the line reads the same in UTF-16.
  return MUTATOR_LANG.test(bytes.toString('latin1').replace(/[\0\x80-\xff]/g, ''));
}

export async function workspacePrograms(): Promise<Program[]> {
  const find = async (glob: string): Promise<string[]> =>
    (await vscode.workspace.findFiles(glob, '**/node_modules/**', MAX_FILES)).map((uri) => uri.fsPath);
  const [files, racketFiles] = await Promise.all([find(WORKLOAD_GLOB), find(MUTATOR_GLOB)]);
  for (const file of racketFiles) if (await isMutator(file)) files.push(file);
  return files.sort().map((file) => {
    const folder = path.dirname(vscode.workspace.asRelativePath(file));
    return { input: file, file, label: path.basename(file), description: folder === '.' ? '' : folder };
  });
}

export function builtinPrograms(): Program[] {
  return builtinWorkloads().map(({ name, file, description }) => ({ input: name, file, label: name, description }));
}

/** Gives the name of a built-in workload, or a path. The program in the active editor comes first. */
export async function pickProgram(): Promise<string | undefined> {
  type Item = vscode.QuickPickItem & { input?: string };
  const section = (label: string, programs: Program[]): Item[] => [
    { label, kind: vscode.QuickPickItemKind.Separator },
    ...programs.map(({ input, label, description }) => ({
      input,
      label: inert(label),
      description: inert(description),
    })),
  ];
  const active = activeFile()?.fsPath;
  const items = workspacePrograms().then((programs): Item[] => [
    ...section(
      'workspace',
      programs.sort((a, b) => Number(b.file === active) - Number(a.file === active)),
    ),
    ...section('built in', builtinPrograms()),
    ...section('', []),
    { label: 'Browse…', description: 'A workload or plai mutator anywhere on disk' },
  ]);
  const placeHolder = 'The workload or plai mutator to run';
  const item = await vscode.window.showQuickPick(items, { placeHolder, matchOnDescription: true });
  if (!item) return undefined;
  const filters = { 'Workloads and mutators': ['ts', 'js', 'mts', 'mjs', 'cts', 'cjs', 'rkt'] };
  const input = item.input ?? (await vscode.window.showOpenDialog({ filters, openLabel: 'Run' }))?.map(diskPath)[0];
  if (input !== undefined) allowToRun(input);
  return input;
}

export async function pickCollector(): Promise<string | undefined> {
  const items = describePlans().map(({ name, description }) => ({ label: name, detail: description }));
  return (await vscode.window.showQuickPick(items, { placeHolder: 'The collector', matchOnDetail: true }))?.label;
}

/** The engine reads the disk, so the program and whatever it may import from its folder are saved first. */
export async function saveSources(file: string): Promise<void> {
  if (!isScript(file)) return;
  const folder = path.dirname(file) + path.sep;
  const unsaved = vscode.workspace.textDocuments.filter(
    ({ isDirty, fileName }) => isDirty && isScript(fileName) && fileName.startsWith(folder),
  );
  await Promise.all(unsaved.map((document) => document.save()));
}
