/** Tells what a holder keeps, as a short path in the program's own names. */
import path from 'node:path';
import { isOwnScript } from '../../../files/node-launch';
import { NO_NODE, ROOT } from '../../../run/dominators';
import type { Retention, RetentionStep } from '../../../run/sites';
import { KB } from '../../../run/units';
import { fileOf } from '../frames';
import type { HeldHeap, Holder } from './holders';
import type { Link } from './naming';
import { inPlainWords, isTimerList, type Step } from './plain-words';

/** Inside a member, the path goes on while one reference has this share of the weight, for so many references at most. A list counts as one. */
const TAIL_SHARE = 0.4;
const MAX_TAIL_EDGES = 12;
/** A longer path keeps its two ends. */
const MAX_STEPS = 8;
/** Every script has these variables, and they lead to every other. */
const TO_ALL_MODULES = new Set(['module', 'require']);
const MAX_HOLDERS = 20;
const MIN_HOLDER_BYTES = 256 * KB;

export interface Holding {
  readonly retention: Omit<Retention, 'site' | 'born'>;
  /** The part of the path that leads to the holder, and the URL of the script in which its start is a variable. */
  readonly head: readonly RetentionStep[];
  readonly script: string | undefined;
  /** A typical member, and what lies on the way to most of its weight. */
  readonly examples: readonly number[];
}

/** That of the closure or the module through which a variable's scope was reached. */
function scriptOfScope({ graph, paths, naming }: HeldHeap, variable: number): string | undefined {
  let node = paths.parent[variable];
  while (node !== ROOT && naming.isPlumbing(node)) node = paths.parent[node];
  return graph.typeOf(node) === 'closure' ? graph.scriptOf(node) : undefined;
}

function heaviestDescent({ graph, paths }: HeldHeap, member: number): number[] {
  const nodes = [member];
  for (let node = member, edges = 0; edges < MAX_TAIL_EDGES;) {
    let next = NO_NODE;
    for (const edge of graph.edgesOf(node)) {
      const child = graph.target[edge];
      if (paths.via[child] === edge && !(paths.weightBytes[child] <= paths.weightBytes[next])) next = child;
    }
    if (!(paths.weightBytes[next] >= TAIL_SHARE * paths.weightBytes[node])) break;
    if (graph.edgeName[paths.via[next]] !== graph.edgeName[paths.via[node]]) edges++;
    nodes.push((node = next));
  }
  return nodes;
}

/** The member, and then as far as a reference leads that the source does not show: a captured variable, a view's buffer. */
function tailOf({ naming, paths }: HeldHeap, examples: readonly number[]): Step[] {
  const steps = examples.flatMap((node): Step[] => {
    const link = naming.linkOf(paths.parent[node], paths.via[node]);
    return link ? [{ ...link, node, type: naming.describe(node) }] : [];
  });
  const last = steps.findLastIndex(({ kind }) => kind === 'variable' || kind === 'inner');
  return steps.slice(0, Math.max(0, last) + 1);
}

/** Properties in a row are one step, and an entry goes by its type. */
function spell(steps: readonly Step[]): RetentionStep[] {
  const spelt: RetentionStep[] = [];
  steps.forEach(({ kind, name, type, repeats }, index) => {
    const before = steps[index - 1] as Step | undefined;
    const isNameless = kind === 'entry' || (kind === 'inner' && type === 'ArrayBuffer');
    const step = { name: isNameless && type !== 'Object' && type !== 'Array' ? type : name, type };
    if (repeats) spelt.push({ ...step, repeats });
    else if (kind !== 'property' || before?.kind !== 'property' || before.repeats) spelt.push(step);
    else spelt.push({ name: `${spelt.pop()?.name}.${name}`, type });
  });
  const omitted = spelt.length - MAX_STEPS + 1;
  if (omitted > 1) spelt.splice(MAX_STEPS / 2, omitted, { name: '…', repeats: omitted });
  return spelt;
}

function rootOf({ graph, paths }: HeldHeap, first: number): string {
  const above = paths.parent[first];
  return graph.typeOf(above) === 'synthetic' && above !== ROOT ? graph.nameOf(above).replace(/^\(|\)$/g, '') : 'global';
}

type Linked = Holder & { readonly link: Link };

/** Where to start a path: at its last variable, if possible one of the user's. -1 if it has none. */
function startOf(whole: readonly Linked[], scripts: readonly (string | undefined)[]): number {
  const isVariable = ({ link }: Linked): boolean => link.kind === 'variable';
  const isOwn = ({ link }: Linked, at: number): boolean =>
    isOwnScript(scripts[at] ?? '') && !TO_ALL_MODULES.has(link.name);
  // A chain of closures is itself a variable, and starts from another.
  const isOwnStart = (holder: Linked, at: number): boolean => isOwn(holder, at) && !holder.owner.isChain;
  return [isOwnStart, isOwn, isVariable].map((test) => whole.findLastIndex(test)).find((at) => at >= 0) ?? -1;
}

export function holdingOf(heap: HeldHeap, holder: Holder): Holding {
  const whole: Linked[] = [];
  for (let at = holder; at.parent; at = at.parent) whole.unshift(at as Linked);
  const scripts = whole.map(({ link, node }) => (link.kind === 'variable' ? scriptOfScope(heap, node) : undefined));
  const variable = startOf(whole, scripts);
  const isFromGlobal = whole.length > 1 && heap.paths.parent[whole[0].node] === ROOT;
  const head = whole.slice(variable >= 0 ? variable : Number(isFromGlobal));
  const steps = head.map(({ link, node, isChain, turns }): Step => ({
    ...link,
    node,
    ...(isChain && { repeats: turns + 1 }),
  }));

  const [kind] = [...holder.members.values()].sort((a, b) => b.weightBytes - a.weightBytes);
  const hasMembers = kind !== undefined && kind.weightBytes >= holder.bytes / 10;
  const examples = hasMembers ? heaviestDescent(heap, kind.example) : [];
  const isWhole = holder.isChain || !hasMembers;
  const tail = tailOf(heap, examples);
  const script = scripts[variable] as string | undefined;
  const place = script?.startsWith('node:') ? script : path.basename(fileOf(script ?? '') ?? '');
  // A chain's own links are what piles up, and their plain fields say nothing more.
  const told = [...steps, ...(holder.isChain && tail.length === 1 ? [] : tail)];
  const timers = told.some(isTimerList) ? holder.timers : 0;
  const retention = {
    type: timers > 1 ? 'Timeout' : heap.naming.describe(isWhole ? holder.node : kind.example),
    objects: timers > 1 ? timers : isWhole ? holder.turns + 1 : kind.count,
    retainedBytes: holder.retainedBytes,
    root: variable >= 0 ? `variable${place && ` in ${place}`}` : whole.length > 0 ? rootOf(heap, whole[0].node) : null,
    path: spell(inPlainWords(heap, told, timers)),
  };
  return { retention, head: spell(steps), script, examples: isWhole ? [holder.node, ...examples] : examples };
}

/** Those worth telling. What hangs from the roots themselves is V8's own. */
export const mainHolders = (heap: HeldHeap): Holder[] =>
  heap.holders.filter((each) => each.parent && each.bytes >= MIN_HOLDER_BYTES).slice(0, MAX_HOLDERS);
