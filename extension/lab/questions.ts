/** The questions that lead to a job. Each gives nothing if the user backs out. */
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import type { PlanInfo } from '../../collector/gc/heap/plan';
import { DEFAULT_COLLECTOR } from '../../collector/gc/plans/registry';
import { contendersOf } from '../../collector/lab/compare';
import { type Design, expand } from '../../collector/lab/design';
import { labelInputs, nameOfInput } from '../../collector/lab/inputs';
import { parseMemoryLimit, parsePauseGoal } from '../../collector/lab/tune';
import { packageFile } from '../../collector/package-file';
import { formatValue } from '../../collector/run/format';
import { describeRange, formatOption } from '../../collector/run/options';
import type { RunRequest } from '../../collector/run/request';
import type { Run } from '../../collector/run/run';
import { findInWorkspace } from '../files';
import { inert } from '../text';
import { type CollectorItem, itemOf, listCollectors, planNamed } from '../workloads/collectors';
import { copyAmong, saveSources } from '../workloads/programs';
import type { Job } from './jobs';

export const EXPERIMENT_GLOB = '**/*.experiment.json';
/** One of each kind: non-moving and incremental, copying, and concurrent. */
const SUGGESTED = [DEFAULT_COLLECTOR, 'factor', 'cyclone'];

/** An input box that shows what `parse` throws, and gives the text once it throws nothing. */
async function askValid(
  options: vscode.InputBoxOptions,
  parse: (text: string) => unknown,
): Promise<string | undefined> {
  const validateInput = (text: string): string | undefined => {
    try {
      parse(text);
      return undefined;
    } catch (error) {
      return inert((error as Error).message);
    }
  };
  return vscode.window.showInputBox({ ...options, validateInput, ignoreFocusOut: true });
}

/** For a design of one collector: an option, and its values. */
async function askWhatToVary(design: Design, { name, options, tuning }: PlanInfo): Promise<Design | undefined> {
  const items = Object.entries(options)
    .map(([label, spec]) => ({ label, spec, detail: inert(spec.description) }))
    .sort((a, b) => Number(b.label in tuning) - Number(a.label in tuning));
  const title = inert(`Compare Settings of ${name}`);
  const item = await vscode.window.showQuickPick(items, {
    title,
    placeHolder: 'The option to vary',
    matchOnDetail: true,
  });
  if (!item) return undefined;
  const { label, spec } = item;
  const suggested =
    tuning[label] ?? (spec.type === 'boolean' ? [false, true] : spec.type === 'choice' ? spec.choices : [spec.default]);
  const value = suggested.map((each) => formatOption(spec, each)).join(', ');
  const varying = (text: string): Design => ({ ...design, options: { [label]: text.split(',') } });
  const prompt = inert(`Values of ${label}, with commas between them: each ${describeRange(spec)}.`);
  const text = await askValid({ title, prompt, value }, (each) => expand(varying(each)));
  return text === undefined ? undefined : varying(text);
}

export async function askComparison({ collector: own, options, ...request }: RunRequest): Promise<Job | undefined> {
  const first = [own, ...SUGGESTED];
  const rank = ({ collector }: CollectorItem): number => [...first, collector].indexOf(collector);
  const items = (await listCollectors(own))
    .map(itemOf)
    .sort((a, b) => rank(a) - rank(b))
    .map((item) => ({ ...item, picked: first.includes(item.collector) }));
  const label = nameOfInput(request.input);
  const picked = await vscode.window.showQuickPick(items, {
    title: inert(`Compare Collectors on ${label}`),
    placeHolder: 'The collectors. Choose just one to compare the values of an option.',
    canPickMany: true,
  });
  if (!picked?.length) return undefined;
  const chosen = items
    .map(({ collector }) => collector)
    .filter((name) => picked.some((item) => item.collector === name));
  await saveSources(...chosen);
  const labels = labelInputs(chosen);
  const collectors = await Promise.all(
    chosen.map(async (collector, index) => ({
      label: labels[index],
      collector,
      plan: await planNamed(collector),
      options: collector === own ? options : undefined,
    })),
  );
  const plain = { inputs: [{ label, request }], collectors };
  const design = collectors.length > 1 ? plain : await askWhatToVary(plain, collectors[0].plan);
  const title = collectors.length > 1 ? label : `${label} on ${collectors[0].label}`;
  return design && { kind: 'comparison', title, contenders: await contendersOf(design) };
}

/** Traces and programs among them run on the default collector. */
export async function comparisonOfFiles(files: readonly RunRequest[]): Promise<Job> {
  const labels = labelInputs(files.map(({ input }) => input));
  const inputs = files.map((request, index) => ({ label: labels[index], request }));
  const collectors = [{ label: DEFAULT_COLLECTOR, collector: DEFAULT_COLLECTOR }];
  const title = files.length > 2 ? `${labels[0]} and ${files.length - 1} more` : labels.join(' and ');
  return { kind: 'comparison', title, contenders: await contendersOf({ inputs, collectors }) };
}

/** `totals` are those of the run to improve on, if there is one. */
export async function askTuning(request: RunRequest, totals?: Run['totals']): Promise<Job | undefined> {
  await saveSources(request.collector);
  const title = inert(`Tune ${(await planNamed(request.collector)).name} for ${nameOfInput(request.input)}`);
  const now = (figures: string): string => (totals ? ` Now: ${figures}.` : '');
  const { maxMs, maxWork } = totals?.pauses ?? {};
  const pause = await askValid(
    {
      title: `${title} (1/2)`,
      prompt: `The longest pause allowed.${now(`${formatValue(maxMs, 'ms')}, or ${maxWork}work`)}`,
      placeHolder: '2ms, or 20000work for a search that always repeats; empty for no goal',
    },
    (text) => text.trim() && parsePauseGoal(text),
  );
  if (pause === undefined) return undefined;
  const hasPause = pause.trim() !== '';
  const memory = await askValid(
    {
      title: `${title} (2/2)`,
      prompt: `The most memory reserved.${now(formatValue(totals?.memory.peakReservedBytes, 'bytes'))}`,
      placeHolder: hasPause ? '64MB; empty for no limit' : '64MB',
    },
    (text) => (text.trim() || !hasPause) && parseMemoryLimit(text),
  );
  if (memory === undefined) return undefined;
  const goal = {
    pause: hasPause ? parsePauseGoal(pause) : undefined,
    maxReservedBytes: memory.trim() ? parseMemoryLimit(memory) : undefined,
  };
  return { kind: 'tuning', request, goal };
}

/** The workspace's experiments, then the samples that it has no copy of. */
export async function askExperiment(): Promise<string | undefined> {
  const samples = packageFile('samples/experiments');
  const own = await findInWorkspace(EXPERIMENT_GLOB);
  const shipped: string[] = [];
  const titles = new Map<string, string>();
  for (const name of fs.readdirSync(samples).filter((each) => each.endsWith('.experiment.json'))) {
    const sample = path.join(samples, name);
    const copy = await copyAmong(own, sample);
    if (!copy) shipped.push(sample);
    titles.set(copy ?? sample, (JSON.parse(fs.readFileSync(sample, 'utf8')) as { title: string }).title);
  }
  const item = (file: string): vscode.QuickPickItem & { file: string } => ({
    file,
    label: inert(path.basename(file, '.experiment.json')),
    description: inert(titles.get(file) ?? vscode.workspace.asRelativePath(file)),
  });
  const items = [
    ...own.map(item),
    { label: 'samples', kind: vscode.QuickPickItemKind.Separator, file: '' },
    ...shipped.map(item),
  ];
  const options = { placeHolder: 'The experiment to run', matchOnDescription: true };
  return (await vscode.window.showQuickPick(items, options))?.file;
}
