/** What a replay did, as the body of a workload that does it again. */
import type { Holder, Sighting } from './audit';
import type { Node } from './model';

const READERS = { 'shadow stack': 'getStack', 'root table': 'getRoot', 'weak table': 'getWeak' };

const variableOf = (node: Node | null): string =>
  node ? (node.serial < 0 ? `prebuilt${-node.serial}` : `object${node.serial}`) : 'NULL';

function pathTo({ node, holder }: Sighting): string {
  const slots: number[] = [];
  let at: Holder | undefined = holder;
  let start = node;
  for (; at && 'object' in at; at = at.object.holder) {
    slots.unshift(at.slot);
    start = at.object.node;
  }
  const root = at ? `heap.${READERS[at.table]}(${at.entry})` : variableOf(start);
  return slots.reduce((path, slot) => `heap.load(${path}, ${slot})`, root);
}

export interface Line {
  code: string;
  comment?: string;
  /** The object that it allocates, which gets a variable only if a later line names it. */
  allocates?: Node;
  /** The objects that must be read again from a root just after it, since it may have moved them. */
  readonly reloads: Set<Sighting>;
}

export class Listing {
  readonly lines: Line[] = [];
  private readonly named = new Set<Node>();

  get last(): Line {
    return this.lines[this.lines.length - 1];
  }

  add(code: string): Line {
    this.lines.push({ code, reloads: new Set() });
    return this.last;
  }

  /** The variable of an object that was sighted just after this line. */
  name(sighting: Sighting, line: Line): string {
    this.named.add(sighting.node);
    if (sighting.holder) line.reloads.add(sighting);
    let root = sighting;
    while (root.holder && 'object' in root.holder) root = root.holder.object;
    if (!root.holder) this.named.add(root.node);
    return variableOf(sighting.node);
  }

  toCode(): string[] {
    const reloaded = new Set(this.lines.flatMap(({ reloads }) => [...reloads].map(({ node }) => node)));
    return this.lines.flatMap(({ code, comment, allocates, reloads }) => {
      const declares = allocates && this.named.has(allocates);
      const declaration = declares ? `${reloaded.has(allocates) ? 'let' : 'const'} ${variableOf(allocates)} = ` : '';
      return [
        `${declaration}${code}${comment ? ` // ${comment}` : ''}`,
        ...[...reloads].map((each) => `${variableOf(each.node)} = ${pathTo(each)};`),
      ];
    });
  }
}
