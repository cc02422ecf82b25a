/** The tree of calls in which V8's sampling heap profiler reports, in a `.heapprofile` and through the inspector alike. */
import type { StackBuilder } from '../../run/stack-builder';
import { NO_STACK } from '../../run/stacks';
import type { CallFrame, Frames } from './frames';

/** The scripts with which Node loads modules. */
export const NODE_LOADER = 'node:internal/modules/';

export interface CallNode {
  readonly callFrame: CallFrame & { readonly scriptId?: string };
  readonly selfSize: number;
  readonly id?: number;
  readonly children: readonly CallNode[];
}

export interface SamplingProfile {
  readonly head: CallNode;
  /** `size` is all that a sample stands for. `ordinal` grows with time. */
  readonly samples: readonly { readonly size: number; readonly nodeId: number; readonly ordinal: number }[];
}

export class CallStacks {
  private readonly frameIds = new Map<string, number>();

  constructor(
    readonly builder: StackBuilder,
    private readonly frames: Frames,
  ) {}

  /** The stack in which `parent` calls a function. */
  call(parent: number, callFrame: CallFrame): number {
    const key = `${callFrame.lineNumber} ${callFrame.columnNumber} ${callFrame.functionName} ${callFrame.url}`;
    let id = this.frameIds.get(key);
    if (id === undefined) this.frameIds.set(key, (id = this.builder.frame(this.frames.frameOf(callFrame))));
    // Loading a module is not the work of the function that asked for it.
    const isLoading = callFrame.functionName === 'require' && callFrame.url.startsWith(NODE_LOADER);
    return this.builder.node(isLoading ? NO_STACK : parent, id);
  }

  /** Every node with its stack. Where `frameOf` gives nothing, the node and all below it are left out. */
  *of(head: CallNode, frameOf: (node: CallNode) => CallFrame | undefined): Generator<[CallNode, number]> {
    const pending: [CallNode, number][] = [[head, NO_STACK]];
    for (let next; (next = pending.pop());) {
      yield next;
      for (const child of next[0].children) {
        const frame = frameOf(child);
        if (frame) pending.push([child, this.call(next[1], frame)]);
      }
    }
  }
}
