/** Which object each id of a trace stands for. Invariant: memory follows the objects that have a name, not the ids. */
import { ABSENT, Id, IdTable, UnknownId } from '../traces/id';
import { NO_NODE, type Node } from './object-graph';
import { Records } from './records';

const HIGH = 0;
const LOW = 1;
/** Of a node: 1 while the id is its own. */
const NAMED = 2;
/** Of an obituary: the line of death, negative for a `free`. */
const LINE = 2;
const FIELDS = 3;
/** How many of the latest deaths are remembered, for the sake of a better message. */
const OBITUARIES = 1 << 14;
const OBITUARY_MASK = OBITUARIES - 1;

export class ObjectNames {
  private readonly nodes = new IdTable();
  private readonly ids = new Records(FIELDS);
  private readonly scratch = new Id();
  /** A ring. Lines may pass 2^31. */
  private readonly obituaries = new Float64Array(OBITUARIES * FIELDS);
  private latest = 0;

  find(id: Id): Node {
    const node = this.nodes.get(id);
    return node === ABSENT ? NO_NODE : node;
  }

  name(node: Node, id: Id): void {
    const { ids } = this;
    ids.reserve(node);
    ids.set(node, HIGH, id.high);
    ids.set(node, LOW, id.low);
    ids.set(node, NAMED, 1);
    this.nodes.set(id, node);
  }

  /** Frees the node's id, if it still has one, for another object. */
  retire(node: Node, line: number, freed: boolean): void {
    const { ids, obituaries } = this;
    if (ids.get(node, NAMED) === 0) return;
    ids.set(node, NAMED, 0);
    const id = this.scratch.set(ids.get(node, HIGH), ids.get(node, LOW));
    this.nodes.delete(id);
    const at = (this.latest = (this.latest + 1) & OBITUARY_MASK) * FIELDS;
    obituaries[at + HIGH] = id.high;
    obituaries[at + LOW] = id.low;
    obituaries[at + LINE] = freed ? -line : line;
  }

  /** Why this id stands for nothing. */
  missing(id: Id): UnknownId {
    const line = this.lineOfDeath(id);
    if (line === 0) return new UnknownId(`Object ${id} is unknown: it was never allocated, or it is long dead.`);
    if (line < 0) return new UnknownId(`Object ${id} is dead: it was freed on line ${-line}.`);
    return new UnknownId(`Object ${id} is dead: no root reached it on line ${line}, where a collector may free it.`);
  }

  private lineOfDeath(id: Id): number {
    const { obituaries } = this;
    for (let age = 0; age < OBITUARIES; age++) {
      const at = ((this.latest - age) & OBITUARY_MASK) * FIELDS;
      if (obituaries[at + HIGH] === id.high && obituaries[at + LOW] === id.low) return obituaries[at + LINE];
    }
    return 0;
  }
}
