/** Reads a `*.experiment.json`. Whatever can be checked without running is checked here, and reported at its line. */
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { resolveInput } from '../../engine/inputs';
import { DEFAULT_COLLECTOR } from '../../gc/plans/registry';
import { parseBytes } from '../../run/units';
import { isCollectorFile } from '../../simulation/configuration';
import { builtinWorkloads } from '../../simulation/workload/builtins';
import { type Design, DesignError, expand, type Grid, MAX_RUNS, withPlan } from '../design';
import { isRecorded, labelInputs } from '../inputs';
import { assignmentsOf } from '../model/describe';
import { COMMON_METRICS, DETAIL_METRIC } from '../model/metrics';
import type { Levels } from '../model/results';
import type { Supervisor } from '../pool';
import { readJson } from './json';

export const EXPERIMENT_VERSION = 1;
export const MAX_REPEATS = 100;
const DEFAULT_METRICS = ['pauses.maxWork', 'pauses.totalWork', 'memory.peakReservedBytes'];
const DEFAULT_TIMED_METRICS = ['pauses.maxMs', 'elapsedMs'];

export interface Experiment extends Grid {
  readonly title: string;
  readonly description: string;
  readonly repeats: number;
  readonly timed: boolean;
  readonly metrics: readonly string[];
  readonly baseline?: Levels;
}

const text = v.string('must be text in double quotes');
const scalar = v.union([v.string(), v.number(), v.boolean()], 'must be text, a number, true or false');
const list = <Item extends v.GenericSchema>(item: Item): v.GenericSchema<unknown, v.InferOutput<Item>[]> =>
  v.pipe(
    v.array(item, 'must be a list in square brackets'),
    v.nonEmpty('must not be empty'),
    v.maxLength(MAX_RUNS, `may have at most ${MAX_RUNS} entries`),
  );
const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);
const braced = v.custom<Record<string, unknown>>(isObject, 'must be an object in braces');
const named = <Item extends v.GenericSchema>(
  item: Item,
): v.GenericSchema<unknown, Record<string, v.InferOutput<Item>>> => v.pipe(braced, v.record(v.string(), item));

/** One value stands for a list of one. */
const values = v.pipe(
  v.unknown(),
  v.transform((given): unknown => (Array.isArray(given) ? given : [given])),
  list(scalar),
);

function object<Entries extends v.ObjectEntries>(
  entries: Entries,
  shorthand?: keyof Entries,
): v.GenericSchema<unknown, v.InferOutput<v.StrictObjectSchema<Entries, undefined>>> {
  const explain = ({ expected }: v.StrictObjectIssue): string =>
    expected === 'never' ? `is not known. The names here are: ${Object.keys(entries).join(', ')}` : 'is missing';
  return v.pipe(
    v.unknown(),
    v.transform((given): unknown => (shorthand && typeof given === 'string' ? { [shorthand]: given } : given)),
    braced,
    v.strictObject(entries, explain),
  );
}

const REPEATS = `must be a whole number from 1 to ${MAX_REPEATS}`;
const FILE = object({
  $schema: v.optional(text),
  version: v.literal(EXPERIMENT_VERSION, `must be ${EXPERIMENT_VERSION}`),
  title: v.optional(text),
  description: v.optional(text, ''),
  inputs: list(object({ input: text, label: v.optional(text), args: v.optional(named(scalar)) }, 'input')),
  collectors: v.optional(
    list(object({ collector: text, label: v.optional(text), options: v.optional(named(scalar)) }, 'collector')),
    [DEFAULT_COLLECTOR],
  ),
  options: v.optional(named(values)),
  args: v.optional(named(values)),
  heap: v.optional(values),
  repeats: v.optional(
    v.pipe(v.number(REPEATS), v.integer(REPEATS), v.minValue(1, REPEATS), v.maxValue(MAX_REPEATS, REPEATS)),
    1,
  ),
  timed: v.optional(v.boolean('must be true or false'), true),
  metrics: v.optional(list(text)),
  baseline: v.optional(named(scalar)),
});

type ExperimentFile = v.InferOutput<typeof FILE>;

function checkShape(value: unknown): ExperimentFile {
  const version = (value as { version?: unknown } | null)?.version;
  if (typeof version === 'number' && version > EXPERIMENT_VERSION) {
    const message = `This experiment is of version ${version}, and this GC Lens reads ${EXPERIMENT_VERSION}. Update it.`;
    throw new DesignError(message, ['version']);
  }
  const parsed = v.safeParse(FILE, value);
  if (parsed.success) return parsed.output;
  // A misspelt name explains the one that is missing.
  const issue = parsed.issues.find(({ expected }) => expected === 'never') ?? parsed.issues[0];
  const where = (issue.path ?? []).map(({ key }) => key as string | number);
  const name = where.findLast((key) => typeof key === 'string');
  const subject = name === undefined ? 'An experiment' : `${name === where.at(-1) ? '' : 'An entry of '}"${name}"`;
  throw new DesignError(`${subject} ${issue.message}.`, where);
}

/** A file written on Windows must run anywhere. */
const resolveIn = (folder: string, name: string): string => resolveInput(name.replaceAll('\\', '/'), folder);

async function inputsOf({ inputs }: ExperimentFile, folder: string): Promise<Design['inputs']> {
  const resolved = inputs.map(({ input }) => resolveIn(folder, input));
  for (const input of new Set(resolved)) {
    const index = resolved.indexOf(input);
    if (path.isAbsolute(input) && !fs.existsSync(input)) {
      const builtins = builtinWorkloads().map(({ name }) => name);
      const message = `There is no file ${input}. The built-in workloads are: ${builtins.join(', ')}.`;
      throw new DesignError(message, ['inputs', index]);
    }
    if (await isRecorded(input)) {
      throw new DesignError('A log or a saved run cannot be run again. Compare it instead.', ['inputs', index]);
    }
  }
  const names = labelInputs(resolved);
  return inputs.map(({ label, args }, index) => ({
    label: label ?? [names[index], ...assignmentsOf(args)].join(' '),
    request: { input: resolved[index], args },
  }));
}

async function collectorsOf(
  { collectors }: ExperimentFile,
  folder: string,
  authorize: Supervisor['authorize'],
): Promise<Design['collectors']> {
  const entries: Design['collectors'][number][] = [];
  for (const [
    index,
    { collector, options, label = [collector, ...assignmentsOf(options)].join(' ') },
  ] of collectors.entries()) {
    if (!isCollectorFile(collector)) {
      entries.push({ label, collector, options });
      continue;
    }
    const file = resolveIn(folder, collector);
    if (!fs.existsSync(file)) throw new DesignError(`There is no file ${file}.`, ['collectors', index]);
    entries.push(await withPlan({ label, collector: file, options }, authorize({ input: file })));
  }
  return entries;
}

function metricsOf({ metrics, timed }: ExperimentFile): string[] {
  metrics?.forEach((key, index) => {
    const common = COMMON_METRICS.find((metric) => metric.key === key);
    if (!common && !DETAIL_METRIC.test(key)) {
      const known = `${COMMON_METRICS.map((metric) => metric.key).join(', ')}, phases.NAME.totalWork, counters.KEY`;
      throw new DesignError(`Unknown metric "${key}". The metrics are: ${known}.`, ['metrics', index]);
    }
    if (!timed && (common?.timed ?? key.endsWith('Ms'))) {
      throw new DesignError(`${key} is a measured time, but "timed" is false.`, ['metrics', index]);
    }
  });
  return metrics ?? [...DEFAULT_METRICS, ...(timed ? DEFAULT_TIMED_METRICS : [])];
}

function baselineOf({ baseline }: ExperimentFile, { factors }: Grid): Levels | undefined {
  const labelOf = (name: string, given: string): string => {
    const levels = factors.find((factor) => factor.name === name)?.levels;
    const level = levels?.find(({ label, position }) => label === given || position === parseBytes(given));
    if (level) return level.label;
    const message = levels
      ? `The baseline's ${name} must be one of: ${levels.map(({ label }) => label).join(', ')}.`
      : `The baseline names "${name}", but the experiment has only: ${factors.map((each) => each.name).join(', ')}.`;
    throw new DesignError(message, ['baseline', name]);
  };
  return (
    baseline && Object.fromEntries(Object.entries(baseline).map(([name, given]) => [name, labelOf(name, `${given}`)]))
  );
}

/** A collector file is run to learn its options, if `authorize` trusts it. */
export async function readExperiment(
  file: string,
  authorize: Supervisor['authorize'] = (request) => request,
): Promise<Experiment> {
  const json = await readJson(file);
  try {
    const given = checkShape(json.value);
    const { title = path.basename(file).replace(/(\.experiment)?\.json$/, ''), description, repeats, timed } = given;
    const collectors = await collectorsOf(given, path.dirname(file), authorize);
    const grid = expand({ ...given, inputs: await inputsOf(given, path.dirname(file)), collectors }, repeats);
    const [metrics, baseline] = [metricsOf(given), baselineOf(given, grid)];
    return { ...grid, title, description, repeats, timed, metrics, baseline };
  } catch (error) {
    throw error instanceof DesignError ? json.errorAt(error.path, error.message) : error;
  }
}
