/**
 * The caller tree: the lines that allocate, each over those that called it. Only the rows that are open are worked out,
 * since the whole of an inverted tree is as large as all stacks written out.
 */
import type { Run } from '../../run/run';
import type { Frame } from '../../run/stacks';
import { allocatingNode, type CallTree, ROOT } from '../statistics/call-tree';
import { find, type StackQuestion, weigh } from './stack-weights';

/** How many rows an opened one shows at first. */
export const CALLERS_PAGE = 50;
/** An only caller is shown without being asked for, down to this level. */
const CHAIN_LEVELS = 32;

export interface CallersQuestion extends StackQuestion {
  /** By path, how many callers to show; 0 closes the row. The empty path is that of the top level. */
  readonly shown: Readonly<Record<string, number | undefined>>;
}

interface Row {
  /** From 1. */
  readonly level: number;
  /** What was allocated by the top row of the path, when called along it. */
  readonly bytes: number;
}

export interface CallerRow extends Row {
  /** Names the row for as long as the Run and the folding stay the same. */
  readonly path: string;
  /** Absent for what has no stack. */
  readonly frame?: Frame;
  readonly folds: boolean;
  readonly found: boolean;
  /** Absent if it has no callers. */
  readonly isOpen?: boolean;
}

/** Stands for the callers of the row at `under` that are left out. */
export interface MoreRow extends Row {
  readonly under: string;
  readonly shownCount: number;
  readonly hiddenCount: number;
}

/** Stacks that agree from their innermost frame up to here, each as the node that it has reached. */
interface Group {
  readonly nodes: number[];
  readonly amounts: number[];
  bytes: number;
}

/** Heaviest first. */
function groupByFrame(tree: CallTree, nodes: readonly number[], amounts: readonly number[]): Group[] {
  const groups = new Map<number, Group>();
  nodes.forEach((node, index) => {
    if (node === ROOT) return;
    let group = groups.get(tree.frame[node]);
    if (!group) groups.set(tree.frame[node], (group = { nodes: [], amounts: [], bytes: 0 }));
    group.nodes.push(node);
    group.amounts.push(amounts[index]);
    group.bytes += amounts[index];
  });
  return [...groups.values()].sort((a, b) => b.bytes - a.bytes);
}

/** The rows in the order in which they are shown. A search keeps only the stacks in which it finds a frame. */
export function callerRows(run: Run, question: CallersQuestion): (CallerRow | MoreRow)[] {
  const weights = weigh(run, question);
  const { tree } = weights;
  const matches = find(weights, question.search);
  const { own } = matches ?? weights;
  const rows: (CallerRow | MoreRow)[] = [];

  const list = (groups: readonly Group[], under: string, level: number, shownCount: number): void => {
    for (const { nodes, amounts, bytes } of groups.slice(0, shownCount)) {
      const frame = tree.frame[nodes[0]];
      const path = `${under}/${frame}`;
      const callers = nodes.map((node) => tree.parent[node]);
      const isInChain = level > 1 && level < CHAIN_LEVELS && groups.length === 1;
      const count = question.shown[path] ?? (isInChain ? CALLERS_PAGE : 0);
      const isOpen = callers.some((node) => node !== ROOT) ? count > 0 : undefined;
      rows.push({
        ...{ path, level, bytes, isOpen, frame: tree.frames[frame] },
        folds: nodes.some((node) => tree.folds[node] === 1),
        found: nodes.some((node) => matches?.marked[node] === 1),
      });
      if (isOpen) list(groupByFrame(tree, callers, amounts), path, level + 1, count);
    }
    const hidden = groups.slice(shownCount);
    const bytes = hidden.reduce((sum, group) => sum + group.bytes, 0);
    if (hidden.length > 0) rows.push({ under, level, bytes, shownCount, hiddenCount: hidden.length });
  };

  const [nodes, amounts]: number[][] = [[], []];
  own.forEach((bytes, node) => {
    if (!(bytes > 0)) return;
    nodes.push(allocatingNode(tree, node));
    amounts.push(bytes);
  });
  list(groupByFrame(tree, nodes, amounts), '', 1, question.shown[''] ?? CALLERS_PAGE);
  return rows;
}
