/** What names mean at one place in a module. Looking a local up from an inner `lambda` records the capture. */
import type { StructType } from '../data/values';
import type { Primitive } from '../primitives/call';
import type { Core, Expression, Frame, Local, Variable } from './core';
import { type Datum, nameIn, refuse } from './datum';

export interface StructBinding {
  readonly kind: 'struct';
  readonly type: StructType;
  readonly construct: Primitive;
  /** All that its definition binds, for `struct-out`. */
  readonly names: readonly string[];
}

export type Binding = Variable | StructBinding | { readonly kind: 'primitive'; readonly primitive: Primitive };

export class Scope {
  readonly bindings = new Map<string, Binding>();

  private constructor(
    private readonly parent: Scope | undefined,
    readonly frame: Frame,
    /** Every struct type of the program. */
    readonly structs: StructType[],
  ) {}

  static root(structs: StructType[]): Scope {
    return new Scope(undefined, { parent: undefined, functionName: null, free: new Set() }, structs);
  }

  block(): Scope {
    return new Scope(this, this.frame, this.structs);
  }

  /** The scope of a `lambda`. One without a name counts as part of the function around it. */
  procedure(name: string | undefined): Scope {
    const frame = { parent: this.frame, functionName: name ?? this.frame.functionName, free: new Set<Local>() };
    return new Scope(this, frame, this.structs);
  }

  bind<Bound extends Binding>(name: string, binding: Bound, where: Datum): Bound {
    if (this.bindings.has(name)) refuse(where, `${name}: defined twice`);
    this.bindings.set(name, binding);
    return binding;
  }

  bindLocal(form: string, identifier: Datum, late = false): Local {
    const name = nameIn(form, identifier);
    return this.bind(name, this.local(name, late), identifier);
  }

  /** A variable that no name refers to yet. */
  local(name: string, late = false): Local {
    return { kind: 'local', name, owner: this.frame, late, assigned: false, captured: false };
  }

  find(name: string): Binding | undefined {
    let binding = this.bindings.get(name);
    for (let scope = this.parent; scope && !binding; scope = scope.parent) binding = scope.bindings.get(name);
    return binding;
  }

  use(name: string): Binding | undefined {
    const binding = this.find(name);
    if (binding?.kind !== 'local') return binding;
    for (let frame: Frame | undefined = this.frame; frame && frame !== binding.owner; frame = frame.parent) {
      frame.free.add(binding);
      binding.captured = true;
    }
    return binding;
  }

  /** The expression, placed where this datum is. */
  place({ at }: Datum, core: Core): Expression {
    return { ...core, origin: { ...at, function: this.frame.functionName } };
  }
}
