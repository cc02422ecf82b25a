/** The programs that there are to run: the workspace's workloads and plai mutators, and the built-in workloads. */
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { builtinWorkloads } from '../../collector/mutators/workload/builtins';
import { activeFile, diskPath } from '../files';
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
  if (!item || item.input !== undefined) return item?.input;
  const filters = { 'Workloads and mutators': ['ts', 'js', 'mts', 'mjs', 'cts', 'cjs', 'rkt'] };
  return (await vscode.window.showOpenDialog({ filters, openLabel: 'Run' }))?.map(diskPath)[0];
}
