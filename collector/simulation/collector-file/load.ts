/**
 * A `*.collector.ts` file as a plan. Invariant: every heap gets the file evaluated anew, so a collector may keep its
 * state in module variables.
 */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { Definition, Options } from 'gclens/collector';
import { type Plan, resolvePlanOptions } from '../../gc/heap/plan';
import { KIT } from '../../gc/kit/api';
import { planOf } from '../../gc/kit/plan';
import { InputError, OutOfMemoryError, UsageError } from '../../run/errors';
import { compileCollector } from '../compiler/compile';
import { readSource, UserModules } from '../workload/modules';
import { describeThrown } from '../workload/workload-mutator';
import { type Blame, guardCollector, guarded } from './guard';
import { checkShape } from './shape';

type Print = (text: string) => void;

const ignore = (): void => undefined;

class CollectorFile {
  /** Of the file, and of the local files that it imports. */
  readonly compiled = new Map<string, string>();

  constructor(private readonly file: string) {}

  /** Runs the file, and gives its definition with every way into the user's code guarded. */
  evaluate(print: Print): Definition<Options> {
    const { file } = this;
    const modules = new UserModules(
      {
        kind: 'collector',
        api: KIT,
        compile: (each) => this.compile(each),
      },
      print,
    );
    const blame: Blame = (thrown) => {
      // Running out of memory is the program's doing, and is reported at its allocation.
      if (thrown instanceof OutOfMemoryError || (thrown instanceof InputError && thrown.location)) return thrown;
      const message = thrown instanceof InputError ? thrown.message : describeThrown(thrown);
      return new InputError(message, modules.locate(thrown) ?? { file });
    };
    const exports = guarded(blame, () => modules.load(file))() as { default?: unknown } | null;
    const own = (exports?.default ?? exports) as Definition<Options> | null;
    if (own?.create === undefined) {
      const expected = 'collector({ create(context, options) { ... } })';
      throw new InputError(`This is not a collector: its default export must be ${expected}.`, { file });
    }
    return {
      ...checkShape('definition', own, file),
      create: guarded(blame, (context, options) =>
        guardCollector(blame, checkShape('create()', own.create(context, options), file)),
      ),
      remedies: guarded(blame, (options) => checkShape('remedies()', own.remedies?.(options) ?? {}, file)),
    };
  }

  private compile(file: string): string {
    const code = this.compiled.get(file) ?? compileCollector(readSource(file), file);
    this.compiled.set(file, code);
    return code;
  }
}

/** A default or a tuning value that is out of range is the file's fault, not the request's. */
function checkOptions(plan: Plan, file: string): void {
  try {
    plan.remedies(resolvePlanOptions(plan));
    for (const [name, values = []] of Object.entries(plan.tuning)) {
      for (const value of values) resolvePlanOptions(plan, { [name]: value });
    }
  } catch (error) {
    throw error instanceof UsageError ? new InputError(error.message, { file }) : error;
  }
}

/** Runs the file: the caller has checked that it may. `print` gets what the collector of a heap logs. */
export function loadCollectorFile(file: string, print: Print = ignore): Plan {
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw new InputError('There is no such collector file.', { file });
  }
  const source = new CollectorFile(file);
  const definition = source.evaluate(ignore);
  const create: typeof definition.create = (context, options) => source.evaluate(print).create(context, options);
  const plan = planOf(path.basename(file), { ...definition, create });
  checkOptions(plan, file);
  const hash = createHash('sha256').update([...source.compiled.values()].join('\0'));
  return { ...plan, file, fingerprint: hash.digest('hex').slice(0, 16) };
}
