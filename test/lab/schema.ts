/** The JSON schema of experiments, from the registry of collectors. `vitest run test/lab -u` writes it to samples/. */
import { PLANS } from '../../collector/gc/plans/registry';
import { EXPERIMENT_VERSION, MAX_REPEATS } from '../../collector/lab/experiment/read';
import { COMMON_METRICS, DETAIL_METRIC } from '../../collector/lab/model/metrics';
import { describeRange, formatOption, type OptionSpec } from '../../collector/run/options';
import { builtinWorkloads } from '../../collector/simulation/workload/builtins';

const SIZE = '^\\d+(\\.\\d+)? *([KkMmGg]i?)?[Bb]?$';
const scalar = { type: ['string', 'number', 'boolean'] };
const COLLECTOR_FILE = { type: 'string', pattern: '\\.[cm]?[jt]s$' };
const label = { type: 'string', description: 'Its name in tables and charts.' };

const ref = (name: string) => ({ $ref: `#/definitions/${name}` });
const list = (items: object) => ({ type: 'array', minItems: 1, items });
const oneOrList = (item: object) => ({ anyOf: [list(item), item] });
const object = (properties: object, required?: string[]) => ({
  type: 'object',
  required,
  properties,
  additionalProperties: false,
});

function valueOf(spec: OptionSpec) {
  if (spec.type === 'boolean') return { type: 'boolean' };
  if (spec.type === 'choice') return { enum: spec.choices };
  const range = { minimum: spec.min, maximum: spec.max };
  if (spec.type !== 'bytes') return { type: spec.type, ...range };
  return { type: ['string', 'integer'], pattern: SIZE, ...range, examples: [formatOption(spec, spec.default)] };
}

/** Several collectors may have an option of one name. The first of each range and meaning stands for the rest. */
function optionsByName() {
  const options = new Map<string, Map<string, { spec: OptionSpec; owners: string[] }>>();
  for (const plan of PLANS) {
    for (const [name, spec] of Object.entries(plan.options)) {
      const variants = options.get(name) ?? new Map();
      const key = describeRange(spec) + spec.description;
      options.set(name, variants.set(key, variants.get(key) ?? { spec, owners: [] }));
      variants.get(key).owners.push(plan.name);
    }
  }
  return [...options].map(([name, variants]) => {
    const all = [...variants.values()];
    const meanings = all.map(
      ({ spec, owners }) => `${owners.length < PLANS.length ? `${owners.join(', ')}: ` : ''}${spec.description}`,
    );
    const values = all.map(({ spec }) => valueOf(spec));
    return { name, description: meanings.join('\n'), value: values.length > 1 ? { anyOf: values } : values[0] };
  });
}

/** For each family of collectors, the names of its options. */
function optionsOfEachCollector() {
  const namesOf = (plan: (typeof PLANS)[number]) => Object.keys(plan.options).join();
  return [...new Set(PLANS.map(namesOf))].map((names) => ({
    if: {
      properties: { collector: { enum: PLANS.filter((plan) => namesOf(plan) === names).map(({ name }) => name) } },
    },
    then: { properties: { options: { propertyNames: { enum: names.split(',') } } } },
  }));
}

export function experimentSchema() {
  const options = optionsByName();
  // A collector file may have options of any name.
  const optionTable = (wrap: (value: object) => object) => ({
    ...object(Object.fromEntries(options.map(({ name, description }) => [name, { description, ...wrap(ref(name)) }]))),
    additionalProperties: wrap(scalar),
  });
  const ownCollector = { anyOf: [COLLECTOR_FILE, { type: 'object', properties: { collector: COLLECTOR_FILE } }] };
  const builtins = builtinWorkloads();
  const input = {
    anyOf: [
      { enum: builtins.map(({ name }) => name), enumDescriptions: builtins.map(({ description }) => description) },
      { type: 'string', description: 'A workload, mutator or trace, relative to this file.' },
    ],
  };
  const collector = {
    anyOf: [
      { enum: PLANS.map(({ name }) => name), enumDescriptions: PLANS.map(({ description }) => description) },
      { ...COLLECTOR_FILE, description: 'A collector of your own, relative to this file.' },
    ],
  };
  const metric = {
    anyOf: [
      { enum: COMMON_METRICS.map(({ key }) => key), enumDescriptions: COMMON_METRICS.map((each) => each.label) },
      { type: 'string', pattern: DETAIL_METRIC.source },
    ],
  };
  const heapSize = {
    type: ['string', 'integer'],
    pattern: `${SIZE}|^\\d+(\\.\\d+)? *[x×]$`,
    examples: ['3x', '32MB'],
  };
  const args = { type: 'object', description: "The workload's arguments.", additionalProperties: scalar };
  const described = (description: string, schema: object) => ({ description, ...schema });

  const properties = {
    $schema: { type: 'string' },
    version: described('The version of this format.', { const: EXPERIMENT_VERSION }),
    title: { type: 'string' },
    description: { type: 'string' },
    inputs: described(
      'Built-in workloads, or files relative to this one.',
      list({ anyOf: [ref('input'), object({ input: ref('input'), label, args }, ['input'])] }),
    ),
    collectors: described(
      'The collectors to run each input on.',
      list({
        anyOf: [
          ref('collector'),
          {
            ...object({ collector: ref('collector'), label, options: optionTable((value) => ({ allOf: [value] })) }, [
              'collector',
            ]),
            allOf: optionsOfEachCollector(),
          },
        ],
      }),
    ),
    options: described('Values to try for each option, on the collectors that have it.', optionTable(oneOrList)),
    args: described('Values to try for each argument of the workloads.', {
      type: 'object',
      additionalProperties: oneOrList(scalar),
    }),
    heap: described('Starting heap sizes: "32MB", or "3x" for three times the live heap.', oneOrList(heapSize)),
    repeats: described('How often each combination runs, for the spread of measured times.', {
      type: 'integer',
      minimum: 1,
      maximum: MAX_REPEATS,
      default: 3,
    }),
    timed: described('With false, milliseconds are left out, and runs use every core.', { type: 'boolean' }),
    metrics: described('The figures to tabulate. Any other can still be plotted.', list(metric)),
    baseline: described('What ratios are taken to, such as { "collector": "quad" }.', {
      type: 'object',
      properties: { collector: { anyOf: [ref('collector'), { type: 'string' }] } },
      additionalProperties: scalar,
    }),
  };
  const body = { version: EXPERIMENT_VERSION, inputs: ['gcbench'], collectors: ['quad', 'factor'], heap: ['2x', '4x'] };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'GC Lens experiment',
    allowComments: true,
    allowTrailingCommas: true,
    defaultSnippets: [{ label: 'New experiment', body }],
    ...object(properties, ['version', 'inputs']),
    if: { required: ['collectors'], properties: { collectors: { contains: ownCollector } } },
    else: { properties: { options: { propertyNames: { enum: options.map(({ name }) => name) } } } },
    definitions: { input, collector, ...Object.fromEntries(options.map(({ name, value }) => [name, value])) },
  };
}
