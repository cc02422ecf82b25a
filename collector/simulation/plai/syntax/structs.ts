/** `define-struct` and `struct`: a type, and a primitive for each procedure that comes with it. */
import { type StructType, Tag } from '../data/values';
import type { Call, Primitive } from '../primitives/call';
import { type Datum, itemsIn, nameIn, refuse, sourceText } from './datum';
import type { Scope } from './scope';

function isInstance(call: Call, type: StructType): boolean {
  if (call.tag(0) !== Tag.Struct) return false;
  let own: StructType | undefined = call.values.structType(call.arg(0));
  while (own && own !== type) own = own.parent;
  return own === type;
}

function proceduresOf(type: StructType, fields: readonly string[]): Primitive[] {
  const procedure = (name: string, args: number, run: Primitive['run']): Primitive => ({
    name,
    minArgs: args,
    maxArgs: args,
    run,
  });
  const instance = (call: Call): number => (isInstance(call, type) ? call.arg(0) : call.reject(0, `${type.name}?`));
  return [
    procedure(`${type.name}?`, 1, (call) => call.values.makeBoolean(isInstance(call, type))),
    ...fields.flatMap((field, index) => {
      const slot = type.fieldCount - fields.length + index;
      return [
        procedure(`${type.name}-${field}`, 1, (call) => call.heap.load(instance(call), slot)),
        procedure(`set-${type.name}-${field}!`, 2, (call) => call.assign(instance(call), slot, 1)),
      ];
    }),
  ];
}

function parentIn(form: string, datum: Datum | undefined, scope: Scope): StructType | undefined {
  if (!datum) return undefined;
  const binding = scope.find(nameIn(form, datum));
  return binding?.kind === 'struct' ? binding.type : refuse(datum, `${form}: ${sourceText(datum)} is not a struct`);
}

/** Every field has a setter, so `#:mutable` changes nothing. */
function checkOptions(form: string, options: readonly Datum[], allowed: readonly string[]): string[] {
  return options.map((option) =>
    option.kind === 'keyword' && allowed.includes(option.value)
      ? option.value
      : refuse(option, `${form}: the option ${sourceText(option)} is not supported`),
  );
}

export function defineStruct(form: string, datum: Datum, scope: Scope): void {
  const shape = `(${form} name (field ...))`;
  const [, head, ...rest] = itemsIn(form, datum, shape, 3);
  const [identifier, parentName] =
    head.kind === 'list'
      ? itemsIn(form, head, '(name parent)', 2, 2)
      : [head, rest.length > 1 && rest[0].kind === 'symbol' ? rest.shift() : undefined];
  const name = nameIn(form, identifier);
  const parent = parentIn(form, parentName, scope);
  const fields = itemsIn(form, rest[0], shape).map((field) => {
    const [fieldName, ...options] = field.kind === 'list' ? itemsIn(form, field, '[field #:mutable]', 1) : [field];
    checkOptions(form, options, ['mutable']);
    return nameIn(form, fieldName);
  });
  const options = checkOptions(form, rest.slice(1), ['mutable', 'transparent']);
  const transparent = options.includes('transparent') && (parent?.transparent ?? true);
  const fieldCount = (parent?.fieldCount ?? 0) + fields.length;
  const type = { name, parent, fieldCount, transparent };
  const index = scope.structs.push(type) - 1;
  const construct: Primitive = {
    name: form === 'struct' ? name : `make-${name}`,
    minArgs: fieldCount,
    maxArgs: fieldCount,
    run: (call) => call.values.makeFrom(Tag.Struct, index, call.base, fieldCount),
  };
  const procedures = [...(form === 'struct' ? [] : [construct]), ...proceduresOf(type, fields)];
  scope.bind(name, { kind: 'struct', type, construct, names: [name, ...procedures.map((each) => each.name)] }, datum);
  for (const primitive of procedures) scope.bind(primitive.name, { kind: 'primitive', primitive }, datum);
}
