/** Reads and expands a mutator and the local files that it requires. Each file is one module, and runs once. */
import fs from 'node:fs/promises';
import path from 'node:path';
import { openInput, UNHEARD } from '../../../files/input/open';
import { InputError } from '../../../run/errors';
import { formatBytes, MB } from '../../../run/units';
import type { StructType } from '../data/values';
import type { Expression, Global } from './core';
import { type Datum, headOf, itemsIn, nameIn, type Position, refuse, sourceText } from './datum';
import { expandDefinitions, isBuiltIn } from './expander';
import { readModule } from './reader';
import { type Binding, Scope } from './scope';

const MAX_SOURCE_BYTES = 8 * MB;
const MAX_HEAP_WORDS = 1n << 28n;
const SETUP_SHAPE = '(allocator-setup "collector.rkt" size)';

type Exports = ReadonlyMap<string, Binding>;

export interface ExpandedProgram {
  readonly heapWords: number;
  /** The collector that `allocator-setup` names, as it is written. */
  readonly collector: string;
  /** Every module's top-level forms, in the order in which they run. */
  readonly forms: readonly Expression[];
  readonly globalCount: number;
  readonly structs: readonly StructType[];
}

async function readForms(file: string): Promise<Datum[]> {
  let text = '';
  let sizeBytes = 0;
  for await (const lines of (await openInput(file, UNHEARD)).lines()) {
    sizeBytes += lines.length;
    if (sizeBytes > MAX_SOURCE_BYTES) {
      throw new InputError(`A mutator's file may hold at most ${formatBytes(MAX_SOURCE_BYTES)}.`, { file });
    }
    const decoded = lines.toString();
    if (!Buffer.from(decoded).equals(lines)) {
      const line = (text + decoded.slice(0, decoded.indexOf('\ufffd'))).split('\n').length;
      throw new InputError('This line is not valid UTF-8. Save the file as UTF-8.', { file, line });
    }
    text += decoded;
  }
  return readModule(file, text);
}

function readSetup(setup: Datum | undefined, start: Position): Pick<ExpandedProgram, 'heapWords' | 'collector'> {
  if (!setup || headOf(setup) !== 'allocator-setup') {
    return refuse(setup ?? { at: start }, `A mutator must start with ${SETUP_SHAPE}.`);
  }
  const [, collector, size] = itemsIn('allocator-setup', setup, SETUP_SHAPE, 3, 3);
  if (size.kind === 'number' && typeof size.value === 'bigint' && size.value > 0n && size.value <= MAX_HEAP_WORDS) {
    return {
      heapWords: Number(size.value),
      collector: collector.kind === 'string' ? collector.value : sourceText(collector),
    };
  }
  return refuse(size, `allocator-setup: the size must be a whole number of words, from 1 to ${MAX_HEAP_WORDS}`);
}

/** `name`, or `[name new-name]`. */
function renaming(form: string, datum: Datum): [string, string] {
  const [from, to = from] = datum.kind === 'list' ? itemsIn(form, datum, '[name new-name]', 2, 2) : [datum];
  return [nameIn(form, from), nameIn(form, to)];
}

function provided(spec: Datum, scope: Scope): (readonly [string, Binding])[] {
  const exported = ([name, as]: readonly string[]): (readonly [string, Binding])[] => {
    const binding = scope.find(name);
    if (!binding && !isBuiltIn(name)) refuse(spec, `provide: ${name} is not defined`);
    return binding ? [[as ?? name, binding]] : [];
  };
  if (spec.kind === 'symbol') return exported([spec.value]);
  const [, ...operands] = itemsIn('provide', spec, 'a name');
  switch (headOf(spec)) {
    case 'all-defined-out':
      return [...scope.bindings];
    case 'rename-out':
      return operands.flatMap((pair) => exported(renaming('rename-out', pair)));
    case 'struct-out': {
      const name = nameIn('struct-out', itemsIn('struct-out', spec, '(struct-out name)', 2, 2)[1]);
      const binding = scope.find(name);
      if (binding?.kind !== 'struct') return refuse(spec, `struct-out: ${name} is not a struct`);
      return binding.names.flatMap((each) => exported([each]));
    }
    default:
      return refuse(spec, `provide: ${sourceText(spec)} is not supported`);
  }
}

class Linker {
  readonly forms: Expression[] = [];
  readonly structs: StructType[] = [];
  globalCount = 0;
  /** By real path. A module whose requires are still being loaded has no exports yet. */
  private readonly modules = new Map<string, Exports | undefined>();

  async link(file: string, forms: readonly Datum[]): Promise<Exports> {
    const key = await fs.realpath(file);
    this.modules.set(key, undefined);
    const imports = Scope.root(this.structs);
    const scope = imports.block();
    const provides: Datum[] = [];
    const body: Datum[] = [];
    for (const form of forms) {
      const keyword = headOf(form) ?? '';
      const operands = (): Datum[] => itemsIn(keyword, form, `(${keyword} ...)`).slice(1);
      if (keyword === 'require') for (const spec of operands()) await this.import(spec, imports);
      else if (keyword === 'provide') operands().forEach((spec) => provides.push(spec));
      else if (keyword === 'import-primitives') operands().forEach(checkPrimitive);
      else if (keyword === 'allocator-setup') refuse(form, 'allocator-setup: allowed only as the first form');
      else body.push(form);
    }
    const declare = (form: string, identifier: Datum): Global => {
      const name = nameIn(form, identifier);
      return scope.bind(name, { kind: 'global', name, file, index: this.globalCount++ }, identifier);
    };
    for (const expression of expandDefinitions(body, scope, declare)) this.forms.push(expression);
    const exports = new Map(provides.flatMap((spec) => provided(spec, scope)));
    this.modules.set(key, exports);
    return exports;
  }

  private async import(spec: Datum, imports: Scope): Promise<void> {
    for (const [name, binding] of await this.required(spec)) {
      if ((imports.find(name) ?? binding) !== binding) refuse(spec, `require: ${name} is imported from two modules`);
      imports.bindings.set(name, binding);
    }
  }

  private async required(spec: Datum): Promise<Exports> {
    if (spec.kind === 'string') return this.load(path.resolve(path.dirname(spec.at.file), spec.value), spec);
    if (headOf(spec) === 'prefix-in') {
      const [, prefix, inner] = itemsIn('prefix-in', spec, '(prefix-in prefix "file.rkt")', 3, 3);
      const exports = [...(await this.required(inner))];
      return new Map(exports.map(([name, binding]) => [nameIn('prefix-in', prefix) + name, binding]));
    }
    if (headOf(spec) !== 'only-in') {
      refuse(spec, `require: ${sourceText(spec)} is not supported; only local mutator files are, as "file.rkt"`);
    }
    const [, inner, ...names] = itemsIn('only-in', spec, '(only-in "file.rkt" name ...)', 2);
    const exports = await this.required(inner);
    return new Map(
      names.map((datum) => {
        const [name, as] = renaming('only-in', datum);
        return [as, exports.get(name) ?? refuse(datum, `only-in: ${name} is not provided`)];
      }),
    );
  }

  private async load(file: string, spec: Datum): Promise<Exports> {
    const key = await fs.realpath(file).catch(() => refuse(spec, `require: cannot find ${sourceText(spec)}`));
    if (this.modules.has(key)) {
      return this.modules.get(key) ?? refuse(spec, `require: ${sourceText(spec)} requires this module in turn`);
    }
    const forms = await readForms(file);
    return this.link(file, headOf(forms[0]) === 'allocator-setup' ? forms.slice(1) : forms);
  }
}

/** Every primitive is in scope already, so importing one only checks that it exists. */
function checkPrimitive(identifier: Datum): void {
  const name = nameIn('import-primitives', identifier);
  if (!isBuiltIn(name)) refuse(identifier, `import-primitives: ${name} is not among the supported primitives`);
}

export async function expandProgram(file: string): Promise<ExpandedProgram> {
  const [setup, ...body] = await readForms(file);
  const asked = readSetup(setup, { file, line: 1 });
  const linker = new Linker();
  await linker.link(file, body);
  return { ...asked, forms: linker.forms, globalCount: linker.globalCount, structs: linker.structs };
}
