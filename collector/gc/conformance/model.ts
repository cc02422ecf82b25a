/** The plain reachability model: JavaScript objects, which know nothing of addresses, colours or collectors. */

export interface Node {
  readonly serial: number;
  readonly sizeBytes: number;
  readonly slots: (Node | null)[];
  /** By the index of the integer; the rest are zero. */
  readonly data: Map<number, number>;
}

export class Model {
  readonly stack: (Node | null)[] = [];
  readonly roots = new Map<number, Node | null>();
  readonly weaks = new Map<number, Node>();
  readonly prebuilt: Node[] = [];
  /** The objects of the collected heap that no full collection has yet had to free. */
  nodes: Node[] = [];

  /** The least fixed point, prebuilt objects included. */
  reachable(): Set<Node> {
    return closure([...this.prebuilt, ...this.stack, ...this.roots.values()]);
  }

  /** The greatest fixed point: what is left after removing, again and again, all that nothing refers to. */
  counted(): Set<Node> {
    const reachable = this.reachable();
    let garbage = this.nodes.filter((node) => !reachable.has(node));
    for (let before = Infinity; garbage.length < before;) {
      before = garbage.length;
      const referred = new Set(garbage.flatMap((node) => node.slots));
      garbage = garbage.filter((node) => referred.has(node));
    }
    return new Set([...reachable, ...garbage]);
  }
}

function closure(roots: (Node | null)[]): Set<Node> {
  const found = new Set(roots.filter((node) => node !== null));
  for (const node of found) for (const target of node.slots) if (target) found.add(target);
  return found;
}
