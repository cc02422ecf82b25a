/** Inputs x collectors x option values, spelt out as one request for each combination. */
import { describeCollector } from '../engine/collectors';
import type { PlanInfo } from '../gc/heap/plan';
import { findPlan } from '../gc/plans/registry';
import { UsageError } from '../run/errors';
import { formatCount } from '../run/format';
import { formatOption, type OptionValue, type OptionValues, parseOption, resolveOptions } from '../run/options';
import type { RunRequest } from '../run/request';
import { parseBytes } from '../run/units';
import { isCollectorFile } from '../simulation/configuration';
import type { Factor, Levels } from './model/results';

export const MAX_RUNS = 2000;
const LIVE_MULTIPLE = /^(\d+(?:\.\d+)?)\s*[x×]$/;

type Values = Readonly<Record<string, readonly OptionValue[]>>;

export interface Design {
  readonly inputs: readonly { readonly label: string; readonly request: RunRequest }[];
  readonly collectors: readonly {
    readonly label: string;
    readonly collector: string;
    readonly options?: OptionValues;
    /** A collector file's declaration, which `withPlan` reads. */
    readonly plan?: PlanInfo;
  }[];
  /** Each applies to the collectors that have it, and wins over their own options. */
  readonly options?: Values;
  readonly args?: Values;
  /** Starting heap sizes: `32MB`, or `3x` for a multiple of the live heap. */
  readonly heap?: readonly OptionValue[];
}

type Contestant = Design['collectors'][number];

const planOf = ({ plan, collector }: Contestant): PlanInfo => plan ?? findPlan(collector);

/** Runs a collector file on a worker, to learn its options. A name is checked later, with the rest of the design. */
export async function withPlan(entry: Contestant, { trusted }: Pick<RunRequest, 'trusted'>): Promise<Contestant> {
  if (!isCollectorFile(entry.collector)) return entry;
  const { plan } = await describeCollector({ collector: entry.collector, trusted });
  return { ...entry, collector: plan.file ?? entry.collector, plan };
}

export interface Case {
  readonly at: Levels;
  readonly request: RunRequest;
  /** Stands for `request.heapBytes` until the live heap has been measured. */
  readonly liveMultiple?: number;
}

export type DesignPath = readonly (string | number)[];

/** Says where in the design the fault is, so that a file can name the line. */
export class DesignError extends UsageError {
  constructor(
    message: string,
    readonly path: DesignPath,
  ) {
    super(message);
  }
}

function checkedAt<Result>(path: DesignPath, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw error instanceof UsageError ? new DesignError(error.message, path) : error;
  }
}

interface Level {
  readonly label: string;
  readonly position?: number;
  apply(each: Case): Omit<Case, 'at'>;
}

interface Dimension {
  readonly name: string;
  readonly path: DesignPath;
  readonly levels: readonly Level[];
  appliesTo?(each: Case): boolean;
}

const merging =
  (change: (request: RunRequest) => Partial<RunRequest>): Level['apply'] =>
  ({ request }) => ({ request: { ...request, ...change(request) } });

function collectorLevel(entry: Contestant, index: number): Level {
  const { label, collector, options } = entry;
  const plan = checkedAt(['collectors', index], () => planOf(entry));
  for (const [name, value] of Object.entries(options ?? {})) {
    checkedAt(['collectors', index, 'options', name], () => resolveOptions(plan.options, { [name]: value }));
  }
  return { label, apply: merging(() => ({ collector, options })) };
}

function optionDimension({ collectors }: Design, name: string, values: readonly OptionValue[]): Dimension {
  const plans = collectors.map(planOf);
  const specs = plans.flatMap(({ options }) => (Object.hasOwn(options, name) ? [options[name]] : []));
  if (specs.length === 0) {
    const known = [...new Set(plans.flatMap(({ options }) => Object.keys(options)))].join(', ');
    throw new DesignError(`Unknown option "${name}". The options of these collectors: ${known}.`, ['options', name]);
  }
  const levelOf = (given: OptionValue, index: number): Level => {
    const [value] = specs.map((spec) => checkedAt(['options', name, index], () => parseOption(name, spec, given)));
    return {
      label: formatOption(specs[0], value),
      position: typeof value === 'number' ? value : undefined,
      apply: merging(({ options }) => ({ options: { ...options, [name]: value } })),
    };
  };
  return {
    name,
    path: ['options', name],
    levels: values.map(levelOf),
    appliesTo: ({ request }) =>
      Object.hasOwn(plans[collectors.findIndex((each) => each.collector === request.collector)].options, name),
  };
}

function argumentDimension(name: string, values: readonly OptionValue[]): Dimension {
  const levels = values.map((value) => ({
    label: String(value),
    position: typeof value === 'number' ? value : undefined,
    apply: merging(({ args }) => ({ args: { ...args, [name]: value } })),
  }));
  return { name: `args.${name}`, path: ['args', name], levels };
}

function heapDimension(sizes: readonly OptionValue[]): Dimension {
  const labels = sizes.map((size) => String(size).trim());
  const oneUnit = new Set(labels.map((label) => LIVE_MULTIPLE.test(label))).size === 1;
  const levels = labels.map((label, index): Level => {
    const multiple = LIVE_MULTIPLE.exec(label);
    const amount = multiple ? Number(multiple[1]) : Math.round(parseBytes(label));
    if (!(amount > 0 && Number.isFinite(amount))) {
      const message = `A heap size is a size such as "32MB", or a multiple of the live heap such as "3x", not "${label}".`;
      throw new DesignError(message, ['heap', index]);
    }
    const apply: Level['apply'] = multiple
      ? ({ request }) => ({ request, liveMultiple: amount })
      : merging(() => ({ heapBytes: amount }));
    return { label, position: oneUnit ? amount : undefined, apply };
  });
  return { name: 'heap', path: ['heap'], levels };
}

function dimensionsOf(design: Design): Dimension[] {
  const inputs = design.inputs.map(({ label, request }) => ({ label, apply: () => ({ request }) }));
  return [
    { name: 'input', path: ['inputs'], levels: inputs },
    ...Object.entries(design.args ?? {}).map(([name, values]) => argumentDimension(name, values)),
    { name: 'collector', path: ['collectors'], levels: design.collectors.map(collectorLevel) },
    ...Object.entries(design.options ?? {}).map(([name, values]) => optionDimension(design, name, values)),
    ...(design.heap ? [heapDimension(design.heap)] : []),
  ];
}

export interface Grid {
  readonly factors: readonly Factor[];
  readonly cases: readonly Case[];
}

/** Checks every collector, option and size, and the number of runs, before anything has been run. */
export function expand(design: Design, repeats = 1): Grid {
  const dimensions = dimensionsOf(design);
  let cases: Case[] = [{ at: {}, request: { input: '' } }];
  for (const { name, path, levels, appliesTo = () => true } of dimensions) {
    const count = cases.reduce((sum, each) => sum + (appliesTo(each) ? levels.length : 1), 0);
    if (count * repeats > MAX_RUNS) {
      const message = `That makes at least ${formatCount(count * repeats)} runs; the limit is ${formatCount(MAX_RUNS)}.`;
      throw new DesignError(message, path);
    }
    const twice = levels.findIndex(({ label }, index) => levels.findIndex((other) => other.label === label) < index);
    if (twice >= 0) throw new DesignError(`"${levels[twice].label}" is listed twice.`, [...path, twice]);
    cases = cases.flatMap((each) =>
      appliesTo(each)
        ? levels.map(({ label, apply }) => ({ ...each, ...apply(each), at: { ...each.at, [name]: label } }))
        : [each],
    );
  }
  const factors = dimensions.map(({ name, levels }) => ({
    name,
    levels: levels.map(({ label, position }) => ({ label, position })),
  }));
  return { factors, cases };
}
