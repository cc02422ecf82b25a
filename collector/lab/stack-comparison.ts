/**
 * Joins the stacks of several runs. Frames are matched by their function and the name of its file, never by line or
 * folder, so that a stack stays the same one when code has been edited or built elsewhere.
 */
import { weigh } from '../analysis/queries/stack-weights';
import { allocatingNode, ROOT } from '../analysis/statistics/call-tree';
import type { Run } from '../run/run';
import type { Frame, SourceFrame } from '../run/stacks';
import { groupBy } from './model/group';
import type { Figures } from './model/metrics';
import { type ComparedStack, STACK_METRICS, type StackComparison } from './model/stacks';

const FUNCTIONS_PER_METRIC = 30;
const STACKS_PER_METRIC = 5;
const MAX_FRAMES = 64;
/** What a compiler or a runtime makes up anew each time: the number and address of a Java lambda, a Rust hash. */
const UNSTABLE = /(?<=\$\$Lambda)(\$\d+)?([./+]0x[\da-f]+|[./]\d+)*|::h[\da-f]{16}$/g;
const NO_SOURCE: SourceFrame = { file: null, line: null, function: null };

const functionKey = ({ file, function: name }: SourceFrame): string =>
  `${file?.split(/[/\\]/).at(-1)}\n${name?.replace(UNSTABLE, '')}`;

/** The frame that had the most bytes in the last run that had any. */
class Busiest {
  source = NO_SOURCE;
  private run = -1;
  private bytes = 0;

  offer(frame: Frame | undefined, run: number, bytes: number): void {
    if (!frame || (run === this.run && bytes <= this.bytes)) return;
    Object.assign(this, { source: frame, run, bytes });
  }
}

/** A stack of functions, in which a function that calls itself stands once. */
class Joined {
  /** The caller's line that calls it. */
  readonly call = new Busiest();
  allocating: Busiest | undefined;
  figures: Record<string, number>[] = [];
  private callees: Map<string, Joined> | undefined;

  constructor(
    readonly key = '',
    readonly caller?: Joined,
  ) {}

  callee(key: string): Joined {
    if (key === this.key) return this;
    this.callees ??= new Map();
    return this.callees.get(key) ?? (this.callees.set(key, new Joined(key, this)).get(key) as Joined);
  }

  compared(): ComparedStack {
    const frames = [this.allocating?.source ?? NO_SOURCE];
    for (
      let { call, caller } = this as Joined;
      caller?.caller && frames.length < MAX_FRAMES;
      { call, caller } = caller
    ) {
      frames.push(call.source);
    }
    return {
      frames: frames.map(({ file, line, function: name }) => ({ file, line, function: name })),
      figures: this.figures,
    };
  }
}

/** The stacks that allocated in any of the runs, with library frames folded. */
function joinStacks(runs: readonly Run[]): Joined[] {
  const zeros = runs.map(({ allocations }) =>
    STACK_METRICS.filter(({ key }) => allocations?.[key]).map(({ key }) => [key, 0]),
  );
  const root = new Joined();
  const allocating: Joined[] = [];
  runs.forEach((run, index) => {
    for (const { key: metric } of STACK_METRICS) {
      const { tree, own, total } = weigh(run, { axis: 'time', metric, folded: true });
      const keys = tree.frames.map(functionKey);
      const joined = new Array<Joined>(total.length).fill(root);
      for (let node = ROOT + 1; node < total.length; node++) {
        if (!(total[node] > 0)) continue;
        const caller = tree.parent[node];
        joined[node] = joined[caller].callee(keys[tree.frame[node]] ?? functionKey(NO_SOURCE));
        if (joined[node] !== joined[caller])
          joined[node].call.offer(tree.frames[tree.frame[caller]], index, total[node]);
        if (!(own[node] > 0)) continue;
        const blamed = allocatingNode(tree, node);
        const stack = joined[blamed];
        if (!stack.allocating) {
          stack.allocating = new Busiest();
          stack.figures = zeros.map((entries) => Object.fromEntries(entries));
          allocating.push(stack);
        }
        stack.allocating.offer(tree.frames[tree.frame[blamed]], index, own[node]);
        stack.figures[index][metric] += own[node];
      }
    }
  });
  return allocating;
}

function rangeOf(figures: readonly Figures[], key: string): number {
  const values = figures.flatMap((each) => each[key] ?? []);
  return values.length > 1 ? Math.max(...values) - Math.min(...values) : 0;
}

/** For each metric, those that differ most in it. */
function leaders<Item>(items: readonly Item[], count: number, range: (item: Item, key: string) => number): Item[] {
  const each = STACK_METRICS.flatMap(({ key }) =>
    items
      .map((item) => ({ item, size: range(item, key) }))
      .filter(({ size }) => size > 0)
      .sort((a, b) => b.size - a.size)
      .slice(0, count),
  );
  return [...new Set(each.map(({ item }) => item))];
}

/** Absent unless two of the runs have stacks, and these differ. */
export function compareStacks(runs: readonly Run[]): StackComparison | undefined {
  if (runs.filter(({ allocations }) => allocations).length < 2) return undefined;
  const functions = Array.from(groupBy(joinStacks(runs), ({ key }) => key).values(), (stacks) => ({
    figures: stacks[0].figures.map((first, run) =>
      Object.fromEntries(
        Object.keys(first).map((key) => [key, stacks.reduce((sum, { figures }) => sum + figures[run][key], 0)]),
      ),
    ),
    stacks: leaders(stacks, STACKS_PER_METRIC, ({ figures }, key) => rangeOf(figures, key)),
  }));
  // Bytes may move from one caller to another and leave the function's sum as it was.
  const changed = leaders(functions, FUNCTIONS_PER_METRIC, (each, key) =>
    Math.max(...[each, ...each.stacks].map(({ figures }) => rangeOf(figures, key))),
  );
  if (changed.length === 0) return undefined;
  return {
    functions: changed.map(({ figures, stacks }) => ({ figures, stacks: stacks.map((stack) => stack.compared()) })),
    isSampled: runs.some(({ allocations, basis }) => allocations && basis.allocations === 'sampled'),
  };
}
