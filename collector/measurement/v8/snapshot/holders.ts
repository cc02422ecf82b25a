/**
 * Divides a heap among its holders: the arrays, tables and chains in which memory piles up.
 *
 * A path is followed while it leads to something heavy. The light objects that hang from its end are the holder's
 * members. Paths that read the same are one holder, and a path that repeats itself is folded into a chain.
 * Invariant: each reachable object belongs to exactly one holder.
 */
import { dominatorsOf, ROOT } from '../../../run/dominators';
import { KB } from '../../../run/units';
import type { HeapGraph } from './heap-graph';
import { type Link, Naming } from './naming';
import { type PathTree, shortestPaths } from './shortest-paths';

const MIN_HEAVY_BYTES = 64 * KB;
/** In a large heap, what is heavy is at least this share of it. */
const MIN_HEAVY_SHARE = 1e-4;
/** An entry is followed only if it stands out: by its share of the collection, or against the mean entry. */
const ENTRY_SHARE = 1 / 8;
const ENTRY_TIMES_MEAN = 16;
/** The most links that one turn of a chain may have, and the fewest turns that make one. */
const MAX_PERIOD = 12;
const MIN_CHAIN_TURNS = 8;

export class Holder {
  readonly children = new Map<string, Holder>();
  /** How often its path came round to it again. */
  turns = 0;
  /** Of all that belongs to it, and of the part that would be freed with its members. */
  bytes = 0;
  retainedBytes = 0;
  /** The part of `bytes` that is compiled code, with the sources and constants that it keeps. */
  codeBytes = 0;
  /** How many of Node's timers belong to it, however they are spread over lists. */
  timers = 0;
  /** Its members by type, each with the first of them that is of about their mean weight. */
  readonly members = new Map<string, { count: number; weightBytes: number; example: number }>();
  /** The chain that it is part of, or itself. */
  owner: Holder = this;

  constructor(
    readonly id: number,
    /** The first object that its path led to. */
    readonly node: number,
    readonly parent?: Holder,
    readonly link?: Link,
  ) {}

  get isChain(): boolean {
    return this.turns >= MIN_CHAIN_TURNS;
  }
}

export class HeldHeap {
  readonly naming: Naming;
  readonly paths: PathTree;
  /** Heaviest first. */
  readonly holders: readonly Holder[];
  private readonly all = [new Holder(0, ROOT)];
  private readonly holderIds: Int32Array;
  private readonly isHeavy: Uint8Array;

  /** `progress` is told the share of the work that is done. */
  constructor(
    readonly graph: HeapGraph,
    progress?: (share: number) => void,
  ) {
    const { dominator } = dominatorsOf(graph);
    progress?.(0.4);
    this.naming = new Naming(graph);
    this.paths = shortestPaths(graph);
    progress?.(0.8);
    this.holderIds = new Int32Array(graph.nodeCount);
    this.isHeavy = new Uint8Array(graph.nodeCount);
    this.followHeavyPaths();
    this.joinChains();
    this.weigh(dominator);
    this.holders = this.all.filter(({ bytes }) => bytes > 0).sort((a, b) => b.bytes - a.bytes);
  }

  holderOf(node: number): Holder {
    return this.all[this.holderIds[node]].owner;
  }

  private followHeavyPaths(): void {
    const { graph, naming, all, holderIds, isHeavy } = this;
    const { order, parent, via, weightBytes } = this.paths;
    const heavyBytes = Math.max(MIN_HEAVY_BYTES, weightBytes[ROOT] * MIN_HEAVY_SHARE);
    isHeavy[ROOT] = 1;
    for (const node of order.subarray(1)) {
      const from = parent[node];
      holderIds[node] = holderIds[from];
      if (!isHeavy[from]) continue;
      const holder = all[holderIds[from]];
      const goesOn = holder.isChain && graph.edgeName[via[node]] === graph.edgeName[via[from]];
      if (weightBytes[node] < heavyBytes && !goesOn) continue;
      const link = naming.linkOf(from, via[node]);
      const share = weightBytes[node] / weightBytes[from];
      const entries = graph.firstEdge[from + 1] - graph.firstEdge[from];
      const isOneOfMany = link?.kind === 'entry' && share < ENTRY_SHARE && share * entries < ENTRY_TIMES_MEAN;
      // The global object is no collection, though code spells out few of its keys.
      if (isOneOfMany && naming.typeOf(from) !== 'global') continue;
      isHeavy[node] = 1;
      if (link) holderIds[node] = this.follow(holder, link, node).id;
    }
  }

  private follow(from: Holder, link: Link, node: number): Holder {
    let repeats = 0;
    let earlier: Holder | undefined = from;
    for (let back = 0; earlier && back < 2 * MAX_PERIOD; back++, earlier = earlier.parent) {
      if (earlier.link?.name !== link.name || earlier.link.type !== link.type) continue;
      // Twice can be chance: one emitter's listener leads to another emitter.
      if (++repeats === 1 && earlier.turns === 0) continue;
      earlier.turns++;
      return earlier;
    }
    const key = `${link.name}\n${link.type}`;
    let next = from.children.get(key);
    if (!next) {
      from.children.set(key, (next = new Holder(this.all.length, node, from, link)));
      this.all.push(next);
    }
    return next;
  }

  /** A chain takes all that lies below it, and so do the two halves of a list that is linked both ways. */
  private joinChains(): void {
    for (const holder of this.all) {
      const { parent, link } = holder;
      if (!parent) continue;
      const isTwin = (other: Holder): boolean => other.isChain && other.link?.type === link?.type;
      if (parent.owner.isChain) holder.owner = parent.owner;
      else if (holder.isChain) holder.owner = [...parent.children.values()].find(isTwin) ?? holder;
      const { owner } = holder;
      if (owner !== holder && link?.type === owner.link?.type) owner.turns += holder.turns + 1;
    }
  }

  private weigh(dominator: Int32Array): void {
    const { graph, naming, isHeavy } = this;
    const { order, parent, weightBytes } = this.paths;
    const [isRetained, isCode] = [0, 1].map(() => new Uint8Array(graph.nodeCount));
    for (const node of order.subarray(1)) {
      const holder = this.holderOf(node);
      const above = dominator[node];
      holder.bytes += graph.sizeBytes[node];
      if (graph.typeOf(node) === 'object' && graph.nameOf(node) === 'Timeout') holder.timers++;
      isCode[node] = isCode[parent[node]] || Number(graph.typeOf(node) === 'code');
      if (isCode[node]) holder.codeBytes += graph.sizeBytes[node];
      isRetained[node] = isHeavy[parent[node]] || Number(isRetained[above] && this.holderOf(above) === holder);
      if (isRetained[node]) holder.retainedBytes += graph.sizeBytes[node];
      if (isHeavy[node] || !isHeavy[parent[node]]) continue;

      const type = naming.typeOf(node);
      let kind = holder.members.get(type);
      if (!kind) holder.members.set(type, (kind = { count: 0, weightBytes: 0, example: node }));
      const meanBytes = (kind.weightBytes += weightBytes[node]) / ++kind.count;
      const distanceOf = (member: number): number => Math.abs(weightBytes[member] - meanBytes);
      if (distanceOf(node) < distanceOf(kind.example)) kind.example = node;
    }
  }
}
