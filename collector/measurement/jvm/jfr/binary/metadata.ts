/** The types that a chunk declares. Ids and fields differ between versions, so everything goes by name. */
import { NAMES } from '../../../logs/phrases';
import { type Cursor, Damage } from './cursor';

const MAX_NESTING = 16;
const MAX_FIELDS = 1024;
/** Java 9 and 10 have the longer one. */
const EVENT_PREFIX = /^(com\.oracle\.)?jdk\./;

export const ENCODING = { long: 0, int: 1, byte: 2, float: 3, double: 4, string: 5, key: 6, array: 7 } as const;
type Encoding = (typeof ENCODING)[keyof typeof ENCODING];

const VARINTS: readonly Encoding[] = [ENCODING.long, ENCODING.int, ENCODING.key];

const PRIMITIVES = new Map<string, Encoding>([
  ['long', ENCODING.long],
  ['int', ENCODING.int],
  ['short', ENCODING.int],
  ['char', ENCODING.int],
  ['byte', ENCODING.byte],
  ['boolean', ENCODING.byte],
  ['float', ENCODING.float],
  ['double', ENCODING.double],
  ['java.lang.String', ENCODING.string],
]);

const MS_PER_UNIT = new Map([
  ['NANOSECONDS', 1e-6],
  ['MICROSECONDS', 1e-3],
  ['MILLISECONDS', 1],
  ['SECONDS', 1000],
]);

export interface Field {
  /** With dots where it lies in a nested structure: `heapSpace.committedSize`. */
  readonly name: string;
  readonly encoding: Encoding;
  readonly typeId: number;
  /** Of an array's items. */
  readonly items: Layout | undefined;
  /** Absent for a time in ticks, and for what is no time. */
  readonly msPerUnit: number | undefined;
}

/** A type's fields in the order of their bytes, with nested structures laid flat. */
export interface Layout {
  readonly fields: readonly Field[];
  readonly isAllVarints: boolean;
  readonly indexes: ReadonlyMap<string, number>;
}

interface Element {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly Element[];
}

function readElement(cursor: Cursor, strings: readonly string[], depth: number): Element {
  if (depth > MAX_NESTING) throw new Damage(`its metadata nests more than ${MAX_NESTING} deep`);
  const text = (): string => {
    const found = strings[cursor.long()];
    if (found === undefined) throw new Damage('its metadata names a string that it lacks');
    return found;
  };
  const name = text();
  const attributes = new Map<string, string>();
  for (let left = cursor.count(); left > 0; left--) attributes.set(text(), text());
  const children: Element[] = [];
  for (let left = cursor.count(); left > 0; left--) children.push(readElement(cursor, strings, depth + 1));
  return { name, attributes, children };
}

const childrenOf = ({ children }: Element, name: string): Element[] => children.filter((child) => child.name === name);

function field(name: string, encoding: Encoding, typeId: number, items?: Layout, msPerUnit?: number): Field {
  return { name, encoding, typeId, items, msPerUnit };
}

function toLayout(fields: readonly Field[]): Layout {
  const isAllVarints = fields.every(({ encoding }) => VARINTS.includes(encoding));
  return { fields, isAllVarints, indexes: new Map(fields.map(({ name }, index) => [NAMES.at(name), index])) };
}

export class Metadata {
  /** By type id. The JDK's own have no prefix: `GCPhasePause`, `types.Method`. */
  readonly names = new Map<number, string>();
  private readonly classes = new Map<number, Element>();
  private readonly layouts = new Map<number, Layout>();

  /** The cursor stands after the record's size and type. */
  static read(cursor: Cursor, earlier: Metadata | undefined): Metadata {
    // Its start, its duration and its id.
    cursor.skipLongs(3);
    const source = cursor.bytes.subarray(cursor.at, cursor.end);
    return earlier?.source.equals(source) ? earlier : new Metadata(cursor, Buffer.from(source));
  }

  private constructor(
    cursor: Cursor,
    private readonly source: Buffer,
  ) {
    const strings: string[] = [];
    for (let left = cursor.count(); left > 0; left--) strings.push(cursor.string() ?? '');
    const root = readElement(cursor, strings, 0);
    for (const element of childrenOf(root, 'metadata').flatMap((metadata) => childrenOf(metadata, 'class'))) {
      const id = Number(element.attributes.get('id'));
      this.classes.set(id, element);
      this.names.set(id, element.attributes.get('name')?.replace(EVENT_PREFIX, '') ?? '');
    }
  }

  layoutOf(typeId: number, depth = 0): Layout {
    let layout = this.layouts.get(typeId);
    if (!layout) this.layouts.set(typeId, (layout = toLayout(this.fieldsOf(typeId, depth))));
    return layout;
  }

  private fieldsOf(typeId: number, depth: number): Field[] {
    const declared = this.classes.get(typeId);
    if (!declared) throw new Damage(`it uses type ${typeId}, which it does not declare`);
    if (depth > MAX_NESTING) throw new Damage(`its types nest more than ${MAX_NESTING} deep`);
    const primitive = PRIMITIVES.get(this.names.get(typeId) ?? '');
    if (primitive !== undefined) return [field('', primitive, typeId)];

    const fields: Field[] = [];
    for (const element of childrenOf(declared, 'field')) {
      const { attributes } = element;
      const [name, id] = [attributes.get('name') ?? '', Number(attributes.get('class'))];
      const value =
        attributes.get('constantPool') === 'true'
          ? toLayout([field('', ENCODING.key, id)])
          : this.layoutOf(id, depth + 1);
      const unit = childrenOf(element, 'annotation')
        .map((annotation) => MS_PER_UNIT.get(annotation.attributes.get('value') ?? ''))
        .find(Boolean);
      if (attributes.get('dimension') === '1') fields.push(field(name, ENCODING.array, id, value));
      else {
        for (const inner of value.fields) {
          const path = inner.name ? `${name}.${inner.name}` : name;
          fields.push(field(path, inner.encoding, inner.typeId, inner.items, unit ?? inner.msPerUnit));
        }
      }
      if (fields.length > MAX_FIELDS) throw new Damage(`a type has more than ${MAX_FIELDS} fields`);
    }
    return fields;
  }
}
