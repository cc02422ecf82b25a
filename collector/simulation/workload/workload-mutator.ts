/** A `*.workload.ts` or `.js` file as a mutator. */
import { inspect } from 'node:util';
import type { Args, Heap as WorkloadHeap, Workload } from 'gclens/workload';
import type { Heap } from '../../gc/heap/heap';
import { InputError, UsageError } from '../../run/errors';
import type { OptionValue, OptionValues } from '../../run/options';
import type { Mutator, MutatorHost } from '../mutator';
import { Caller } from './caller';
import { CheckedHeap } from './checked-heap';
import { DirectHeap } from './direct-heap';
import { widenInlining } from './inlining';
import { WorkloadModules } from './modules';

/** Types are not checked, so a default may be anything. Only these can be given, shown and saved. */
const isScalar = (value: unknown): boolean => ['number', 'string', 'boolean'].includes(typeof value);

function parseArgument(name: string, given: OptionValue, fallback: OptionValue): OptionValue {
  if (!isScalar(fallback)) {
    throw new UsageError(`Argument ${name} cannot be set: its default is not a number, a string or a boolean.`);
  }
  const text = String(given);
  if (typeof fallback === 'string') return text;
  if (typeof fallback === 'boolean' && (text === 'true' || text === 'false')) return text === 'true';
  if (typeof fallback === 'number' && text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new UsageError(
    `Argument ${name} must be ${typeof fallback === 'number' ? 'a number' : 'true or false'}, not "${text}".`,
  );
}

function resolveArguments(defaults: Args, given: OptionValues): Args {
  const args = { ...defaults };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(defaults, name)) {
      throw new UsageError(
        `Unknown argument "${name}". The workload takes: ${Object.keys(defaults).join(', ') || 'none'}.`,
      );
    }
    args[name] = parseArgument(name, value, defaults[name]);
  }
  return args;
}

/** The built-in workloads' numbers are all counts, and they run unchecked. */
function checkCounts(args: Args): void {
  for (const [name, value] of Object.entries(args)) {
    if (typeof value === 'number' && !(Number.isSafeInteger(value) && value >= 0)) {
      throw new UsageError(`Argument ${name} must be a whole number, 0 or more, not ${value}.`);
    }
  }
}

function definitionIn(exports: unknown, file: string): Workload<Args> {
  const definition = ((exports as { default?: unknown } | null)?.default ?? exports) as Partial<Workload<Args>> | null;
  if (typeof definition?.run === 'function') return definition as Workload<Args>;
  throw new InputError('This is not a workload: its default export must be workload({ run(heap, args) { ... } }).', {
    file,
  });
}

function asJsonData(result: unknown, file: string): unknown {
  try {
    return JSON.parse(
      JSON.stringify(result, (_key, value: unknown) => (typeof value === 'bigint' ? String(value) : value)) ?? 'null',
    );
  } catch (error) {
    throw new InputError(`The workload's result is not JSON data: ${(error as Error).message.split('\n')[0]}.`, {
      file,
    });
  }
}

export function describeThrown(thrown: unknown): string {
  return typeof thrown === 'string' || thrown instanceof Error
    ? String(thrown)
    : inspect(thrown, { breakLength: Infinity });
}

export class WorkloadMutator implements Mutator {
  /** Known once the module has run. */
  args: OptionValues | undefined;

  constructor(
    private readonly file: string,
    private readonly given: OptionValues,
    private readonly builtIn: boolean,
  ) {}

  async run(heap: Heap, host: MutatorHost): Promise<unknown> {
    const caller = new Caller();
    // V8 takes what a prototype holds for a constant, where it would load and check an object's own closure at each call.
    const api = Object.create(new (this.builtIn ? DirectHeap : CheckedHeap)(heap, caller)) as WorkloadHeap;
    const at = (site: number, value: unknown): unknown => {
      caller.site = site;
      return value;
    };
    const modules = new WorkloadModules(heap.sites, at, host.print);
    try {
      let exports: unknown;
      heap.listener.offClock(() => (exports = modules.load(this.file)));
      const definition = definitionIn(exports, this.file);
      const args = resolveArguments(definition.args ?? {}, this.given);
      if (this.builtIn) checkCounts(args);
      this.args = Object.fromEntries(Object.entries(args).filter(([, value]) => isScalar(value)));
      widenInlining();
      return asJsonData(await definition.run(api, args), this.file);
    } catch (thrown) {
      if (thrown instanceof UsageError || (thrown instanceof InputError && thrown.location)) throw thrown;
      const location = modules.locate(thrown);
      if (thrown instanceof InputError)
        throw location ? new (thrown.constructor as typeof InputError)(thrown.message, location) : thrown;
      throw new InputError(describeThrown(thrown), location ?? { file: this.file });
    }
  }
}
