/** A stack table while it is being filled. Invariant: equal frames have one id, and so have equal stacks. */
import { Column } from './columns/column';
import { type Frame, FRAME_ORIGINS, NO_STACK, type StackTable } from './stacks';

const FIRST_SLOTS = 256;
/** Odd, with evenly mixed bits. */
const HASH_FACTOR = 0x9e3779b1;

export class StackBuilder {
  private readonly frames: Frame[] = [];
  private readonly frameIds = new Map<string, number>();
  /** An open hash table of nodes, at most half full. A Map would have to box each pair of parent and frame. */
  private slots = new Int32Array(FIRST_SLOTS).fill(NO_STACK);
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
    const slot = this.slotOf(parent, frame);
    if (this.slots[slot] !== NO_STACK) return this.slots[slot];
    const id = (this.slots[slot] = this.frameOfNode.length);
    this.frameOfNode.push(frame);
    this.parentOfNode.push(parent);
    if (2 * id >= this.slots.length) this.rehash();
    return id;
  }

  /** The frames come innermost first. */
  stack(frames: readonly number[]): number {
    return frames.reduceRight((parent, frame) => this.node(parent, frame), NO_STACK);
  }

  table(): StackTable {
    return { frames: [...this.frames], frame: this.frameOfNode.toInt32(), parent: this.parentOfNode.toInt32() };
  }

  /** Where such a node is, or belongs. */
  private slotOf(parent: number, frame: number): number {
    const { slots, parentOfNode, frameOfNode } = this;
    const mask = slots.length - 1;
    const hash = Math.imul(Math.imul(parent, HASH_FACTOR) + frame, HASH_FACTOR);
    for (let slot = hash >>> Math.clz32(mask); ; slot = (slot + 1) & mask) {
      const id = slots[slot];
      if (id === NO_STACK || (parentOfNode.at(id) === parent && frameOfNode.at(id) === frame)) return slot;
    }
  }

  private rehash(): void {
    const { parentOfNode, frameOfNode } = this;
    this.slots = new Int32Array(2 * this.slots.length).fill(NO_STACK);
    for (let id = 0; id < frameOfNode.length; id++)
      this.slots[this.slotOf(parentOfNode.at(id), frameOfNode.at(id))] = id;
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
  const ranks = frames.map(({ origin }) => FRAME_ORIGINS.indexOf(origin));
  for (let node = 0; node < frame.length; node++) {
    const outer = parent[node] === NO_STACK ? node : blamed[parent[node]];
    blamed[node] = ranks[frame[outer]] < ranks[frame[node]] ? outer : node;
  }
  return blamed;
}
