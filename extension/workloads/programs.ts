/** The programs that there are to run: the workspace's workloads and plai mutators, and the built-in workloads. */
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { PLANS } from '../../collector/gc/plans/registry';
import { isScript } from '../../collector/simulation/program-files';
import { builtinWorkloads } from '../../collector/simulation/workload/builtins';
import { activeFile, diskPath, findInWorkspace } from '../files';
import { allowToRun } from '../runs/trust';
import { inert } from '../text';

export const WORKLOAD_GLOB = '**/*.workload.{ts,js,mts,mjs,cts,cjs}';
export const MUTATOR_GLOB = '**/*.rkt';
export const MUTATOR_LANG = /^\s*#lang\s+plai\/gc2\/mutator\b/m;
export const DEFAULT_EXPORT = /^export default\b|^module\.exports\b/m;
const OPENS_ON = /^\s*opensOn:\s*['"]([\w-]+)['"]/m;
const RACKET_FILE = /"([^"\n]+\.rkt)"/g;

export interface Program {
  /** As a request names it. */
  readonly input: string;
  readonly file: string;
  readonly label: string;
  readonly description: string;
}

/** For looking at keywords. Without its zero bytes, a line reads the same in UTF-16. */
async function glanceAt(file: string): Promise<string> {
  const bytes = await fs.readFile(file).catch(() => Buffer.alloc(0));
  return bytes.toString().replace(/[\0\ufffd\ufeff]/g, '');
}

/** The one of these files, if any, that is the shipped sample under its own name, unchanged. */
export async function copyAmong(files: readonly string[], sample: string): Promise<string | undefined> {
  for (const file of files) {
    if (path.basename(file) === path.basename(sample) && (await glanceAt(file)) === (await glanceAt(sample)))
      return file;
  }
  return undefined;
}

/** Most Racket files are not mutators, and a mutator that another requires is a library. */
export async function findMutators(): Promise<{ programs: string[]; libraries: Set<string> }> {
  const mutators: string[] = [];
  const libraries = new Set<string>();
  for (const file of await findInWorkspace(MUTATOR_GLOB)) {
    const text = await glanceAt(file);
    if (!MUTATOR_LANG.test(text)) continue;
    mutators.push(file);
    for (const [, name] of text.replace(/;.*/g, '').matchAll(RACKET_FILE))
      libraries.add(path.resolve(path.dirname(file), name));
  }
  return { programs: mutators.filter((file) => !libraries.has(file)), libraries };
}

/** A sample that the workspace has a copy of is listed once: as that copy, if the workspace's code may run. */
export async function listPrograms(): Promise<{ workspace: Program[]; builtin: Program[] }> {
  const files = [...(await findInWorkspace(WORKLOAD_GLOB)), ...(await findMutators()).programs].sort();
  const workspace = new Map(
    files.map((file) => {
      const folder = path.dirname(vscode.workspace.asRelativePath(file));
      return [file, { input: file, file, label: path.basename(file), description: folder === '.' ? '' : folder }];
    }),
  );
  const builtin: Program[] = [];
  for (const { name, file, description } of builtinWorkloads()) {
    const copy = workspace.get((await copyAmong(files, file)) ?? '');
    if (copy && vscode.workspace.isTrusted) {
      copy.description = description;
    } else {
      workspace.delete(copy?.file ?? '');
      builtin.push({ input: name, file, label: name, description });
    }
  }
  return { workspace: [...workspace.values()], builtin };
}

/** The built-in collector that a workload's `opensOn` names, read without running it. */
export async function collectorToOpenOn(input: string): Promise<string | undefined> {
  const file = builtinWorkloads().find(({ name }) => name === input)?.file ?? input;
  const named = OPENS_ON.exec(await glanceAt(file))?.[1];
  return PLANS.find(({ name }) => name === named)?.name;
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
  const items = listPrograms().then(({ workspace, builtin }): Item[] => [
    ...section(
      'workspace',
      workspace.sort((a, b) => Number(b.file === active) - Number(a.file === active)),
    ),
    ...section('built in', builtin),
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

/** The engine reads the disk, so a program or a collector, and whatever it may import from its folder, is saved first. */
export async function saveSources(...files: (string | undefined)[]): Promise<void> {
  const folders = files.flatMap((file) =>
    file !== undefined && isScript(file) ? [path.dirname(file) + path.sep] : [],
  );
  const unsaved = vscode.workspace.textDocuments.filter(
    ({ isDirty, fileName }) => isDirty && isScript(fileName) && folders.some((folder) => fileName.startsWith(folder)),
  );
  await Promise.all(unsaved.map((document) => document.save()));
}
