/** Which object each id of a trace stands for. Invariant: memory follows the objects that have a name, not the ids. */
import { InputError } from '../../heap/errors';
import { grown } from '../../heap/int-stack';
import { ABSENT, hashOf, Id, IdTable } from '../../formats/traces/id';
import { NO_NODE, type Node } from './object-graph';

/** How many of the latest deaths are remembered, at most, for the sake of a better message. */
const OBITUARIES = 1 << 12;
const OBITUARY_MASK = OBITUARIES - 1;

export class ObjectNames {
  private readonly nodes = new IdTable();
  private high = new Int32Array(1);
  private low = new Int32Array(1);
  private named = new Uint8Array(1);
  private readonly scratch = new Id();
  private readonly deadHigh = new Int32Array(OBITUARIES);
  private readonly deadLow = new Int32Array(OBITUARIES);
  /** Negative for a `free`. */
  private readonly deathLine = new Float64Array(OBITUARIES);

  find(id: Id): Node {
    const node = this.nodes.get(id);
    return node === ABSENT ? NO_NODE : node;
  }

  name(node: Node, id: Id): void {
    if (node >= this.named.length) {
      this.high = grown(this.high, node + 1);
      this.low = grown(this.low, node + 1);
      this.named = grown(this.named, node + 1);
    }
    this.high[node] = id.high;
    this.low[node] = id.low;
    this.named[node] = 1;
    this.nodes.set(id, node);
  }

  /** Frees the node's id, if it still has one, for another object. */
  retire(node: Node, line: number, freed: boolean): void {
    if (this.named[node] === 0) return;
    this.named[node] = 0;
    const id = this.scratch.set(this.high[node], this.low[node]);
    this.nodes.delete(id);
    const entry = hashOf(id.high, id.low) & OBITUARY_MASK;
    this.deadHigh[entry] = id.high;
    this.deadLow[entry] = id.low;
    this.deathLine[entry] = freed ? -line : line;
  }

  /** Why this id stands for nothing. */
  missing(id: Id): InputError {
    const entry = hashOf(id.high, id.low) & OBITUARY_MASK;
    const line = this.deadHigh[entry] === id.high && this.deadLow[entry] === id.low ? this.deathLine[entry] : 0;
    if (line === 0) return new InputError(`Object ${id} is unknown: it was never allocated, or it is long dead.`);
    if (line < 0) return new InputError(`Object ${id} is dead: it was freed on line ${-line}.`);
    return new InputError(`Object ${id} is dead: no root reached it on line ${line}, where a collector may free it.`);
  }
}
