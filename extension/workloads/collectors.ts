/**
 * The collectors that there are to choose from: the workspace's files, and the built-in ones.
 * Invariant: a file's code runs only on a worker, only if it may, and never just to be listed.
 */
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { describeCollector } from '../../collector/engine/collectors';
import { HEAP_OPTIONS, type PlanInfo } from '../../collector/gc/heap/plan';
import { describePlans } from '../../collector/gc/plans/registry';
import { InputError } from '../../collector/run/errors';
import { isCollectorFile } from '../../collector/simulation/configuration';
import { findInWorkspace } from '../files';
import { whyNotRunnable } from '../runs/trust';
import { inert } from '../text';

export const COLLECTOR_GLOB = '**/*.collector.{ts,js,mts,mjs,cts,cjs}';

/** What each file declared, and when it had last been changed. */
const described = new Map<string, { readonly changedMs: number | undefined; readonly plan: Promise<PlanInfo> }>();

/** What can be said of a file without running it. */
function outlineOf(file: string): PlanInfo {
  const facts = { name: path.basename(file), file, description: vscode.workspace.asRelativePath(file), source: '' };
  return { ...facts, moving: true, collectsCycles: true, options: HEAP_OPTIONS, tuning: {} };
}

/** Runs a collector file, for its options. */
export async function planNamed(collector: string | undefined): Promise<PlanInfo> {
  const refusal = collector && whyNotRunnable(collector);
  if (refusal) throw new InputError(refusal, { file: collector });
  return (await describeCollector({ collector, trusted: true })).plan;
}

/** The workspace's files first, in outline. `current` is among them even if it lies elsewhere. */
export async function listCollectors(current?: string): Promise<PlanInfo[]> {
  const files = new Set([
    ...(await findInWorkspace(COLLECTOR_GLOB)),
    ...(current && isCollectorFile(current) ? [current] : []),
  ]);
  return [...[...files].map(outlineOf), ...describePlans()];
}

/** The same with their options, for the form. A file that may not run, or does not load, stays an outline. */
export async function describeCollectors(current?: string): Promise<PlanInfo[]> {
  const plans: PlanInfo[] = [];
  for (const outline of await listCollectors(current)) {
    const { file } = outline;
    if (file === undefined || whyNotRunnable(file) !== undefined) {
      plans.push(outline);
      continue;
    }
    const changedMs = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs;
    let known = described.get(file);
    // The one in use is being worked on, and its options may be in a file that it imports.
    if (!known || known.changedMs !== changedMs || file === current) {
      described.set(file, (known = { changedMs, plan: planNamed(file).catch(() => outline) }));
    }
    plans.push(await known.plan);
  }
  return plans;
}

export interface CollectorItem extends vscode.QuickPickItem {
  /** As a request names it. */
  readonly collector: string;
}

export function itemOf({ name, file, description }: PlanInfo): CollectorItem {
  return { collector: file ?? name, label: inert(name), description: inert(description) };
}

/** Gives a built-in collector's name, or a path. */
export async function pickCollector(): Promise<string | undefined> {
  const items = listCollectors().then((plans) => plans.map(itemOf));
  return (await vscode.window.showQuickPick(items, { placeHolder: 'The collector', matchOnDescription: true }))
    ?.collector;
}
