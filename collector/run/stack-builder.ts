/** A stack table while it is being filled. Invariant: equal frames have one id, and so have equal stacks. */
import { Column } from './columns/column';
import { type Frame, FRAME_ORIGINS, NO_STACK, type StackTable } from './stacks';

/** Keeps a node's key, its parent and frame in one number, exact. */
const FRAME_ID_RANGE = 2 ** 26;

export class StackBuilder {
  private readonly frames: Frame[] = [];
  private readonly frameIds = new Map<string, number>();
  private readonly nodeIds = new Map<number, number>();
  private readonly frameOfNode = new Column();
  private readonly parentOfNode = new Column();

  frame(frame: Frame): number {
    const key = `${frame.line}\n${frame.file}\n${frame.function}`;
    let id = this.frameIds.get(key);
    if (id === undefined) this.frameIds.set(key, (id = this.frames.push(frame) - 1));
    return id;
  }

  /** The stack in which `parent` calls `frame`. */
  node(parent: number, frame: number): number {
    const key = (parent + 1) * FRAME_ID_RANGE + frame;
    let id = this.nodeIds.get(key);
    if (id === undefined) {
      this.nodeIds.set(key, (id = this.frameOfNode.length));
      this.frameOfNode.push(frame);
      this.parentOfNode.push(parent);
    }
    return id;
  }

  /** The frames come innermost first. */
  stack(frames: readonly number[]): number {
    return frames.reduceRight((parent, frame) => this.node(parent, frame), NO_STACK);
  }

  table(): StackTable {
    return { frames: [...this.frames], frame: this.frameOfNode.toInt32(), parent: this.parentOfNode.toInt32() };
  }
}

/** Innermost first. */
export function framesOf({ frames, frame, parent }: StackTable, stack: number): Frame[] {
  const found: Frame[] = [];
  for (let node = stack; node !== NO_STACK; node = parent[node]) found.push(frames[frame[node]]);
  return found;
}

/** For each node, the one that it is blamed on: the nearest in the workspace, else outside libraries, else itself. */
export function blamedNodes({ frames, frame, parent }: StackTable): Int32Array {
  const blamed = new Int32Array(frame.length);
  const rankOf = (node: number): number => FRAME_ORIGINS.indexOf(frames[frame[node]].origin);
  for (let node = 0; node < frame.length; node++) {
    const outer = parent[node] === NO_STACK ? node : blamed[parent[node]];
    blamed[node] = rankOf(outer) < rankOf(node) ? outer : node;
  }
  return blamed;
}
